/* The order of the stages, between which the noise is measured again whenever it is stale. */
#include "solvers/subspace/subspace_method.h"

#include "host/host.h"
#include "solvers/subspace/state.h"

/* Subspaces go first for this share of the cost of a whole gradient, which buys nothing until it is
   complete. */
#define FIRST_ALLOTMENT 0.75

enum {
  FIRST_LENGTH,
  RANDOM_STEPS,
  GROUP_SPLITTING,
  DIAGONAL_STEP,
  RANK_TEST,
  KEPT_SUBSPACE,
  STAGES
};

static const stage *const stages[STAGES] = {&first_step_length, &random_steps, &group_splitting,
                                            &diagonal_step,     &rank_test,    &kept_subspace};

typedef struct {
  subspaces shared;
  stage_runner stages;
  /* While the noise is measured, whether the stage that last ran goes on after that. */
  int is_interrupted;
} runner;

/* Groups are hashed directions, and the user may have asked for others. */
static int may_learn(const settings *set) {
  return may_leave_subspaces(set) && set->directions == HASHED;
}

static void open_fields(runner *t, search *s) {
  subspaces *own = &t->shared;
  store *st = store_within(s->store, "subspaces.");
  const double allotment = FIRST_ALLOTMENT * (double)s->domain.n;
  *own = (subspaces){.search = s};
  line_open(&own->line, st);
  store_real(st, "longest_step", &own->longest_step, 0);
  store_real(st, "hold", &own->hold, 0);
  store_real(st, "handover_at", &own->handover_at,
             may_leave_subspaces(&s->settings) ? allotment : INFINITY);
  own->workspace = store_reals(st, "workspace", s->domain.n);
  contest_open(own);
  store_flag(st, "is_interrupted", &t->is_interrupted);
  stages_open(&t->stages, stages, STAGES, own, s, st);
}

static int follow(runner *t, int outcome);

static int enter(runner *t, int k, int how) { return follow(t, stages_begin(&t->stages, k, how)); }

static int measure_noise(runner *t, int is_interrupted) {
  t->is_interrupted = is_interrupted;
  t->shared.search->label = STAGE_NOISE;
  measurement_begin(t->shared.search);
  return GOING;
}

static int next_contender(runner *t) {
  subspaces *own = &t->shared;
  const contest *c = &own->contest;
  if (contest_is_over(own)) return SUBSPACE_SPENT;
  if (noise_is_stale(own->search)) return measure_noise(t, 0);
  if (rank_test_is_due(own)) return enter(t, RANK_TEST, AFRESH);
  if (contest_next(own) == KEPT)
    return enter(t, KEPT_SUBSPACE, c->last == KEPT && !c->has_stalled ? ONWARD : AFRESH);
  if (contest_next(own) == SPLITTING) return enter(t, GROUP_SPLITTING, AFRESH);
  if (own->search->step_length == 0) return enter(t, FIRST_LENGTH, AFRESH);
  return enter(t, RANDOM_STEPS, c->last == RANDOM ? ONWARD : AFRESH);
}

static int after_first_step(runner *t, int outcome) {
  const settings *set = &t->shared.search->settings;
  if (outcome == ON_COSTLY_KINK && may_learn(set)) return enter(t, GROUP_SPLITTING, INSISTENTLY);
  if (outcome != DONE && may_leave_subspaces(set)) return SUBSPACE_SPENT;
  return outcome == FLAT ? SEARCH_FLAT : enter(t, RANDOM_STEPS, AFRESH);
}

static int follow(runner *t, int outcome) {
  search *s = t->shared.search;
  const steep_variables *v = &t->shared.contest.steep;
  if (outcome == GOING) return GOING;
  if (t->shared.contest.is_open) findings_list_steep(&s->findings, v->members, v->count);
  if (t->stages.current == FIRST_LENGTH) return after_first_step(t, outcome);
  switch (outcome) {
  case IMPROVED:
    return enter(t, DIAGONAL_STEP, AFRESH);
  case NOISE_STALE:
    return measure_noise(t, 1);
  case DROWNED:
    return SUBSPACE_DROWNED;
  case RETURNED:
    return STEPS_RETURNED;
  case STALLED:
  case SPENT:
    return may_leave_subspaces(&s->settings) ? SUBSPACE_SPENT : SEARCH_FAILED;
  default:
    return next_contender(t);
  }
}

static int begin(runner *t, search *s, int how) {
  if (how == AFRESH)
    return enter(t, may_learn(&s->settings) ? GROUP_SPLITTING : FIRST_LENGTH, AFRESH);
  contest_end(&t->shared);
  return enter(t, RANDOM_STEPS, how == AS_REQUESTED ? PERTURBED : ON_ROUNDING);
}

static void propose(runner *t, search *s) {
  if (s->label == STAGE_NOISE)
    measurement_propose(s);
  else
    stages_propose(&t->stages);
}

static int take(runner *t, search *s) {
  if (s->label != STAGE_NOISE) return follow(t, stages_take(&t->stages));
  if (!measurement_take(s)) return GOING;
  return t->is_interrupted ? enter(t, RANDOM_STEPS, ONWARD) : next_contender(t);
}

DEFINE_STAGE(subspace_solver, NONE, runner, open_fields, begin, propose, take, go_on_at_once);
