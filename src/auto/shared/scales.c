#include "auto/shared/scales.h"

#include "auto/shared/progress.h"

#include <float.h>

/* A near search spreads over this share of a far one, and none over more than the share of the box
   that Hansen advises. */
#define LOCAL_SHARE 0.1
#define OF_BOX 0.2

void normalise_scales(handover *h) {
  const domain *d = &h->run->domain;
  double mean = 0, count = 0;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) mean += (log(h->scale[i] / unit_of(d, i)) - mean) / ++count;
  if (isfinite(mean))
    vector_scale(h->scale, exp(-mean), d->n);
  else
    handover_reset_scales(h);
}

static double travel_of(const handover *h, size_t i) { return fabs(h->run->x[i] - h->origin[i]); }

double first_size(const handover *h, size_t i) {
  const double unit = unit_of(&h->run->domain, i);
  return unit == 0                            ? 0
         : h->has_scales && h->origin[i] != 0 ? fabs(h->origin[i])
                                              : h->noise.size * unit;
}

static double room_of(const handover *h, size_t i) {
  return upper_of(&h->run->domain, i) - lower_of(&h->run->domain, i);
}

double local_scale(const handover *h, size_t i) {
  return fmin(LOCAL_SHARE * fmax(travel_of(h, i), first_size(h, i)), OF_BOX * room_of(h, i));
}

double wide_scale(const handover *h, size_t i) {
  if (isfinite(room_of(h, i))) return OF_BOX * room_of(h, i);
  return fmax(travel_of(h, i), first_size(h, i));
}

double move_within_box(const run *r, size_t i, double move) {
  const double room = (move > 0 ? upper_of(&r->domain, i) : lower_of(&r->domain, i)) - r->x[i];
  return fabs(move - room) <= rounding_of(move) ? room * (1 + 4 * DBL_EPSILON) : move;
}

/* About the slope at which the run has come down. */
void charge_for_repairs(const handover *h) {
  run *r = h->run;
  if (!r->feasibility.constraints) return;
  const double travel = scaled_distance(r->x, h->origin, r->domain.unit, r->domain.n);
  const double fall = fabs(r->gate.start_value - r->value) + TRACE * fabs(r->value);
  r->batch.repair_cost = fall / fmax(travel, TRACE * typical_radius(&h->noise, r));
}

double natural_distance(const handover *h, const double *u, const double *v) {
  return scaled_distance(u, v, h->scale, h->run->domain.n);
}
