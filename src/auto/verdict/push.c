/* After the poll: evens out the variables' scales at the anchor, then pushes the iterate away by
   that much. The scales expose a variable that the descent was blind to. */
#include "auto/verdict/room.h"

/* A scale is corrected by a power between a parabola's 1/2 and a kink's 1, by a bounded factor,
   until a correction is small. */
#define CORRECTION_POWER 0.7
#define MOST_CORRECTION 100.0
#define SMALL_CORRECTION 5.0
#define MOST_SWEEPS 9
/* A push that climbs this many times what the poll did would start a different problem, and is
 * shortened. */
#define TOO_HIGH 1e3
#define SHORTENING 0.7
#define MOST_PUSHES 30
/* A probe that has gained this fraction of the yardstick is a better start than the push. */
#define WORTH_KEEPING 100

typedef struct {
  int rounds, pushing;
} pusher;

static void open_fields(void *self, verdict *s) {
  pusher *t = self;
  store_int(s->run->store, "restart.rounds", &t->rounds, 0, 0, MOST_PUSHES);
  store_flag(s->run->store, "restart.pushing", &t->pushing);
}

static void propose_push(const pusher *t, const verdict *s) {
  run *r = s->run;
  draw_push(s->shared);
  batch_add(&r->batch, 0, pow(SHORTENING, t->rounds) / sqrt((double)r->domain.n));
}

static void propose(void *self, verdict *s) {
  const pusher *t = self;
  if (t->pushing) {
    propose_push(t, s);
    return;
  }
  sweep_propose(&s->sweep, s->run);
  charge_for_repairs(s->shared);
}

/* Returns whether variable i is to be probed again, at its new scale. */
static int rescale(const pusher *t, verdict *s, size_t i) {
  const domain *d = &s->run->domain;
  const sweep *w = &s->sweep;
  if (w->up[i] == 0 && w->down[i] == 0) return 0;
  const double change = sweep_change(w, i),
               factor = pow(s->shared->anchor->polled_change / change, CORRECTION_POWER);
  const double room = upper_of(d, i) - lower_of(d, i);
  if (change == 0 && (t->rounds == MOST_SWEEPS || s->shared->scale[i] >= room)) {
    s->shared->scale[i] = fmin(poll_scale(s->shared, i), room);
    return 0;
  }
  if (factor > 1 && s->shared->scale[i] >= room) return 0;
  s->shared->scale[i] =
      fmin(s->shared->scale[i] * clamp(factor, 1 / MOST_CORRECTION, MOST_CORRECTION), room);
  return t->rounds < MOST_SWEEPS && (factor < 1 / SMALL_CORRECTION || factor > SMALL_CORRECTION);
}

static void take_sweep(pusher *t, verdict *s) {
  const run *r = s->run;
  t->rounds++;
  t->pushing = 1;
  for (size_t i = 0; i < r->domain.n; i++) {
    const int again = rescale(t, s, i);
    sweep_plan(&s->sweep, r, i, again ? s->shared->scale[i] : 0, 1);
    if (again) t->pushing = 0;
  }
  if (t->pushing) t->rounds = 0;
}

/* The poll's sweep serves as the first. */
static stage_outcome begin(void *self, verdict *s) {
  pusher *t = self;
  t->rounds = 0;
  take_sweep(t, s);
  return GOING;
}

static stage_outcome take(void *self, verdict *s) {
  pusher *t = self;
  run *r = s->run;
  if (!t->pushing) {
    if (sweep_take(&s->sweep, r)) take_sweep(t, s);
    return GOING;
  }
  const double value = r->batch.values[0];
  if (!(value - r->value < TOO_HIGH * s->shared->anchor->polled_change) &&
      ++t->rounds < MOST_PUSHES)
    return GOING;
  if (r->gate.local_value <
      s->shared->anchor->value - s->shared->anchor->yardstick / WORTH_KEEPING) {
    run_return_to_best(r);
  } else if (isfinite(value)) {
    batch_point(&r->batch, 0, r->x);
    r->value = value;
  }
  return DONE;
}

const stage push = {STAGE_RESTART, sizeof(pusher), open_fields, begin, propose, take};
