#include "probes/multipliers.h"

#include "host/host.h"
#include "probes/linearised.h"

/* What counts as nearby, as a share of the size of the point. */
#define NEARBY 0.01
#define GOOD_TO 0.01
/* A constraint binds within this share of its terms. */
#define BINDS_WITHIN 1e-5

void balance_open(balance_sheet *b, run *r) {
  if (linearised_rows(r) == 0) return;
  store *st = store_within(r->store, "balance.");
  const size_t count = constraint_count(r->feasibility.constraints);
  b->multipliers = store_reals(st, "multipliers", count);
  b->binds = store_ints(st, "binds", count);
  b->point = store_reals(st, "point", r->domain.n);
  store_real(st, "value", &b->value, INFINITY);
  store_real(st, "doubt", &b->doubt, INFINITY);
  store_real(st, "allowance", &b->allowance, 0);
  b->forces = host_memory(r->domain.n, sizeof(double));
}

static int binds(const run *r, size_t i) {
  const constraints *c = r->feasibility.constraints;
  const double terms = row_leverage(linearised_row(r, i), r->x, c->sizes);
  return fmin(slack_of(r, i, 1), slack_of(r, i, -1)) <= BINDS_WITHIN * terms;
}

void balance_offer(balance_sheet *b, const run *r, const noise_estimate *noise,
                   const double *multipliers, double promise, double imbalance) {
  const domain *d = &r->domain;
  if (!b->multipliers) return;
  const double *best = r->gate.best;
  const double radius =
      NEARBY * fmax(scaled_distance(best, NULL, d->unit, d->n), TRACE * typical_radius(noise, r));
  const double doubt = fmax(promise, 0) + imbalance * radius;
  const int is_near = scaled_distance(r->x, best, d->unit, d->n) <= radius;
  const int was_near = scaled_distance(b->point, best, d->unit, d->n) <= radius;
  const int is_better = r->value + doubt <= b->value + b->doubt;
  if (!isfinite(doubt) || !(is_near == was_near ? is_better : is_near)) return;
  vector_fill(b->forces, 0, d->n);
  add_forces(r, multipliers, 0, b->forces);
  for (size_t i = 0; i < d->n; i++) b->forces[i] *= unit_of(d, i);
  for (size_t i = 0; i < constraint_count(r->feasibility.constraints); i++) {
    b->binds[i] = binds(r, i);
    b->multipliers[i] = b->binds[i] ? multipliers[i] : 0;
  }
  vector_copy(&d->machine, b->point, r->x, d->n);
  b->value = r->value;
  b->doubt = doubt;
  b->allowance = GOOD_TO * scaled_distance(b->forces, NULL, NULL, d->n) * radius;
}
