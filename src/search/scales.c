#include "search/scales.h"

#include "search/progress.h"

#include <float.h>
#include <string.h>

/* A near search spreads over this share of a far one, and none over more than the share of the box
   that Hansen advises. */
#define LOCAL_SHARE 0.1
#define OF_BOX 0.2

static void open_vectors(search *s) {
  s->scale = store_reals(s->lasting, "search.scale", s->domain.n);
  s->origin = store_reals(s->lasting, "search.origin", s->domain.n);
  s->first_size = store_reals(s->lasting, "search.first_size", s->domain.n);
  store_flag(s->lasting, "search.is_sized", &s->is_sized);
  s->has_mattered = store_ints(s->lasting, "search.has_mattered", s->domain.n);
  batch_allow_sticking(&s->batch, s->lasting);
}

void scales_open(search *s) {
  store_flag(s->lasting, "search.has_scales", &s->has_scales);
  if (s->has_scales) open_vectors(s);
}

void reset_scales(search *s) {
  if (!s->scale) open_vectors(s);
  if (!s->has_scales) {
    vector_copy(&s->domain.machine, s->origin, s->x, s->domain.n);
    for (size_t i = 0; i < s->domain.n; i++) s->first_size[i] = fabs(s->x[i]);
    memset(s->has_mattered, 0, s->domain.n * sizeof(int));
  }
  s->has_scales = 1;
  for (size_t i = 0; i < s->domain.n; i++) s->scale[i] = natural_unit(s, i);
}

void need_scales(search *s) {
  if (!s->has_scales) reset_scales(s);
}

void normalise_scales(search *s) {
  const domain *d = &s->domain;
  double mean = 0, count = 0;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) mean += (log(s->scale[i] / unit_of(d, i)) - mean) / ++count;
  if (isfinite(mean))
    vector_scale(s->scale, exp(-mean), d->n);
  else
    reset_scales(s);
}

static double travel_of(const search *s, size_t i) { return fabs(s->x[i] - s->origin[i]); }

static double room_of(const search *s, size_t i) {
  return upper_of(&s->domain, i) - lower_of(&s->domain, i);
}

double local_scale(const search *s, size_t i) {
  return fmin(LOCAL_SHARE * fmax(travel_of(s, i), first_size(s, i)), OF_BOX * room_of(s, i));
}

double wide_scale(const search *s, size_t i) {
  const double size = fmax(travel_of(s, i), first_size(s, i)), room = room_of(s, i);
  return isfinite(room) && (!is_trial(s) || is_telling_range(room, size)) ? OF_BOX * room : size;
}

double move_within_box(const search *s, size_t i, double move) {
  const double room = (move > 0 ? upper_of(&s->domain, i) : lower_of(&s->domain, i)) - s->x[i];
  return fabs(move - room) <= rounding_of(move) ? room * (1 + 4 * DBL_EPSILON) : move;
}

/* About the slope at which the run has come down. */
void charge_for_repairs(search *s) {
  if (!s->feasibility.constraints) return;
  const double travel = scaled_distance(s->x, s->origin, s->domain.unit, s->domain.n);
  const double fall = fabs(s->start_value - s->value) + TRACE * fabs(s->value);
  s->batch.repair_cost = fall / fmax(travel, TRACE * typical_radius(s));
}

double natural_distance(const search *s, const double *u, const double *v) {
  return scaled_distance(u, v, s->scale, s->domain.n);
}
