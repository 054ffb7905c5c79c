/* After a stall: makes the best point the anchor, and probes every variable on both sides, far and
   near. That shows what slopes cannot: a variable that is flat, or a jump right beside the point.
 */
#include "stages/stage.h"

/* The near probes' share of the distance, and the share of the far change that a jump keeps. */
#define NEARER 1e-3
#define KEPT_BY_JUMP 0.1
/* Of the far bend, a parabola keeps the square of that share and a kink the share itself. */
#define KEPT_BY_SMOOTH 3e-5

typedef struct {
  sweep near;
  int is_near;
} poller;

static void open_fields(void *self, search *s) {
  poller *p = self;
  const sweep_fields names = {"poll.next", "poll.up", "poll.down", "poll.rise_up",
                              "poll.rise_down"};
  sweep_open(&p->near, s->run, &names);
  store_flag(s->run->store, "poll.is_near", &p->is_near);
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  poller *p = self;
  const run *r = s->run;
  (void)how;
  p->is_near = 0;
  drop_anchor(s);
  for (size_t i = 0; i < r->domain.n; i++) {
    s->scale[i] = poll_scale(s, i);
    sweep_plan(&s->sweep, r, i, s->scale[i], 1);
    sweep_plan(&p->near, r, i, NEARER * s->scale[i], 1);
  }
  return GOING;
}

static void propose(void *self, search *s) {
  const poller *p = self;
  sweep_propose(p->is_near ? &p->near : &s->sweep, s->run);
  charge_for_repairs(s);
}

static double higher_rise(const sweep *w, size_t i) {
  return fmax(w->up[i] > 0 ? w->rise_up[i] : 0, w->down[i] > 0 ? w->rise_down[i] : 0);
}

static void compare(const sweep *near, search *s, size_t i) {
  sweep *far = &s->sweep;
  const double height = higher_rise(far, i), rounding = rounding_of(s->run->value);
  s->at_wall |= height > s->rise / 2 && higher_rise(near, i) >= KEPT_BY_JUMP * height;
  if (far->up[i] > 0 && far->down[i] > 0)
    s->is_smooth &= near->rise_up[i] + near->rise_down[i] <=
                    KEPT_BY_SMOOTH * fabs(far->rise_up[i] + far->rise_down[i]) + rounding;
  /* Where even a parabola would have shown, the flat is to be followed from the near probes on. */
  if (sweep_change(near, i) != 0 || !(NEARER * NEARER * sweep_change(far, i) > rounding)) return;
  far->up[i] = near->up[i];
  far->down[i] = near->down[i];
  far->rise_up[i] = far->rise_down[i] = 0;
}

static stage_outcome take(void *self, search *s) {
  poller *p = self;
  if (!sweep_take(p->is_near ? &p->near : &s->sweep, s->run)) return GOING;
  if (!p->is_near) {
    measure_rise(s);
    p->is_near = 1;
    return GOING;
  }
  s->is_smooth = 1;
  for (size_t i = 0; i < s->run->domain.n; i++) compare(&p->near, s, i);
  return count_flat(s) > 0 && !has_improved(s) ? FLAT : DONE;
}

const stage coordinate_poll = {18,          "poll", DESCENT, sizeof(poller),
                               open_fields, begin,  propose, take};
