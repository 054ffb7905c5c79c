/* The order of the stages. The first descent of a run begins with a test for kinks at zero. Then
   its steps take turns with implicit filtering, unless there are constraints, and between steps the
   noise is measured if it is stale. */
#include "auto/descent/descent.h"

#include "auto/descent/room.h"
#include "host/host.h"
#include "probes/linearised.h"

typedef struct {
  descent room;
  /* The states of the two stages. */
  void *steps_self, *filter_self;
  /* Whether it has ever begun without a push. */
  int has_begun;
} runner;

static void *open_stage(const stage *g, descent *s) {
  void *self = host_memory(1, g->size);
  g->open(self, s);
  return self;
}

static void open_fields(void *self, handover *h) {
  runner *t = self;
  descent *s = &t->room;
  run *r = h->run;
  store *st = store_within(r->store, "descent.");
  handover_need_scales(h);
  *s = (descent){.shared = h, .run = r};
  sweep_open(&s->sweep, st, r->domain.n, h->has_mattered);
  line_open(&s->line, st);
  metric_open(&s->metric, st, &r->domain.machine, r->domain.n,
              linearised_rows(r) > 0 && !has_dense_direction(r));
  alternation_open(&s->alternation, r);
  s->direction = store_reals(st, "direction", r->domain.n);
  store_flag(st, "has_begun", &t->has_begun);
  t->steps_self = open_stage(&steps, s);
  t->filter_self = open_stage(&implicit_filtering, s);
}

static int step(runner *t, stage_entry how) {
  t->room.run->stage = steps.id;
  return steps.begin(t->steps_self, &t->room, how);
}

static int next_step(runner *t) {
  descent *s = &t->room;
  if (noise_is_stale(&s->shared->noise, s->run)) {
    s->run->stage = STAGE_NOISE;
    noise_begin(&s->shared->noise);
    return GOING;
  }
  if (!filtering_is_due(s) || linearised_rows(s->run) > 0) return step(t, ONWARD);
  s->run->stage = implicit_filtering.id;
  return implicit_filtering.begin(t->filter_self, s, AFRESH);
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  const int is_first = !t->has_begun;
  if (how == DESCENT_RECALLED) return step(t, RECALLED);
  if (how == DESCENT_PUSHED) {
    for (size_t i = 0; i < h->run->domain.n; i++) h->scale[i] = trial_push(h, i);
    return step(t, PUSHED);
  }
  t->has_begun = 1;
  run_return_to_best(h->run);
  if (how == AFRESH) handover_reset_scales(h);
  trial_cancel(h);
  if (h->has_guess) metric_guess(&t->room.metric, h->guess);
  h->has_guess = h->stood_aside = 0;
  if (!is_first || !zero_test_suits(h)) return step(t, AFRESH);
  h->run->stage = STAGE_ZERO_TEST;
  return GOING;
}

static void propose(void *self, handover *h) {
  runner *t = self;
  switch (h->run->stage) {
  case STAGE_NOISE:
    noise_propose(&h->noise, h->run);
    break;
  case STAGE_ZERO_TEST:
    zero_test_propose(&t->room);
    break;
  case STAGE_FILTERING:
    implicit_filtering.propose(t->filter_self, &t->room);
    break;
  default:
    steps.propose(t->steps_self, &t->room);
  }
}

static int take(void *self, handover *h) {
  runner *t = self;
  const int at = h->run->stage;
  if (at == STAGE_NOISE) return noise_take(&h->noise, h->run) ? next_step(t) : GOING;
  if (at == STAGE_ZERO_TEST) {
    zero_test_take(&t->room);
    return step(t, AFRESH);
  }
  switch (at == STAGE_FILTERING ? implicit_filtering.take(t->filter_self, &t->room)
                                : steps.take(t->steps_self, &t->room)) {
  case DONE:
    return next_step(t);
  case RESCALED:
    return step(t, IN_NEW_UNITS);
  case STALLED:
    return DESCENT_STALLED;
  case AT_REST:
    return DESCENT_AT_REST;
  }
  return GOING;
}

const strategy descent_strategy = {sizeof(runner), open_fields, begin, propose, take};
