#include "numerics/coordinates.h"

#include "numerics/alternation.h"
#include "numerics/convergence.h"

#include <float.h>

/* A poll's distance is a share of the way that the variable has come, of its size, or of a typical
   variable's, whichever is most. */
#define OF_TRAVEL 0.1
#define OF_SIZE 0.01
#define OF_TYPICAL 1e-6
/* A near search spreads over this share of a far one, and none over more than the share of the box
   that Hansen advises. */
#define LOCAL_SHARE 0.1
#define OF_BOX 0.2

void sticky_open(search *s) {
  run *r = s->run;
  if (!r->batch.sticky) r->batch.sticky = store_ints(r->store, "coordinates.sticky", r->domain.n);
}

void coordinates_open(search *s) {
  run *r = s->run;
  const sweep_fields names = {"sweep.next", "sweep.up", "sweep.down", "sweep.rise_up",
                              "sweep.rise_down"};
  sweep_open(&s->sweep, r, &names);
  s->sweep.felt = store_ints(r->store, "sweep.felt", r->domain.n);
  s->scale = store_reals(r->store, "coordinates.scale", r->domain.n);
  s->direction = store_reals(r->store, "coordinates.direction", r->domain.n);
  s->origin = store_reals(r->store, "coordinates.origin", r->domain.n);
  sticky_open(s);
  alternation_open(&s->alternation, r);
  metric_open(&s->metric, r);
  s->has_coordinates = 1;
}

void coordinates_begin(search *s) {
  const run *r = s->run;
  if (!s->has_coordinates) {
    coordinates_open(s);
    vector_copy(&r->domain.machine, s->origin, r->x, r->domain.n);
  }
  for (size_t i = 0; i < r->domain.n; i++) s->scale[i] = unit_of(&r->domain, i);
}

static double travel_of(const search *s, size_t i) { return fabs(s->run->x[i] - s->origin[i]); }

double first_size(const search *s, size_t i) {
  const double unit = unit_of(&s->run->domain, i);
  return unit == 0 ? 0 : s->origin[i] != 0 ? fabs(s->origin[i]) : s->noise.size * unit;
}

double poll_scale(const search *s, size_t i) {
  const double unit = unit_of(&s->run->domain, i);
  const double scale = fmax(OF_TRAVEL * travel_of(s, i), OF_SIZE * fabs(s->run->x[i]));
  return unit == 0 ? 0 : fmax(scale, OF_TYPICAL * s->noise.size * unit);
}

static double room_of(const search *s, size_t i) {
  return upper_of(&s->run->domain, i) - lower_of(&s->run->domain, i);
}

double local_scale(const search *s, size_t i) {
  return fmin(LOCAL_SHARE * fmax(travel_of(s, i), first_size(s, i)), OF_BOX * room_of(s, i));
}

double wide_scale(const search *s, size_t i) {
  if (isfinite(room_of(s, i))) return OF_BOX * room_of(s, i);
  return fmax(travel_of(s, i), first_size(s, i));
}

double move_within_box(const run *r, size_t i, double move) {
  const double room = (move > 0 ? upper_of(&r->domain, i) : lower_of(&r->domain, i)) - r->x[i];
  return fabs(move - room) <= rounding_of(move) ? room * (1 + 4 * DBL_EPSILON) : move;
}

/* About the slope at which the run has come down. */
void charge_for_repairs(const search *s) {
  run *r = s->run;
  if (!r->feasibility.constraints) return;
  const double travel = scaled_distance(r->x, s->origin, r->domain.unit, r->domain.n);
  const double fall = fabs(r->gate.start_value - r->value) + TRACE * fabs(r->value);
  r->batch.toll = fall / fmax(travel, TRACE * typical_radius(&s->noise, r));
}

void draw_push(const search *s) {
  run *r = s->run;
  draw_sign_line(&r->sampler, &r->batch, s->scale);
  /* Unequal lengths break the ties that equal ones would keep. */
  for (size_t i = 0; i < r->domain.n; i++)
    r->batch.dense[i] *= 0.5 + scrambled_share((uint64_t)r->gate.evaluations + i);
}

void propose_along_direction(search *s) {
  run *r = s->run;
  vector_copy(&r->domain.machine, batch_line(&r->batch), s->direction, r->domain.n);
  line_propose(&s->line, r);
}

double natural_distance(const search *s, const double *u, const double *v) {
  return scaled_distance(u, v, s->scale, s->run->domain.n);
}
