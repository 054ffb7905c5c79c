/* The order of the stages. An answer that a trial has confirmed gets the ray test, and then code 0.
   Any other gets the poll, a search along any flat variables, and a new trial. */
#include "auto/verdict/verdict.h"

#include "auto/verdict/room.h"
#include "host/host.h"

/* Searches in a row that may fail to agree before the run gives up. Those on a plateau or at a wall
   double their population each time. */
#define MOST_FAILURES 12
#define MOST_ON_PLATEAU 3
#define MOST_AT_WALL 4

enum { POLLING, FOLLOWING_FLATS, PUSHING, TESTING_RAY, STAGES };

static const stage *const stages[STAGES] = {&coordinate_poll, &plateau_search, &push, &ray_test};

typedef struct {
  verdict room;
  int current;
  /* The stages probe along the variables, so they are open only if there are scales for those. */
  void *self[STAGES];
} runner;

static void open_fields(void *self, handover *h) {
  runner *t = self;
  verdict *s = &t->room;
  run *r = h->run;
  store *st = store_within(r->store, "verdict.");
  *s = (verdict){.shared = h, .run = r};
  if (!h->has_scales) return;
  store_int(st, "current", &t->current, 0, 0, STAGES - 1);
  store_flag(st, "at_wall", &s->at_wall);
  store_flag(st, "has_steps", &s->has_steps);
  store_int(st, "runaway", &s->runaway, 0, 0, (int)r->domain.n);
  sweep_open(&s->sweep, st, r->domain.n, h->has_mattered);
  for (int k = 0; k < STAGES; k++) stages[k]->open(t->self[k] = host_memory(1, stages[k]->size), s);
}

static int end_run(const verdict *s, run_status reason) {
  run *r = s->run;
  r->verdict = r->gate.varied || reason == STOP_EXACT ? reason : STOP_CONSTANT;
  r->findings.runaway = s->runaway;
  /* Steps that repeat their values are no noise, though they were measured as such. */
  if (r->verdict == STOP_PLATEAU && r->gate.scatter == 0) r->findings.noise = 0;
  return GOING;
}

static int succeed(const verdict *s) {
  return end_run(s, is_noisy(s->shared) ? STOP_STALLED : STOP_CONVERGED);
}

static int give_up(const verdict *s) {
  return end_run(s, s->runaway ? STOP_RUNAWAY : s->has_steps ? STOP_PLATEAU : STOP_STALLED);
}

static int follow(runner *t, stage_outcome outcome);

static int enter(runner *t, int k) {
  t->current = k;
  t->room.run->stage = stages[k]->id;
  return follow(t, stages[k]->begin(t->self[k], &t->room));
}

/* Two descents jam at one wall alike, and on any ridge every other trial is of the other kind. */
static int ask_for_trial(runner *t) {
  const handover *h = t->room.shared;
  if (t->room.at_wall || (h->failures > 0 && h->failures % 2 == 0)) return TRIAL_BY_RANKS;
  return h->model_holds && h->failures == 0 ? TRIAL_BY_MODEL : enter(t, PUSHING);
}

static int follow(runner *t, stage_outcome outcome) {
  if (outcome == GOING) return GOING;
  switch (t->current) {
  case POLLING:
    return outcome == FLAT ? enter(t, FOLLOWING_FLATS) : ask_for_trial(t);
  case FOLLOWING_FLATS:
    if (outcome == IMPROVED) return LOWER_ALONG_VARIABLE;
    return outcome == FLAT ? TRIAL_FAR_AROUND : ask_for_trial(t);
  case PUSHING:
    return TRIAL_BY_DESCENT;
  default:
    if (outcome == IMPROVED) return LOWER_ALONG_RAY;
    return outcome == FLAT ? give_up(&t->room) : succeed(&t->room);
  }
}

static int is_confirmed(const verdict *s, int how) {
  const handover *h = s->shared;
  if (how == ON_SETTLING) return has_agreed(h) && !s->runaway && !s->has_steps && !is_noisy(h);
  return how == ON_RETURN || (how == ON_STALL && is_level(h));
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  const verdict *s = &t->room;
  if (how == ON_EXACT_FIT) return end_run(s, STOP_EXACT);
  if (how == ON_NO_CHANGE) return give_up(s);
  if (is_confirmed(s, how)) return h->has_scales ? enter(t, TESTING_RAY) : succeed(s);
  h->failures = has_improved(h) && !h->run->gate.trusts_estimates ? 0 : h->failures + 1;
  const int most = is_on_plateau(s) ? MOST_ON_PLATEAU : s->at_wall ? MOST_AT_WALL : MOST_FAILURES;
  if (h->failures >= most) return give_up(s);
  if (h->has_scales) return enter(t, POLLING);
  drop_anchor(h);
  return TRIAL_BY_STEPS;
}

static void propose(void *self, handover *h) {
  runner *t = self;
  if (!h->has_scales) host_fail("The saved state is damaged: it is in no stage that can go on.");
  stages[t->current]->propose(t->self[t->current], &t->room);
}

static int take(void *self, handover *h) {
  runner *t = self;
  return h->has_scales ? follow(t, stages[t->current]->take(t->self[t->current], &t->room)) : GOING;
}

const strategy verdict_strategy = {sizeof(runner), open_fields, begin, propose, take};
