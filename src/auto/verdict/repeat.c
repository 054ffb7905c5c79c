/* Asks for the anchor's value again. A search that knows of no noise can come to rest on it, and
   then come back to a lucky value. */
#include "auto/verdict/room.h"

static stage_outcome begin(void *self, verdict *s) {
  run *r = s->run;
  (void)self;
  if (s->shared->noise.reach > 0 || r->settings.has_prox) return DONE;
  run_return_to_best(r);
  return GOING;
}

static stage_outcome take(void *self, verdict *s) {
  const run *r = s->run;
  (void)self;
  return fabs(r->batch.values[0] - r->value) <= level_within(s->shared) ? DONE : FAILED;
}

const stage repeat = {STAGE_NOISE, 1, open_nothing, begin, propose_iterate, take, NULL};
