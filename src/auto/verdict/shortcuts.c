/* Two leaps to where a search would take for ever to get, since its gains never become small beside
   the value: to zero, and far along the way that a trial has gone down. */
#include "auto/verdict/room.h"

/* Each step along that way is this multiple of the last. */
#define LENGTHENING 2

static stage_outcome begin_zeroing(void *self, verdict *s) {
  run *r = s->run;
  const domain *d = &r->domain;
  int has_any = 0;
  (void)self;
  run_return_to_best(r);
  for (size_t i = 0; i < d->n && !r->gate.trusts_estimates; i++) {
    const int is_near = r->x[i] != 0 && fabs(r->x[i]) < TRACE * first_size(s->shared, i);
    if (!is_near || lower_of(d, i) > 0 || upper_of(d, i) < 0) continue;
    r->x[i] = 0;
    has_any = 1;
  }
  if (has_any && r->settings.has_prox) r->prox_step = 0;
  return has_any ? GOING : DONE;
}

static stage_outcome take_zeroing(void *self, verdict *s) {
  const run *r = s->run;
  (void)self;
  return r->gate.local_value < r->value - r->settings.tolerance * fabs(r->value) ? IMPROVED : DONE;
}

const stage zeroing = {STAGE_POLL,   1,   open_nothing, begin_zeroing, propose_iterate,
                       take_zeroing, NULL};

typedef struct {
  /* The lowest value so far, and whether the slide has found it. */
  double lowest;
  int has_gained;
} slider;

static void open_slide(void *self, verdict *s) {
  slider *t = self;
  store_real(s->run->store, "slide.lowest", &t->lowest, 0);
  store_flag(s->run->store, "slide.has_gained", &t->has_gained);
}

static stage_outcome slide_on(slider *t, const verdict *s) {
  run *r = s->run;
  const double *from = s->anchor->point;
  t->lowest = r->gate.local_value;
  for (size_t i = 0; i < r->domain.n; i++)
    r->x[i] = from[i] + LENGTHENING * (r->gate.local[i] - from[i]);
  clamp_to_box(&r->domain, r->x);
  if (!isfinite(scaled_distance(r->x, NULL, NULL, r->domain.n))) return IMPROVED;
  r->gate.margin = r->settings.tolerance * fabs(t->lowest);
  return GOING;
}

static stage_outcome begin_slide(void *self, verdict *s) {
  ((slider *)self)->has_gained = 0;
  return slide_on(self, s);
}

static stage_outcome take_slide(void *self, verdict *s) {
  slider *t = self;
  if (!(s->run->gate.local_value < t->lowest)) return t->has_gained ? IMPROVED : DONE;
  t->has_gained = 1;
  return slide_on(t, s);
}

const stage slide = {STAGE_PLATEAU_SEARCH, sizeof(slider), open_slide, begin_slide,
                     propose_iterate,      take_slide,     NULL};
