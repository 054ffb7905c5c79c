#include "search/multipliers.h"

#include "host/host.h"
#include "search/linearised.h"
#include "search/sizes.h"

/* What counts as nearby, as a share of the size of the point. */
#define NEARBY 0.01
#define GOOD_TO 0.01
/* A constraint binds within this share of its terms. */
#define BINDS_WITHIN 1e-5

void multipliers_open(search *s) {
  multiplier_estimate *b = &s->multipliers;
  if (linearised_rows(s) == 0) return;
  store *st = store_within(s->lasting, "multipliers.");
  const size_t count = constraint_count(s->feasibility.constraints);
  b->values = store_reals(st, "values", count);
  b->binds = store_ints(st, "binds", count);
  b->point = store_reals(st, "point", s->domain.n);
  store_real(st, "value", &b->value, INFINITY);
  store_real(st, "gap", &b->gap, INFINITY);
  store_real(st, "allowance", &b->allowance, 0);
  b->constraint_term = host_memory(s->domain.n, sizeof(double));
}

static int binds(const search *s, size_t i) {
  const constraints *c = s->feasibility.constraints;
  const double terms = row_leverage(linearised_row(s, i), s->x, c->sizes);
  return fmin(slack_of(s, i, 1), slack_of(s, i, -1)) <= BINDS_WITHIN * terms;
}

double pressing_slope(const search *s) {
  const multiplier_estimate *b = &s->multipliers;
  const domain *d = &s->domain;
  if (!b->values) return 0;
  vector_fill(b->constraint_term, 0, d->n);
  add_constraint_term(s, b->values, 0, b->constraint_term);
  for (size_t i = 0; i < d->n; i++) b->constraint_term[i] *= unit_of(d, i);
  return scaled_distance(b->constraint_term, NULL, NULL, d->n);
}

void multipliers_offer(search *s, const double *multipliers, double predicted,
                       double kkt_residual) {
  multiplier_estimate *b = &s->multipliers;
  const domain *d = &s->domain;
  if (!b->values) return;
  const double *best = s->answer->point;
  const double radius =
      NEARBY * fmax(scaled_distance(best, NULL, d->unit, d->n), TRACE * typical_radius(s));
  const double gap = fmax(predicted, 0) + kkt_residual * radius;
  const int is_near = scaled_distance(s->x, best, d->unit, d->n) <= radius;
  const int was_near = scaled_distance(b->point, best, d->unit, d->n) <= radius;
  const int is_better = s->value + gap <= b->value + b->gap;
  if (!isfinite(gap) || !(is_near == was_near ? is_better : is_near)) return;
  for (size_t i = 0; i < constraint_count(s->feasibility.constraints); i++) {
    b->binds[i] = binds(s, i);
    b->values[i] = b->binds[i] ? multipliers[i] : 0;
  }
  vector_copy(&d->machine, b->point, s->x, d->n);
  b->value = s->value;
  b->gap = gap;
  b->allowance = GOOD_TO * pressing_slope(s) * radius;
}
