#include "outer/certify/incumbent.h"

#include "search/scales.h"

#include <float.h>

/* A perturbation rises by at least so many leeways. */
#define LEAST_RISE 1e4
/* Two searches can each stop short by this many of the gains that noise hides. */
#define GAINS_APART 10
/* A variable is near zero, for all that the value shows, if this share of itself changes the value
   by less than that one's size. */
#define TELLING_SHARE 0.1
/* The value counts as no larger than this many times its variation. */
#define VARIATIONS_IN_VALUE 2
#define VARIABLE_ULPS 4
/* A variable is at most so many times as large as the distance that changes the value by its own
   size, or by the decrease. */
#define REACHES_IN_SIZE 1e3
#define FALLS_IN_SIZE 10

void drop_incumbent(search *s) {
  incumbent *a = &s->request.incumbent;
  need_incumbent(s);
  search_return_to_best(s);
  sizes_follow(s);
  vector_copy(&s->domain.machine, a->point, s->x, s->domain.n);
  a->value = s->value;
  for (size_t i = 0; a->size && i < s->domain.n; i++) a->size[i] = guess_at_incumbent(s, i);
  a->has_vanished = has_underflowed(a);
  a->was_blurred = is_blurred(s);
  a->held = 0;
  s->margin = 0;
  set_yardsticks(s, 0);
}

/* Values that are printed to a few digits repeat themselves, and are level only if equal. Noise
   that was measured at a far higher value may have shrunk with it. */
static double blur(const search *s) {
  const int is_rounded = s->noise.reach > 0 && s->noise.scatter == 0;
  const double shrinkage = noise_is_stale(s) ? fabs(s->value / s->noise.measured_at) : 1;
  const double noise = s->noise.reach > 0 ? shrinkage * s->noise.level : 0;
  return rounding_of(s->request.incumbent.value) +
         (is_rounded ? 1 : GAINS_APART * GAIN_OVER_NOISE) * noise;
}

/* The value alone would mislead when a constant is added to it. */
void set_yardsticks(search *s, double variation) {
  incumbent *a = &s->request.incumbent;
  const double tolerance = s->settings.tolerance;
  const double size =
      variation > 0 ? fmin(fabs(a->value), VARIATIONS_IN_VALUE * variation) : fabs(a->value);
  a->leeway = LEEWAY * tolerance * size + blur(s);
  a->rise = fmax(cbrt(tolerance) * size, LEAST_RISE * blur(s));
}

void note_rise(search *s, double rise) {
  incumbent *a = &s->request.incumbent;
  const double tolerance = s->settings.tolerance;
  if (!(rise > a->leeway && isfinite(rise))) return;
  a->rise = rise;
  a->leeway =
      fmin(a->leeway, LEEWAY * VARIATIONS_IN_VALUE * tolerance * rise / cbrt(tolerance) + blur(s));
  a->leeway = fmax(a->leeway, rounding_at(s, a->point));
}

static double bounded_size(const search *s, size_t i, double size) {
  return fmin(guess_at_incumbent(s, i), fmax(size, least_size(s, s->request.incumbent.point[i])));
}

/* A value that has vanished is no measure, and the decrease takes its place. One that has fallen
   away from zero has not, however high a wall stands beside it. */
void measure_sizes(search *s, distance_rule distance_for, const void *context) {
  incumbent *a = &s->request.incumbent;
  const double value = fabs(a->value), fall = fmax(decrease_so_far(s), value);
  size_t count = 0, resolved = 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double reach = distance_for(context, i, value);
    a->size[i] =
        bounded_size(s, i, fall > 0 ? FALLS_IN_SIZE * distance_for(context, i, fall) : INFINITY);
    if (!(reach < TELLING_SHARE * fabs(a->point[i]))) continue;
    count++;
    resolved += reach <= s->settings.tolerance * fmin(fabs(a->point[i]), a->size[i]);
  }
  const int has_left_zero = a->value < -2 * fabs(s->start_value);
  a->has_vanished = has_underflowed(a) || (count > 0 && 2 * resolved >= count && !has_left_zero);
  for (size_t i = 0; i < s->domain.n && !a->has_vanished; i++)
    a->size[i] = bounded_size(s, i, REACHES_IN_SIZE * distance_for(context, i, value));
}

double small_share(const search *s) { return sqrt(TELLING_SHARE * s->settings.tolerance); }

double rounding_at(const search *s, const double *x) {
  return VARIABLE_ULPS * DBL_EPSILON * s->request.incumbent.rise * perturbations_apart(s, x, NULL);
}

int is_blurred(const search *s) {
  return is_noisy(s) ||
         (!s->request.incumbent.has_vanished && is_noticeable(s, fabs(s->request.incumbent.value)));
}
