/* After a stall: makes the best point the anchor, and probes every variable on both sides, far and
   near. That shows what slopes cannot: a variable that is flat, or a jump right beside the point.
 */
#include "auto/verdict/room.h"
#include "host/host.h"

/* The near probes' share of the distance, and the share of the far change that a jump keeps. */
#define NEARER 1e-3
#define KEPT_BY_JUMP 0.1
/* Of the far bend, a parabola keeps the square of that share and a kink the share itself. */
#define KEPT_BY_SMOOTH 3e-5

typedef struct {
  sweep near;
  int is_near;
  double *changes;
} poller;

static void open_fields(void *self, verdict *s) {
  poller *p = self;
  sweep_open(&p->near, store_within(s->run->store, "poll."), s->run->domain.n, NULL);
  p->changes = host_memory(s->run->domain.n, sizeof(double));
  store_flag(s->run->store, "poll.is_near", &p->is_near);
}

static stage_outcome begin(void *self, verdict *s) {
  poller *p = self;
  const run *r = s->run;
  p->is_near = 0;
  drop_anchor(s->shared);
  s->at_wall = s->has_steps = s->runaway = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    s->shared->scale[i] = poll_scale(s->shared, i);
    sweep_plan(&s->sweep, r, i, s->shared->scale[i], 1);
    sweep_plan(&p->near, r, i, NEARER * s->shared->scale[i], 1);
  }
  return GOING;
}

static void propose(void *self, verdict *s) {
  const poller *p = self;
  sweep_propose(p->is_near ? &p->near : &s->sweep, s->run);
  charge_for_repairs(s->shared);
}

static double higher_change(const sweep *w, size_t i) {
  return fmax(w->up[i] > 0 ? w->change_up[i] : 0, w->down[i] > 0 ? w->change_down[i] : 0);
}

static void compare(const sweep *near, verdict *s, size_t i) {
  sweep *far = &s->sweep;
  const double height = higher_change(far, i), rounding = rounding_of(s->run->value);
  s->at_wall |=
      height > s->shared->anchor->yardstick / 2 && higher_change(near, i) >= KEPT_BY_JUMP * height;
  if (far->up[i] > 0 && far->down[i] > 0)
    s->shared->anchor->is_smooth &=
        near->change_up[i] + near->change_down[i] <=
        KEPT_BY_SMOOTH * fabs(far->change_up[i] + far->change_down[i]) + rounding;
  /* Where even a parabola would have shown, the flat is to be followed from the near probes on. */
  if (sweep_change(near, i) != 0 || !(NEARER * NEARER * sweep_change(far, i) > rounding)) return;
  far->up[i] = near->up[i];
  far->down[i] = near->down[i];
  far->change_up[i] = far->change_down[i] = 0;
}

static size_t list_changes(const verdict *s, double *changes) {
  size_t count = 0;
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double change = sweep_change(&s->sweep, i);
    if (change > 0 && isfinite(change)) changes[count++] = change;
  }
  return count;
}

size_t count_flat(const verdict *s) {
  const sweep *w = &s->sweep;
  const double flat = flat_change(s->shared);
  size_t count = 0;
  for (size_t i = 0; i < s->run->domain.n; i++)
    count +=
        (w->up[i] > 0 && w->change_up[i] <= flat) || (w->down[i] > 0 && w->change_down[i] <= flat);
  return count;
}

static stage_outcome take(void *self, verdict *s) {
  poller *p = self;
  if (!sweep_take(p->is_near ? &p->near : &s->sweep, s->run)) return GOING;
  if (!p->is_near) {
    measure_yardstick(s->shared, p->changes, list_changes(s, p->changes));
    p->is_near = 1;
    return GOING;
  }
  s->shared->anchor->is_smooth = 1;
  for (size_t i = 0; i < s->run->domain.n; i++) compare(&p->near, s, i);
  return count_flat(s) > 0 && !has_improved(s->shared) ? FLAT : DONE;
}

const stage coordinate_poll = {STAGE_POLL, sizeof(poller), open_fields, begin, propose, take};
