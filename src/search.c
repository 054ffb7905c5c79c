#include "search.h"

#include <float.h>
#include <limits.h>

void search_open(search *s, run *r) {
  s->run = r;
  survey_open(&s->survey, r);
  line_open(&s->line, r->store);
  store_real(r->store, "search.reference", &s->reference, INFINITY);
  store_real(r->store, "search.rise", &s->rise, NAN);
  store_real(r->store, "search.lowest", &s->lowest, INFINITY);
  store_int(r->store, "search.failures", &s->failures, 0, 0, INT_MAX);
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

int search_is_noisy(const search *s) {
  const double scale = fmax(decrease(s), 1e-3 * fabs(s->run->gate.best_value));
  return s->survey.reach > 0 && s->survey.noise > 100 * s->run->settings.tolerance * scale;
}

void search_pushed(search *s, double rise) {
  s->reference = s->run->gate.best_value;
  s->rise = rise;
  s->lowest = INFINITY;
}

descent_result search_judge(search *s) {
  const run *r = s->run;
  const double noise = fmax(s->survey.noise, DBL_EPSILON * fabs(r->gate.best_value));
  const double within = 100 * r->settings.tolerance * s->rise + 10 * search_least_gain(s, noise);
  if (isnan(s->rise) || r->gate.best_value < s->reference - within) {
    s->failures = 0;
    return IMPROVED;
  }
  if (s->lowest <= s->reference + within) return AGREED;
  s->failures++;
  return DISAGREED;
}
