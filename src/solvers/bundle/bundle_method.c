/* The order of the stages. The first descent of a run begins with a test for kinks at zero. Then
   its steps take turns with implicit filtering, unless there are constraints, and between steps the
   noise is measured if it is stale. */
#include "solvers/bundle/bundle_method.h"

#include "host/host.h"
#include "search/linearised.h"
#include "solvers/bundle/state.h"

enum { STEPPING, FILTERING, SIZING, STAGES };

static const stage *const stages[STAGES] = {&steps, &implicit_filtering, &size_sweeps};

typedef struct {
  descent shared;
  stage_runner stages;
  /* Whether it has ever begun without a perturbation. */
  int has_begun;
} runner;

static void open_fields(runner *t, search *s) {
  descent *own = &t->shared;
  store *st = store_within(s->store, "descent.");
  need_scales(s);
  *own = (descent){.search = s};
  sweep_open(&own->sweep, st, s->domain.n, s->has_mattered);
  line_open(&own->line, st);
  metric_open(&own->metric, st, &s->domain.machine, s->domain.n,
              linearised_rows(s) > 0 && !has_dense_direction(s));
  alternation_open(&own->alternation, s);
  own->direction = store_reals(st, "direction", s->domain.n);
  store_real(st, "promised", &own->promised, 0);
  store_flag(st, "has_sized", &own->has_sized);
  store_flag(st, "has_begun", &t->has_begun);
  stages_open(&t->stages, stages, STAGES, own, s, st);
}

static int step(runner *t, int how) { return stages_begin(&t->stages, STEPPING, how); }

static int next_step(runner *t) {
  descent *own = &t->shared;
  if (noise_is_stale(own->search)) {
    own->search->label = STAGE_NOISE;
    measurement_begin(own->search);
    return GOING;
  }
  if (!filtering_is_due(own) || linearised_rows(own->search) > 0) return step(t, ONWARD);
  return stages_begin(&t->stages, FILTERING, AFRESH);
}

static int begin(runner *t, search *s, int how) {
  const int is_first = !t->has_begun;
  const int is_warm = how == AS_REQUESTED && s->request.is_warm;
  if (is_warm && is_trial(s)) return step(t, RECALLED);
  if (how == AS_REQUESTED && is_trial(s)) {
    for (size_t i = 0; i < s->domain.n; i++) s->scale[i] = trial_perturbation(s, i);
    return step(t, PERTURBED);
  }
  t->has_begun = 1;
  if (how != DESCENT_ONWARD) search_return_to_best(s);
  if (!is_warm) reset_scales(s);
  trial_cancel(s);
  if (s->has_guess) metric_guess(&t->shared.metric, s->guess);
  s->has_guess = 0;
  if (!is_first || !zero_test_suits(s)) return step(t, AFRESH);
  s->label = STAGE_ZERO_TEST;
  return GOING;
}

static void propose(runner *t, search *s) {
  switch (s->label) {
  case STAGE_NOISE:
    measurement_propose(s);
    break;
  case STAGE_ZERO_TEST:
    zero_test_propose(&t->shared);
    break;
  default:
    stages_propose(&t->stages);
  }
}

static int take(runner *t, search *s) {
  const int at = s->label;
  if (at == STAGE_NOISE) return measurement_take(s) ? next_step(t) : GOING;
  if (at == STAGE_ZERO_TEST) {
    zero_test_take(&t->shared);
    return step(t, AFRESH);
  }
  switch (stages_take(&t->stages)) {
  case DONE:
    return t->stages.current == SIZING ? step(t, SIZED) : next_step(t);
  case UNEVEN:
    return stages_begin(&t->stages, SIZING, 0) == GOING ? GOING : step(t, SIZED);
  case RESCALED:
    return step(t, IN_NEW_UNITS);
  case STALLED:
    return DESCENT_STALLED;
  case AT_REST:
    return DESCENT_AT_REST;
  }
  return GOING;
}

DEFINE_STAGE(bundle_solver, NONE, runner, open_fields, begin, propose, take, go_on_at_once);
