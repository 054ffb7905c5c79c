#include "search/progress.h"

#include <float.h>

/* Multiples of the tolerance. Progress is pursued well past it, so that two searches can agree
   within it. Noise above the second hides convergence. */
#define LEAST_GAIN 1e-2
#define NOTICEABLE_NOISE 100
/* However wild the start, a gain of this multiple of the tolerance of the value is progress. */
#define MOST_STALL_GAIN 100
/* In standard deviations of noise: a value below this is zero for all that can be told. */
#define CLEAR_OF_ZERO 20
/* A value is heading for zero below this multiple of the tolerance of the decrease. Only a gain of
   the second share of it is then progress. */
#define ALL_BUT_ZERO 0.1
#define GAIN_NEAR_ZERO 0.03
/* A decrease counts as no more than so many times what the value varies by around the point. */
#define MOST_VARIATIONS 100
/* Generous, since an objective is usually a long sum. */
#define ROUNDING_ULPS 100

double decrease_so_far(const search *s) { return fabs(s->start_value - s->best.value); }

void note_variation(search *s, double variation) {
  if (variation > 0)
    s->start_value = fmin(s->start_value, s->best.value + MOST_VARIATIONS * variation);
}

double rounding_of(double value) { return ROUNDING_ULPS * DBL_EPSILON * fabs(value); }

double value_scatter(const search *s) { return s->noise.scatter + DBL_EPSILON * fabs(s->value); }

/* The value alone misleads when a constant is added, and the decrease alone after a wild start. */
double least_gain(const search *s, double noise) {
  const double scale = fmin(fabs(s->best.value), decrease_so_far(s));
  const double lag = s->best.value - s->answer->value;
  return fmax(fmax(LEAST_GAIN * s->settings.tolerance * scale, s->request.lag_share * lag),
              GAIN_OVER_NOISE * noise);
}

static int is_heading_for_zero(const search *s) {
  return fabs(s->best.value) <= ALL_BUT_ZERO * s->settings.tolerance * decrease_so_far(s);
}

/* A search that stops too soon by this only brings its test forward. */
double stall_gain(const search *s, double noise) {
  if (is_trial(s)) return fmax(trial_least_gain(s), GAIN_OVER_NOISE * noise);
  const double tolerance = s->settings.tolerance, size = fabs(s->best.value);
  const double least = tolerance * tolerance * decrease_so_far(s);
  const double wanted = is_heading_for_zero(s) ? fmax(least, GAIN_NEAR_ZERO * size)
                                               : fmin(least, MOST_STALL_GAIN * tolerance * size);
  return fmax(wanted, least_gain(s, noise));
}

int is_noticeable(const search *s, double size) {
  return s->noise.reach > 0 && s->noise.level > NOTICEABLE_NOISE * s->settings.tolerance * size;
}

/* Random noise has only the variables to be small beside, and their sizes count only where parscale
   bears them out. */
static int is_negligible_at_zero(const search *s) {
  const double radius = fmin(s->typical_size, 1) * sqrt((double)s->domain.n);
  return s->noise.scatter == 0 ||
         s->noise.reach < NOTICEABLE_NOISE * s->settings.tolerance * radius;
}

/* Noise in proportion to the value stays noticeable however far that has fallen, until it
   vanishes. */
int is_noisy(const search *s) {
  const double size = fabs(s->best.value), fall = fmax(decrease_so_far(s), TRACE * size);
  const int is_zero = s->noise.shrinks
                          ? is_heading_for_zero(s)
                          : size <= CLEAR_OF_ZERO * s->noise.level && is_negligible_at_zero(s);
  return is_noticeable(s, is_zero ? fall : fmin(size, fall));
}

int is_quiet(const search *s) { return !is_noisy(s) && !noise_is_stale(s); }
