/* The order of the stages, between which the noise is measured again whenever it is stale. */
#include "auto/subspaces/subspaces.h"

#include "auto/subspaces/room.h"
#include "host/host.h"

/* Subspaces go first for this share of the cost of a whole gradient, which buys nothing until it is
   complete. */
#define FIRST_ALLOTMENT 0.75

static const stage *const stages[] = {&first_step_length, &random_steps, &group_splitting,
                                      &diagonal_step,     &rank_test,    &kept_subspace};
#define STAGES ((int)(sizeof stages / sizeof *stages))

typedef struct {
  subspaces room;
  /* The stage that is running or, while the noise is measured, that last ran; and whether it goes
     on after that. */
  int current, is_interrupted;
  /* For each stage: whether it has been opened, and its own state. */
  int *opened;
  void *self[STAGES];
} runner;

int may_leave_subspaces(const settings *set) {
  return set->method == METHOD_QUASI_NEWTON || (set->method == METHOD_AUTO && !set->has_prox);
}

/* Groups are hashed directions, and the user may have asked for others. */
static int may_learn(const settings *set) {
  return may_leave_subspaces(set) && set->directions == HASHED;
}

/* A stage takes no memory until it is needed. */
static void open_stage(runner *t, int k) {
  t->self[k] = host_memory(1, stages[k]->size);
  t->opened[k] = 1;
  stages[k]->open(t->self[k], &t->room);
}

static void open_fields(void *self, handover *h) {
  runner *t = self;
  subspaces *s = &t->room;
  run *r = h->run;
  store *st = store_within(r->store, "subspaces.");
  const double allotment = FIRST_ALLOTMENT * (double)r->domain.n;
  *s = (subspaces){.shared = h, .run = r};
  line_open(&s->line, st);
  store_real(st, "longest_step", &s->longest_step, 0);
  store_real(st, "hold", &s->hold, 0);
  store_real(st, "handover_at", &s->handover_at,
             may_leave_subspaces(&r->settings) ? allotment : INFINITY);
  s->workspace = store_reals(st, "workspace", r->domain.n);
  contest_open(s);
  store_int(st, "current", &t->current, 0, 0, STAGES - 1);
  store_flag(st, "is_interrupted", &t->is_interrupted);
  const int is_saved = store_saved_length(st, "opened") > 0;
  t->opened = store_ints(st, "opened", STAGES);
  for (int k = 0; k < STAGES; k++)
    if (t->opened[k]) open_stage(t, k);
  if (is_saved && !t->opened[t->current])
    host_fail("The saved state is damaged: it is in no stage that can go on.");
}

static int follow(runner *t, stage_outcome outcome);

static int enter(runner *t, const stage *g, stage_entry how) {
  for (t->current = 0; stages[t->current] != g;) t->current++;
  if (!t->self[t->current]) open_stage(t, t->current);
  t->room.run->stage = g->id;
  return g->begin ? follow(t, g->begin(t->self[t->current], &t->room, how)) : GOING;
}

static int measure_noise(runner *t, int is_interrupted) {
  t->is_interrupted = is_interrupted;
  t->room.run->stage = STAGE_NOISE;
  noise_begin(&t->room.shared->noise);
  return GOING;
}

static int next_contender(runner *t) {
  subspaces *s = &t->room;
  const contest *c = &s->contest;
  if (contest_is_over(s)) return SUBSPACES_SPENT;
  if (noise_is_stale(&s->shared->noise, s->run)) return measure_noise(t, 0);
  if (rank_test_is_due(s)) return enter(t, &rank_test, AFRESH);
  if (contest_next(s) == KEPT)
    return enter(t, &kept_subspace, c->last == KEPT && !c->has_stalled ? ONWARD : AFRESH);
  if (contest_next(s) == SPLITTING) return enter(t, &group_splitting, AFRESH);
  if (s->shared->step_length == 0) return enter(t, &first_step_length, AFRESH);
  return enter(t, &random_steps, c->last == RANDOM ? ONWARD : AFRESH);
}

static int after_first_step(runner *t, stage_outcome outcome) {
  const settings *set = &t->room.run->settings;
  if (outcome == ON_COSTLY_KINK && may_learn(set)) return enter(t, &group_splitting, INSISTENTLY);
  if (outcome != DONE && may_leave_subspaces(set)) return SUBSPACES_SPENT;
  return outcome == FLAT ? SUBSPACES_FLAT : enter(t, &random_steps, AFRESH);
}

static int follow(runner *t, stage_outcome outcome) {
  run *r = t->room.run;
  const steep_variables *v = &t->room.contest.steep;
  if (outcome == GOING) return GOING;
  if (t->room.contest.is_open) findings_list_steep(&r->findings, v->members, v->count);
  if (stages[t->current] == &first_step_length) return after_first_step(t, outcome);
  switch (outcome) {
  case IMPROVED:
    return enter(t, &diagonal_step, AFRESH);
  case NOISE_STALE:
    return measure_noise(t, 1);
  case DROWNED:
    return SUBSPACES_DROWNED;
  case RETURNED:
    return SUBSPACES_RETURNED;
  case STALLED:
  case SPENT:
    return may_leave_subspaces(&r->settings) ? SUBSPACES_SPENT : SUBSPACES_STALLED;
  default:
    return next_contender(t);
  }
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  if (how == AFRESH)
    return enter(t, may_learn(&h->run->settings) ? &group_splitting : &first_step_length, AFRESH);
  contest_end(&t->room);
  return enter(t, &random_steps, how == SUBSPACES_PUSHED ? PUSHED : ON_ROUNDING);
}

static void propose(void *self, handover *h) {
  runner *t = self;
  if (h->run->stage == STAGE_NOISE)
    noise_propose(&h->noise, h->run);
  else
    stages[t->current]->propose(t->self[t->current], &t->room);
}

static int take(void *self, handover *h) {
  runner *t = self;
  if (h->run->stage != STAGE_NOISE)
    return follow(t, stages[t->current]->take(t->self[t->current], &t->room));
  if (!noise_take(&h->noise, h->run)) return GOING;
  return t->is_interrupted ? enter(t, &random_steps, ONWARD) : next_contender(t);
}

const strategy subspaces_strategy = {sizeof(runner), open_fields, begin, propose, take};
