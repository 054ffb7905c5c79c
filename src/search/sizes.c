#include "search/sizes.h"

#include <float.h>

/* The limit that the manual gives for automatic steps. */
#define SMALLEST_SIZE 1e-100
/* The least share of its value that a variable's size is measured to be. */
#define FINEST_SIZE 1e-10
/* Bounds that are more than so many sizes apart only stand for none. */
#define WIDEST_BOX 300
/* The tolerance of a size is at least so many units of its variable's last place. */
#define RESOLVED_ULPS 100

double magnitude_of_iterate(const search *s) {
  const domain *d = &s->domain;
  double largest = 0, squares = 0;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) largest = fmax(largest, fabs(s->x[i]) / natural_unit(s, i));
  if (largest < SMALLEST_SIZE) return 0;
  for (size_t i = 0; i < d->n; i++) {
    const double share = unit_of(d, i) > 0 ? s->x[i] / natural_unit(s, i) / largest : 0;
    squares += share * share;
  }
  return largest * sqrt(squares / (double)d->n);
}

/* A start at zero has no size; a box narrower than 1 is then the only hint. */
static double hinted_size(const search *s) {
  const domain *d = &s->domain;
  double size = magnitude_of_iterate(s), widest = 0;
  if (size > 0) return size;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) widest = fmax(widest, (upper_of(d, i) - lower_of(d, i)) / unit_of(d, i));
  return widest > 0 ? fmin(widest, 1) : 1;
}

void sizes_open(search *s) {
  store_real(s->lasting, "search.typical_size", &s->typical_size, hinted_size(s));
}

void sizes_start_over(search *s) {
  s->is_sized = 0;
  s->typical_size = hinted_size(s);
}

double typical_radius(const search *s) { return s->typical_size * sqrt((double)s->domain.n); }

double first_size(const search *s, size_t i) {
  const double unit = unit_of(&s->domain, i);
  return unit > 0 && s->has_scales && s->first_size[i] > 0 ? s->first_size[i]
                                                           : s->typical_size * unit;
}

double natural_unit(const search *s, size_t i) {
  return s->is_sized ? first_size(s, i) / s->typical_size : unit_of(&s->domain, i);
}

double present_size(const search *s) {
  if (!s->is_sized) return fmax(s->typical_size, magnitude_of_iterate(s));
  double norm = 0;
  for (size_t i = 0; i < s->domain.n; i++)
    if (natural_unit(s, i) > 0) norm = hypot(norm, size_at(s, i, s->x[i]) / natural_unit(s, i));
  return fmax(s->typical_size, norm / sqrt((double)s->domain.n));
}

double least_size(const search *s, double x) {
  return fmin(RESOLVED_ULPS * DBL_EPSILON / s->settings.tolerance, 1) * fabs(x);
}

int is_telling_range(double range, double size) { return range <= WIDEST_BOX * size; }

/* Nothing tells how large a variable is that has come to zero, so there parscale is the limit. */
void sizes_follow(search *s) {
  const domain *d = &s->domain;
  if (!s->is_sized && s->typical_size * TRACE > 1)
    s->typical_size = fmin(s->typical_size, fmax(magnitude_of_iterate(s), 1) / TRACE);
  for (size_t i = 0; s->has_scales && i < d->n; i++)
    if (fabs(s->x[i]) < TRACE * fabs(s->origin[i]))
      s->first_size[i] = fmin(s->first_size[i], fmax(fabs(s->x[i]), unit_of(d, i)) / TRACE);
}

void sizes_adopt(search *s) {
  const domain *d = &s->domain;
  double mean = 0, count = 0;
  for (size_t i = 0; i < d->n; i++) {
    s->first_size[i] = s->scale[i] = fmax(s->scale[i], FINEST_SIZE * fabs(s->x[i]));
    s->origin[i] = s->x[i];
    if (unit_of(d, i) > 0) mean += (log(s->scale[i] / unit_of(d, i)) - mean) / ++count;
  }
  s->typical_size = exp(mean);
  s->is_sized = 1;
  for (size_t i = 0; i < d->n; i++) s->scale[i] = natural_unit(s, i);
}

double size_at(const search *s, size_t i, double x) {
  const double first = first_size(s, i);
  if (first == 0) return 0;
  const double travel = s->has_scales ? fabs(x - s->origin[i]) : INFINITY;
  return fmax(fmin(fabs(x), travel + first), OF_FIRST_SIZE * first);
}
