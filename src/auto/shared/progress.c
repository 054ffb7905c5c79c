#include "auto/shared/progress.h"

#include <float.h>

/* Multiples of the tolerance. Progress is pursued well past it, so that two searches can agree
   within it: to one share of the value, and in a trial to another of the change that a push causes.
   Noise above the last hides convergence. */
#define LEAST_GAIN 1e-2
#define LEAST_GAIN_IN_TRIAL 1e-4
#define NOTICEABLE_NOISE 100
/* However wild the start, a gain of this multiple of the tolerance of the value is progress. */
#define MOST_STALL_GAIN 100
/* In standard deviations of noise: a value below this is zero for all that can be told. */
#define CLEAR_OF_ZERO 20
/* Once the value is all but zero, only a gain of this share of it is progress. */
#define GAIN_OF_VANISHED 0.03
/* Generous, since an objective is usually a long sum. */
#define ROUNDING_ULPS 100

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
  return fmax(LEAST_GAIN * r->settings.tolerance * scale, GAIN_OVER_NOISE * noise);
}

double stall_gain(const handover *h, double noise) {
  const double tolerance = h->run->settings.tolerance;
  const double least = is_trial(h) ? LEAST_GAIN_IN_TRIAL * tolerance * trial_yardstick(h)
                                   : tolerance * tolerance * decrease_so_far(h);
  const double size = fabs(h->run->gate.local_value);
  const double wanted = has_vanished(h) ? fmax(least, GAIN_OF_VANISHED * size)
                                        : fmin(least, MOST_STALL_GAIN * tolerance * size);
  return fmax(wanted, least_gain(h, noise));
}

/* Noise in proportion to the value stays noticeable however far that has fallen, until it vanishes.
 */
int is_noisy(const handover *h) {
  const double size = fabs(h->run->gate.local_value), level = h->noise.level;
  const double noticeable = NOTICEABLE_NOISE * h->run->settings.tolerance;
  const int is_proportional =
      level > noticeable * size && size > CLEAR_OF_ZERO * level && !has_vanished(h);
  return h->noise.reach > 0 &&
         (level > noticeable * fmax(decrease_so_far(h), TRACE * size) || is_proportional);
}
