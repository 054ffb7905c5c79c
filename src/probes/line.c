#include "probes/line.h"

void line_begin(line_search *l, const run *r, line_request request) {
  line_start(l, r->value, request);
}

void line_propose(line_search *l, run *r) {
  batch *b = &r->batch;
  line_choose(l, b->scale, r->settings.width);
  for (int k = 0; k < r->settings.width; k++) batch_add(b, 0, b->scale[k]);
}

void line_propose_along(line_search *l, run *r, const double *direction) {
  vector_copy(&r->domain.machine, batch_line(&r->batch), direction, r->domain.n);
  line_propose(l, r);
}

int line_take(line_search *l, const run *r) {
  const batch *b = &r->batch;
  return line_learn(l, &(line_trials){b->scale, b->values, b->count}, r->domain.n);
}

void line_move(const line_search *l, run *r) {
  batch_point_at(&r->batch, 0, l->chosen.t, r->x);
  r->value = l->chosen.value;
}
