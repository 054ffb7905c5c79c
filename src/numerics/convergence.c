#include "numerics/convergence.h"

#include <limits.h>

/* Multiples of the tolerance. Progress is pursued well past it, so that descents can agree within
   it. Of the rise that a push caused, a descent may leave one share if it is back at the anchor,
   and a far smaller one if it is not. Noise above the last hides convergence. */
#define LEAST_GAIN 1e-2
#define LEAST_GAIN_OF_RISE 1e-4
#define RETURNED_WITHIN 100
#define LEVEL_WITHIN 1e-3
#define NOTICEABLE_NOISE 100
/* Two descents can each stop short by a few of the least gains. */
#define GAINS_APART 10
/* When only points can agree: a multiple of the root of the tolerance, as a share of the push. */
#define SAME_POINT 10
/* As a share of the push. */
#define NEAR_THE_ANCHOR 0.01

/* Many runs never stall, so the anchor takes no memory until one does. */
static void open_anchor(search *s) {
  s->anchor = store_reals(s->run->store, "convergence.anchor", s->run->domain.n);
  s->has_anchor = 1;
}

void convergence_open(search *s) {
  store *st = s->run->store;
  store_real(st, "convergence.reference", &s->reference, INFINITY);
  store_real(st, "convergence.rise", &s->rise, NAN);
  store_real(st, "convergence.lowest", &s->lowest, INFINITY);
  store_int(st, "convergence.failures", &s->failures, 0, 0, INT_MAX);
  store_flag(st, "convergence.has_anchor", &s->has_anchor);
  if (s->has_anchor) open_anchor(s);
}

static double decrease(const search *s) {
  return fabs(s->run->gate.start_value - s->run->gate.best_value);
}

/* The value alone misleads when a constant is added, and the decrease alone after a wild start. */
double least_gain(const search *s, double noise) {
  const run *r = s->run;
  const double scale = fmin(fabs(r->gate.best_value), decrease(s));
  return fmax(LEAST_GAIN * r->settings.tolerance * scale, GAIN_OVER_NOISE * noise);
}

double stall_gain(const search *s, double noise) {
  const double tolerance = s->run->settings.tolerance;
  const double least = isnan(s->rise) ? tolerance * tolerance * decrease(s)
                                      : LEAST_GAIN_OF_RISE * tolerance * s->rise;
  return fmax(least, least_gain(s, noise));
}

int is_noisy(const search *s) {
  const double scale = fmax(decrease(s), TRACE * fabs(s->run->gate.best_value));
  return s->noise.reach > 0 &&
         s->noise.level > NOTICEABLE_NOISE * s->run->settings.tolerance * scale;
}

void drop_anchor(search *s) {
  run *r = s->run;
  if (!s->has_anchor) open_anchor(s);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, s->anchor, r->x, r->domain.n);
  s->reference = r->value;
  s->rise = 0;
  s->lowest = INFINITY;
}

static double leeway(const search *s, double share_of_rise) {
  const run *r = s->run;
  return share_of_rise * s->rise + GAINS_APART * least_gain(s, noise_level(&s->noise, r));
}

static int agrees(const search *s, double within) {
  return s->lowest <= s->reference + within && s->run->gate.best_value >= s->reference - within;
}

int has_returned(const search *s, const double *scale, double push) {
  const run *r = s->run;
  /* With a penalty in `prox` the value is not level at the minimum, and only the point can agree.
   */
  const int by_point = r->gate.trusts_estimates;
  if (!s->has_anchor || isnan(s->rise)) return 0;
  if (!by_point && !agrees(s, leeway(s, RETURNED_WITHIN * r->settings.tolerance))) return 0;
  const double near = by_point ? SAME_POINT * sqrt(r->settings.tolerance) : NEAR_THE_ANCHOR;
  return scaled_distance(r->x, s->anchor, scale, r->domain.n) <= near * push;
}

int is_level(const search *s) {
  return agrees(s, leeway(s, LEVEL_WITHIN * s->run->settings.tolerance));
}

void note_stall(search *s) {
  const double within = leeway(s, RETURNED_WITHIN * s->run->settings.tolerance);
  const int improved = isnan(s->rise) || s->run->gate.best_value < s->reference - within;
  s->failures = improved && !s->run->gate.trusts_estimates ? 0 : s->failures + 1;
}
