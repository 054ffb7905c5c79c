#include "auto/shared/progress.h"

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
/* Generous, since an objective is usually a long sum. */
#define ROUNDING_ULPS 100

/* A search among other whole numbers pursues gains down to this share of its lag behind the best.
 */
static const double of_lag[] = {[TO_REST] = 1e-5, [ROUGHLY] = 1e-2};

double decrease_so_far(const handover *h) {
  return fabs(h->run->gate.start_value - h->run->gate.local_value);
}

double rounding_of(double value) { return ROUNDING_ULPS * DBL_EPSILON * fabs(value); }

double value_scatter(const handover *h) {
  return h->run->gate.scatter + DBL_EPSILON * fabs(h->run->value);
}

/* The value alone misleads when a constant is added, and the decrease alone after a wild start. */
double least_gain(const handover *h, double noise) {
  const run *r = h->run;
  const double scale = fmin(fabs(r->gate.local_value), decrease_so_far(h));
  const double lag = h->thoroughness == TO_VERDICT ? 0 : r->gate.local_value - r->gate.best_value;
  return fmax(fmax(LEAST_GAIN * r->settings.tolerance * scale, of_lag[h->thoroughness] * lag),
              GAIN_OVER_NOISE * noise);
}

static int is_heading_for_zero(const handover *h) {
  const run *r = h->run;
  return fabs(r->gate.local_value) <= ALL_BUT_ZERO * r->settings.tolerance * decrease_so_far(h);
}

/* A search that stops too soon by this only brings the verdict forward. */
double stall_gain(const handover *h, double noise) {
  if (is_trial(h)) return fmax(trial_least_gain(h), GAIN_OVER_NOISE * noise);
  const double tolerance = h->run->settings.tolerance, size = fabs(h->run->gate.local_value);
  const double least = tolerance * tolerance * decrease_so_far(h);
  const double wanted = is_heading_for_zero(h) ? fmax(least, GAIN_NEAR_ZERO * size)
                                               : fmin(least, MOST_STALL_GAIN * tolerance * size);
  return fmax(wanted, least_gain(h, noise));
}

int is_noticeable(const handover *h, double size) {
  return h->noise.reach > 0 &&
         h->noise.level > NOTICEABLE_NOISE * h->run->settings.tolerance * size;
}

/* Noise in proportion to the value stays noticeable however far that has fallen, until it vanishes.
 */
int is_noisy(const handover *h) {
  const double size = fabs(h->run->gate.local_value);
  const int is_proportional = size > CLEAR_OF_ZERO * h->noise.level && !is_heading_for_zero(h);
  return is_noticeable(h, is_proportional ? fmin(size, fmax(decrease_so_far(h), TRACE * size))
                                          : fmax(decrease_so_far(h), TRACE * size));
}
