#include "outer/integer/valuation.h"

/* A valuation takes the calls of so many prices, or this share of all so far, and at least so
   many. */
#define PRICES_FOR_VALUATION 3
#define VALUATION_SHARE 0.01
/* A price for each whole number takes this share of the calls so far; less if many starts are to be
   tried. */
#define PRICE_SHARE 0.04
#define SHARE_UNDER_GLOBAL 0.01

void valuation_open(valuation *p, store *s) { store_real(s, "valuation", &p->wanted, 0); }

static double filling_workers(const search *s, double calls) {
  return s->settings.width * ceil(calls / s->settings.width);
}

void valuation_begin(valuation *p, lattice *own, int is_rival) {
  search *s = own->search;
  const double wanted =
      fmax(PRICES_FOR_VALUATION * own->list.replicates, VALUATION_SHARE * s->calls);
  p->wanted = filling_workers(s, fmax(wanted, FEWEST_REPLICATES));
  search_move_to(s, own->centre, own->value);
  if (is_rival)
    search_focus(s, own->centre, INFINITY);
  else
    search_adopt_answer(s);
  search_begin_tally(s);
  s->label = STAGE_VALUATION;
}

void valuation_propose(const valuation *p, search *s) {
  batch *b = &s->batch;
  while (b->count < p->wanted && b->count < b->most_probes) batch_add(b, NONE, 0);
  b->is_tallied = 1;
  if (b->count == p->wanted) b->estimate = b->count - 1;
}

int valuation_take(valuation *p, lattice *own) {
  search *s = own->search;
  p->wanted -= s->batch.count;
  if (p->wanted > 0) return 0;
  s->findings.noise = isnan(s->settings.noise) ? s->noise.scatter : s->settings.noise;
  search_end_iteration(s);
  return 1;
}

void renew_prices(lattice *own) {
  shortlist *l = &own->list;
  const search *s = own->search;
  const double share = s->settings.global ? SHARE_UNDER_GLOBAL : PRICE_SHARE;
  memo_clear(&l->memo);
  l->replicates = filling_workers(s, share * s->calls / (double)own->whole->count);
  l->first_seed = s->calls;
}
