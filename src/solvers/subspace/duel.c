#include "solvers/subspace/duel.h"

/* A spell has this share of the calls of a gradient. Fewer than so many would show nothing. */
#define SPELL_SHARE 0.25
#define LEAST_SPELL 30
/* The descent must learn its metric before it gains, so its pace counts this many times. */
#define DESCENT_BONUS 3
/* A challenge comes when the run has grown this many times as long. One by the descent costs a
   gradient, so the first waits for the calls of so many. */
#define BACK_OFF 3
#define LEAST_WAIT 2

void duel_open(duel *d, store *st) {
  store_flag(st, "duel.descent_leads", &d->descent_leads);
  store_flag(st, "duel.descent_runs", &d->descent_runs);
  store_real(st, "duel.began", &d->began, 0);
  store_real(st, "duel.value", &d->value, 0);
  store_real(st, "duel.pace", &d->pace, 0);
  store_real(st, "duel.due", &d->due, 0);
}

void duel_begin(duel *d, const search *s, int descent_leads) {
  d->descent_leads = d->descent_runs = descent_leads;
  d->due = fmax(BACK_OFF * s->calls, LEAST_WAIT * (double)s->domain.n);
}

/* Values that leave out a penalty show no pace, so the descent takes over once it is affordable. */
double duel_next(duel *d, const search *s, int has_stalled) {
  const double n = (double)s->domain.n, bonus = d->descent_runs ? DESCENT_BONUS : 1;
  const double pace = bonus * (d->value - s->best.value) / (s->calls - d->began);
  if (has_stalled || SPELL_SHARE * n < LEAST_SPELL || (s->trusts_estimates && s->calls > n / 2)) {
    d->descent_runs = 1;
    return INFINITY;
  }
  if (d->descent_runs != d->descent_leads) {
    if (pace > d->pace) d->descent_leads = d->descent_runs;
    d->due = BACK_OFF * s->calls;
  }
  d->descent_runs = d->descent_leads != (s->calls >= d->due);
  d->began = s->calls;
  d->value = s->best.value;
  d->pace = pace;
  return s->calls + SPELL_SHARE * n;
}
