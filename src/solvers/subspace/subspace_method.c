/* The order of the stages, between which the noise is measured again whenever it is stale. */
#include "solvers/subspace/subspace_method.h"

#include "host/host.h"
#include "solvers/subspace/duel.h"
#include "solvers/subspace/state.h"

/* Subspaces go first for this share of the cost of a whole gradient, which buys nothing until it is
   complete. */
#define FIRST_ALLOTMENT 0.75

enum {
  SUMMED_SLOPES,
  FIRST_LENGTH,
  RANDOM_STEPS,
  GROUP_SPLITTING,
  DIAGONAL_STEP,
  RANK_TEST,
  KEPT_SUBSPACE,
  PROXIMAL_DESCENT,
  STAGES
};

static const stage *const stages[STAGES] = {&summed_slopes,   &first_step_length, &random_steps,
                                            &group_splitting, &diagonal_step,     &rank_test,
                                            &kept_subspace,   &proximal_descent};

typedef struct {
  subspaces shared;
  stage_runner stages;
  duel duel;
  /* While the noise is measured, whether the stage that last ran goes on after that. */
  int is_interrupted;
  /* Whether it is only to open the search; and whether the sum has only made way for a round of
     splitting. */
  int only_opens, may_sum_on;
  /* Where the sum began, until splitting has been tried from there; the value is then infinite. And
     what the sum gained. */
  double *start, start_value, summed_gain;
} runner;

/* Groups are hashed directions, and the user may have asked for others. */
static int may_learn(const settings *set) {
  return may_leave_subspaces(set) && set->directions == HASHED;
}

/* It takes forward differences, which random values would drown. */
int may_sum_slopes(const search *s) {
  const settings *set = &s->settings;
  return set->method == METHOD_AUTO && set->directions == HASHED && set->difference != CENTRAL &&
         s->noise.scatter == 0;
}

static int may_descend(const search *s) {
  return s->settings.has_prox && may_sum_slopes(s) && !is_noisy(s);
}

/* Under a penalty no value bears a return out, and random steps could return to the minimum of a
   smoothed kink. The penalty may come to light only in their trial. */
static int needs_descent_for_trial(const search *s) {
  return s->trusts_estimates && may_descend(s);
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
  duel_open(&t->duel, st);
  store_flag(st, "is_interrupted", &t->is_interrupted);
  store_flag(st, "only_opens", &t->only_opens);
  store_flag(st, "may_sum_on", &t->may_sum_on);
  t->start = store_reals(st, "start", may_learn(&s->settings) ? s->domain.n : 0);
  store_real(st, "start_value", &t->start_value, INFINITY);
  store_real(st, "summed_gain", &t->summed_gain, 0);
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

static int next_duellist(runner *t, int has_stalled) {
  search *s = t->shared.search;
  t->shared.handover_at = duel_next(&t->duel, s, has_stalled);
  const int k = t->duel.descent_runs ? PROXIMAL_DESCENT
                : s->step_length > 0 ? RANDOM_STEPS
                                     : FIRST_LENGTH;
  if (k == t->stages.current) return enter(t, k, ONWARD);
  search_return_to_best(s);
  s->prox_step = NAN;
  return enter(t, k, AFRESH);
}

/* The sum has moved every variable. If only a few are steep, that would have to be undone for the
   others, and the start also hints at their sizes. So a short sum keeps its best point, but the
   search goes on from the start. */
static int after_sum(runner *t, int outcome) {
  subspaces *own = &t->shared;
  search *s = own->search;
  if (s->settings.has_prox) {
    duel_begin(&t->duel, s, s->calls > FIRST_ALLOTMENT * (double)s->domain.n);
    return next_duellist(t, 0);
  }
  if (own->contest.is_on) {
    contest_note_pause(own);
    return next_contender(t);
  }
  if (s->calls >= own->handover_at ||
      (t->only_opens && outcome == DONE && s->value < t->start_value))
    return SUBSPACE_SPENT;
  t->may_sum_on = outcome == YIELDED;
  t->summed_gain = t->start_value - s->best.value;
  search_move_to(s, t->start, t->start_value);
  return t->only_opens ? SUBSPACE_OPENED : enter(t, GROUP_SPLITTING, AFRESH);
}

static int after_first_splitting(runner *t) {
  search *s = t->shared.search;
  const contest *c = &t->shared.contest;
  const int is_even = c->rest == REST_EVEN && c->steep.count == 0 && !c->has_zero_kinks;
  if (c->flat_looks > 0 && contest_next(&t->shared) == SPLITTING)
    return enter(t, GROUP_SPLITTING, AFRESH);
  t->start_value = INFINITY;
  if (s->value > s->best.value)
    search_return_to_best(s);
  else if (c->steep.count > 0)
    s->findings.steep_gain += t->summed_gain;
  return t->may_sum_on && is_even ? enter(t, SUMMED_SLOPES, ONWARD) : next_contender(t);
}

static int after_first_step(runner *t, int outcome) {
  const settings *set = &t->shared.search->settings;
  if (outcome == ON_COSTLY_KINK && may_learn(set)) return enter(t, GROUP_SPLITTING, INSISTENTLY);
  if (outcome != DONE && may_leave_subspaces(set)) return SUBSPACE_SPENT;
  return outcome == FLAT ? SEARCH_FLAT : enter(t, RANDOM_STEPS, AFRESH);
}

/* Random steps can average away the noise that has stalled the descent. */
static int after_stall(runner *t) {
  subspaces *own = &t->shared;
  search *s = own->search;
  const int is_duelling = own->handover_at < INFINITY;
  if (may_leave_subspaces(&s->settings)) return SUBSPACE_SPENT;
  if (t->stages.current == RANDOM_STEPS) return is_duelling ? next_duellist(t, 1) : SEARCH_FAILED;
  own->handover_at = INFINITY;
  return is_noisy(s) ? enter(t, RANDOM_STEPS, AFRESH) : SEARCH_FAILED;
}

static int follow(runner *t, int outcome) {
  search *s = t->shared.search;
  const steep_variables *v = &t->shared.contest.steep;
  if (outcome == GOING) return GOING;
  if (t->shared.contest.is_open) findings_list_steep(&s->findings, v->members, v->count);
  if (t->stages.current == SUMMED_SLOPES) return after_sum(t, outcome);
  if (t->stages.current == FIRST_LENGTH) return after_first_step(t, outcome);
  switch (outcome) {
  case IMPROVED:
    return enter(t, DIAGONAL_STEP, AFRESH);
  case NOISE_STALE:
    return measure_noise(t, 1);
  case DROWNED:
    return SUBSPACE_DROWNED;
  case FLAT:
    t->shared.handover_at = INFINITY;
    return is_trial(s) ? enter(t, RANDOM_STEPS, PERTURBED) : enter(t, FIRST_LENGTH, AFRESH);
  case RETURNED:
    return t->stages.current == RANDOM_STEPS && needs_descent_for_trial(s) ? SEARCH_FAILED
                                                                           : STEPS_RETURNED;
  case STALLED:
    return after_stall(t);
  case SPENT:
    return s->settings.has_prox ? next_duellist(t, 0) : SUBSPACE_SPENT;
  default:
    return t->start_value < INFINITY ? after_first_splitting(t) : next_contender(t);
  }
}

static int begin_afresh(runner *t, search *s) {
  if (!may_sum_slopes(s))
    return enter(t, may_learn(&s->settings) ? GROUP_SPLITTING : FIRST_LENGTH, AFRESH);
  if (may_learn(&s->settings)) {
    vector_copy(&s->domain.machine, t->start, s->x, s->domain.n);
    t->start_value = s->value;
  }
  return enter(t, SUMMED_SLOPES, AFRESH);
}

/* The descent and random steps jam in different places, so they take turns at trials. */
static int begin(runner *t, search *s, int how) {
  contest_end(&t->shared);
  if (s->settings.has_prox) t->shared.handover_at = INFINITY;
  t->only_opens = how == SUBSPACE_OPENING;
  t->start_value = INFINITY;
  if (how == AFRESH || how == SUBSPACE_OPENING) return begin_afresh(t, s);
  if (how == SUBSPACE_ON_ROUNDING) return enter(t, RANDOM_STEPS, ON_ROUNDING);
  const int descends =
      needs_descent_for_trial(s) || (may_descend(s) && s->request.attempts % 2 == 0);
  return enter(t, descends ? PROXIMAL_DESCENT : RANDOM_STEPS, PERTURBED);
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
