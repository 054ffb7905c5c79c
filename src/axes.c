#include "axes.h"

#define ZERO_TESTS 3

void axes_open(axes *a, search *s) {
  run *r = s->run;
  a->search = s;
  sweep_open(&a->sweep, r);
  a->scale = store_reals(r->store, "axes.scale", r->domain.n);
  a->direction = store_reals(r->store, "axes.direction", r->domain.n);
  a->origin = store_reals(r->store, "axes.origin", r->domain.n);
  r->batch.sticky = store_ints(r->store, "axes.sticky", r->domain.n);
}

void axes_begin(axes *a) {
  const run *r = a->search->run;
  for (size_t i = 0; i < r->domain.n; i++) a->scale[i] = unit_of(&r->domain, i);
  vector_copy(&r->domain.machine, a->origin, r->x, r->domain.n);
}

void axes_propose_line(axes *a) {
  run *r = a->search->run;
  vector_copy(&r->domain.machine, batch_line(&r->batch), a->direction, r->domain.n);
  line_propose(&a->search->line, r);
}

double axes_distance(const axes *a, const double *u, const double *v) {
  return scaled_distance(u, v, a->scale, a->search->run->domain.n);
}

static double test_width(const axes *a, size_t i) {
  return 1e-6 * a->search->survey.size * a->scale[i];
}

static int spans_zero(const axes *a, size_t i) {
  const domain *d = &a->search->run->domain;
  return a->scale[i] > 0 && lower_of(d, i) < -test_width(a, i) && upper_of(d, i) > test_width(a, i);
}

void axes_propose_zeros(const axes *a) {
  run *r = a->search->run;
  batch *b = &r->batch;
  int k = 0;
  for (size_t test = 0; test < ZERO_TESTS; test++) {
    const size_t i = (2 * test + 1) * r->domain.n / (2 * ZERO_TESTS);
    if (!spans_zero(a, i)) continue;
    b->members[k] = (int)i + 1;
    for (int side = -1; side <= 1; side++) batch_add(b, k, side * test_width(a, i) - r->x[i]);
    k++;
  }
  b->basis = BASIS_AXES;
  b->columns = b->directions = k;
  b->span = 1;
}

void axes_take_zeros(const axes *a) {
  const run *r = a->search->run;
  int kinked = 0;
  for (const double *v = r->batch.values; v < r->batch.values + r->batch.count; v += 3) {
    const double bend = v[0] + v[2] - 2 * v[1];
    kinked |= isfinite(bend) && bend > 1e-3 * fabs(v[2] - v[0]) &&
              bend > 100 * survey_noise(&a->search->survey, r);
  }
  for (size_t i = 0; i < r->domain.n; i++) r->batch.sticky[i] = kinked && spans_zero(a, i);
}
