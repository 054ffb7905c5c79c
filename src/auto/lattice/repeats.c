#include "auto/lattice/repeats.h"

/* Random counts may tie. If a neighbour has tied with the centre, it takes so many to be sure. */
#define CHECKS_AFTER_TIE 8
/* A valuation takes the calls of so many prices, or this share of all so far, and at least so many.
 */
#define PRICES_FOR_VALUATION 3
#define VALUATION_SHARE 0.01
#define FEWEST_REPLICATES 8
/* A price for each whole number takes this share of the calls so far; less if many starts are to be
   tried. */
#define PRICE_SHARE 0.04
#define SHARE_UNDER_GLOBAL 0.01

void repeats_open(repeats *p, store *s) { store_real(s, "repeats", &p->wanted, 0); }

void repeats_begin_check(repeats *p, lattice *s) {
  p->wanted = s->tied_value == s->value ? CHECKS_AFTER_TIE : 1;
  s->run->stage = STAGE_NOISE;
}

static double filling_workers(const run *r, double calls) {
  return r->settings.width * ceil(calls / r->settings.width);
}

void repeats_begin_valuation(repeats *p, lattice *s, int is_rival) {
  run *r = s->run;
  const double wanted =
      fmax(PRICES_FOR_VALUATION * s->list.replicates, VALUATION_SHARE * r->gate.evaluations);
  p->wanted = filling_workers(r, fmax(wanted, FEWEST_REPLICATES));
  run_move_to(r, s->centre, s->value);
  if (is_rival)
    gate_focus(&r->gate, &r->domain, s->centre, INFINITY);
  else
    gate_return_to_best(&r->gate, &r->domain);
  gate_begin_tally(&r->gate);
  r->stage = STAGE_VALUATION;
}

void repeats_propose(const repeats *p, run *r) {
  batch *b = &r->batch;
  while (b->count < p->wanted && b->count < b->most_probes) batch_add(b, NONE, 0);
  b->is_tallied = r->stage == STAGE_VALUATION;
  if (b->is_tallied && b->count == p->wanted) b->estimate = b->count - 1;
}

int repeats_differ(const lattice *s) {
  const batch *b = &s->run->batch;
  for (int j = 0; j < b->count; j++)
    if (is_another_draw(s->run, b->values[j], s->value)) return 1;
  return 0;
}

int repeats_take_valuation(repeats *p, lattice *s) {
  run *r = s->run;
  p->wanted -= r->batch.count;
  if (p->wanted > 0) return 0;
  r->findings.noise = isnan(r->settings.noise) ? r->gate.scatter : r->settings.noise;
  run_end_iteration(r);
  return 1;
}

void repeats_renew_prices(lattice *s) {
  shortlist *l = &s->list;
  const run *r = s->run;
  const double share = r->settings.global ? SHARE_UNDER_GLOBAL : PRICE_SHARE;
  memo_clear(&l->memo);
  l->replicates = filling_workers(r, share * r->gate.evaluations / (double)s->whole->count);
  l->first_seed = s->run->gate.evaluations;
}
