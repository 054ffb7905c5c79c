/* Tests a few variables for a kink at zero, as an L1 penalty has, and marks all if one shows it.
   A penalty on differences or on groups has such kinks too, while several variables are at zero.
   But those hold each variable alone and not all together, so a second test takes the marks off. */
#include "probes/slopes.h"
#include "solvers/bundle/state.h"

#define ZERO_TESTS 3
/* With fewer variables, the test would cost more than exact zeros save. */
#define FEWEST_TO_STICK 4
/* Relative to a typical variable: too narrow for curvature to pass for a kink. */
#define TEST_WIDTH 1e-6
/* A kink bends the values by this share of their slope's change, and this multiple of the noise. */
#define BEND_OVER_SLOPE 1e-3
#define BEND_OVER_NOISE 100
/* Kinks are shared if a move of all together escapes this share of what they cost one by one. */
#define SHARED 0.2

int zero_test_suits(const search *s) {
  return s->domain.n >= FEWEST_TO_STICK && !s->feasibility.constraints && s->noise.reach == 0;
}

static double test_width(const descent *own, size_t i) {
  return TEST_WIDTH * own->search->typical_size * own->search->scale[i];
}

static int spans_zero(const descent *own, size_t i) {
  const domain *d = &own->search->domain;
  return own->search->scale[i] > 0 && lower_of(d, i) < -test_width(own, i) &&
         upper_of(d, i) > test_width(own, i);
}

void zero_test_propose(const descent *own) {
  search *s = own->search;
  batch *b = &s->batch;
  int k = 0;
  const size_t tests = smaller_size(ZERO_TESTS, s->domain.n / FEWEST_TO_STICK);
  for (size_t test = 0; test < tests; test++) {
    const size_t i = (2 * test + 1) * s->domain.n / (2 * tests);
    if (!spans_zero(own, i)) continue;
    b->members[k] = (int)i + 1;
    for (int side = -1; side <= 1; side++)
      if (side != 0 || s->x[i] != 0) batch_add(b, k, side * test_width(own, i) - s->x[i]);
    k++;
  }
  b->basis = BASIS_AXES;
  b->columns = b->directions = k;
  b->span = 1;
}

void zero_test_take(const descent *own) {
  const search *s = own->search;
  int kinked = 0;
  const batch *b = &s->batch;
  for (int k = 0, j = 0; k < b->directions; k++) {
    const int has_centre = j + 2 < b->count && b->direction[j + 2] == k;
    const double v[] = {b->values[j], has_centre ? b->values[j + 1] : s->value,
                        b->values[j + 1 + has_centre]};
    const double bend = v[0] + v[2] - 2 * v[1];
    j += 2 + has_centre;
    kinked |= isfinite(bend) && bend > BEND_OVER_SLOPE * fabs(v[2] - v[0]) &&
              bend > BEND_OVER_NOISE * noise_level(s);
  }
  for (size_t i = 0; i < s->domain.n; i++) s->batch.sticky[i] = kinked && spans_zero(own, i);
}

static int is_probed_at_zero(const descent *own, size_t i) {
  return is_on_zero_kink(own->search, i) && isfinite(slope_above(&own->sweep, i));
}

int joint_test_suits(const descent *own, const double *kinks) {
  size_t zeros = 0, newly = 0;
  for (size_t i = 0; i < own->search->domain.n; i++) {
    zeros += (size_t)is_probed_at_zero(own, i);
    newly += is_probed_at_zero(own, i) && kinks[i] == 0;
  }
  return zeros > 1 && newly > 0;
}

void joint_test_propose(const descent *own) {
  double *line = batch_line(&own->search->batch);
  for (size_t i = 0; i < own->search->domain.n; i++)
    line[i] = is_probed_at_zero(own, i) ? own->sweep.up[i] : 0;
  batch_add(&own->search->batch, 0, 1);
}

void joint_test_take(const descent *own, const double *kinks) {
  const search *s = own->search;
  const sweep *w = &own->sweep;
  double escaped = s->value - s->batch.values[0], cost = 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    if (!is_probed_at_zero(own, i)) continue;
    const double jump = slope_above(w, i) - slope_below(w, i);
    escaped += w->change_up[i];
    cost += (isfinite(jump) ? jump : kinks[i]) / 2 * w->up[i];
  }
  if (escaped > SHARED * cost && escaped > BEND_OVER_NOISE * noise_level(s))
    for (size_t i = 0; i < s->domain.n; i++) s->batch.sticky[i] = 0;
}
