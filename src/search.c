#include "search.h"

#include <limits.h>

/* As a share of the push. */
#define NEAR_THE_ANCHOR 0.01

/* Many runs never stall, so the anchor takes no memory until one does. */
static void open_anchor(search *s) {
  s->anchor = store_reals(s->run->store, "search.anchor", s->run->domain.n);
  s->has_anchor = 1;
}

void search_open(search *s, run *r) {
  s->run = r;
  survey_open(&s->survey, r);
  line_open(&s->line, r->store);
  store_real(r->store, "search.reference", &s->reference, INFINITY);
  store_real(r->store, "search.rise", &s->rise, NAN);
  store_real(r->store, "search.lowest", &s->lowest, INFINITY);
  store_int(r->store, "search.failures", &s->failures, 0, 0, INT_MAX);
  store_flag(r->store, "search.has_anchor", &s->has_anchor);
  if (s->has_anchor) open_anchor(s);
}

static double decrease(const search *s) {
  return fabs(s->run->gate.start_value - s->run->gate.best_value);
}

/* The value alone misleads when a constant is added, and the decrease alone after a wild start. */
double search_least_gain(const search *s, double noise) {
  const run *r = s->run;
  const double scale = fmin(fabs(r->gate.best_value), decrease(s));
  return fmax(1e-2 * r->settings.tolerance * scale, 4 * noise);
}

double search_stall_gain(const search *s, double noise) {
  const double tolerance = s->run->settings.tolerance;
  const double least =
      isnan(s->rise) ? tolerance * tolerance * decrease(s) : 1e-4 * tolerance * s->rise;
  return fmax(least, search_least_gain(s, noise));
}

int search_is_noisy(const search *s) {
  const double scale = fmax(decrease(s), 1e-3 * fabs(s->run->gate.best_value));
  return s->survey.reach > 0 && s->survey.noise > 100 * s->run->settings.tolerance * scale;
}

void search_drop_anchor(search *s) {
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
  return share_of_rise * s->rise + 10 * search_least_gain(s, survey_noise(&s->survey, r));
}

static int agrees(const search *s, double within) {
  return s->lowest <= s->reference + within && s->run->gate.best_value >= s->reference - within;
}

int search_has_returned(const search *s, const double *scale, double push) {
  const run *r = s->run;
  /* With a penalty in `prox` the value is not level at the minimum, and only the point can agree.
   */
  const int by_point = r->gate.trusts_estimates;
  if (!s->has_anchor || isnan(s->rise)) return 0;
  if (!by_point && !agrees(s, leeway(s, 100 * r->settings.tolerance))) return 0;
  const double near = by_point ? 10 * sqrt(r->settings.tolerance) : NEAR_THE_ANCHOR;
  return scaled_distance(r->x, s->anchor, scale, r->domain.n) <= near * push;
}

int search_is_level(const search *s) {
  return agrees(s, leeway(s, 1e-3 * s->run->settings.tolerance));
}

void search_note_stall(search *s) {
  const double within = leeway(s, 100 * s->run->settings.tolerance);
  const int improved = isnan(s->rise) || s->run->gate.best_value < s->reference - within;
  s->failures = improved && !s->run->gate.trusts_estimates ? 0 : s->failures + 1;
}
