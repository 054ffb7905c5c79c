#include "numerics/coordinates.h"

#include "numerics/alternation.h"

void coordinates_open(search *s) {
  run *r = s->run;
  sweep_open(&s->sweep, r);
  s->scale = store_reals(r->store, "coordinates.scale", r->domain.n);
  s->direction = store_reals(r->store, "coordinates.direction", r->domain.n);
  s->origin = store_reals(r->store, "coordinates.origin", r->domain.n);
  r->batch.sticky = store_ints(r->store, "coordinates.sticky", r->domain.n);
  alternation_open(&s->alternation, r);
  s->has_coordinates = 1;
}

void coordinates_begin(search *s) {
  if (!s->has_coordinates) coordinates_open(s);
  const run *r = s->run;
  for (size_t i = 0; i < r->domain.n; i++) s->scale[i] = unit_of(&r->domain, i);
  vector_copy(&r->domain.machine, s->origin, r->x, r->domain.n);
}

void propose_along_direction(search *s) {
  run *r = s->run;
  vector_copy(&r->domain.machine, batch_line(&r->batch), s->direction, r->domain.n);
  line_propose(&s->line, r);
}

double natural_distance(const search *s, const double *u, const double *v) {
  return scaled_distance(u, v, s->scale, s->run->domain.n);
}
