/* Which stage runs when. It never looks at the budget, so a longer run only continues a shorter
   one. CONTRIBUTING.md draws it. */
#include "methods/policy.h"

#include "numerics/alternation.h"
#include "numerics/contest.h"
#include "numerics/linearised.h"

/* Up to this many variables, fitting a quadratic costs little beside an evaluation's worth. */
#define FEW_VARIABLES 16
/* With this many, random steps go first, since a whole gradient buys nothing until it is complete.
   They take this share of its cost. */
#define MANY_VARIABLES 128
#define FIRST_ALLOTMENT 0.75
/* Under noise, a covariance can be learnt in time for this many variables; above, random steps gain
   more. A descent is tried again once the noise has fallen by the factor. */
#define LEARNABLE_UNDER_NOISE 12
#define QUIETER 5

static int may_step_at_random(const search *s) {
  return s->run->settings.method != METHOD_QUASI_NEWTON;
}

static int may_descend(const search *s) {
  const settings *set = &s->run->settings;
  return set->method == METHOD_QUASI_NEWTON || (set->method == METHOD_AUTO && !set->has_prox);
}

static int may_not_descend(const search *s) { return !may_descend(s); }

/* Where the subproblem would be too large, the usual stages work on repaired probes. */
static int has_linearised(const search *s) { return linearised_rows(s->run) > 0; }

static int descends_first(const search *s) {
  return may_descend(s) && (!may_step_at_random(s) || s->run->domain.n < MANY_VARIABLES ||
                            s->has_coordinates || has_linearised(s));
}

/* A model takes one point at a time, and needs every variable free of constraints. */
static int models_first(const search *s) {
  const domain *d = &s->run->domain;
  int suits = descends_first(s) && d->n <= FEW_VARIABLES && s->run->settings.width == 1 &&
              !s->run->feasibility.constraints;
  for (size_t i = 0; suits && i < d->n; i++) suits = unit_of(d, i) > 0;
  return suits;
}

/* Groups are hashed directions, and the user may have asked for others. */
static int may_learn(const search *s) {
  return may_descend(s) && s->run->settings.directions == HASHED;
}

/* The named losses are convex, and their model has no maximum. */
static int has_residuals(const search *s) {
  const settings *set = &s->run->settings;
  return set->method == METHOD_AUTO && may_learn(s) && set->loss.kind != NO_LOSS &&
         (!set->maximize || set->loss.kind == LOSS_FUNCTION);
}

static int model_holds(const search *s) { return s->trusts_model; }

static int model_confirms(const search *s) { return model_holds(s) && s->failures == 0; }

static int kept_is_next(const search *s) { return contest_next(s) == KEPT; }

static int kept_goes_on(const search *s) {
  return kept_is_next(s) && s->contest.last == KEPT && !s->contest.has_stalled;
}

static int splits_next(const search *s) { return contest_next(s) == SPLITTING; }

static int lacks_step(const search *s) { return s->step_length == 0; }

static int random_goes_on(const search *s) { return s->contest.last == RANDOM; }

static int is_quiet(const search *s) { return !is_noisy(s); }

static int is_quieter(const search *s) { return s->noise.level < s->noise_at_handover / QUIETER; }

static int needs_noise(const search *s) { return noise_is_stale(&s->noise, s->run); }

/* Rounding that has twice stopped the search at one value is a step, not noise. */
static int is_rough(const search *s) {
  const gate *g = &s->run->gate;
  return is_noisy(s) && (g->scatter > 0 || g->local_value < s->value_at_handover);
}

static int is_wide_rough(const search *s) {
  return is_rough(s) && may_step_at_random(s) && s->run->domain.n > LEARNABLE_UNDER_NOISE;
}

/* Two descents jam at one wall alike, and on any ridge every other try is of the other kind. */
static int needs_ranks(const search *s) {
  return s->at_wall || (s->failures > 0 && s->failures % 2 == 0);
}

static int is_confirmed(const search *s) {
  return has_agreed(s) && !s->runaway && !s->has_steps && is_quiet(s);
}

static int is_global(const search *s) { return s->run->settings.global; }

/* clang-format off */
static const transition transitions[] = {
  {&starting,                DONE,           has_residuals,    &residual_model,          AFRESH},
  {&starting,                DONE,           models_first,     &trust_region,            AFRESH},
  {&starting,                DONE,           NULL,             &noise_at_start,          AFRESH},
  {&trust_region,            DONE,           NULL,             &noise_at_start,          AFRESH},
  {&noise_at_start,          DONE,           descends_first,   &zero_kink_test,          AFRESH},
  {&noise_at_start,          DONE,           may_learn,        &group_splitting,         AFRESH},
  {&noise_at_start,          DONE,           NULL,             &first_step_length,       AFRESH},
  {&first_step_length,       DONE,           NULL,             &random_steps,            AFRESH},
  {&first_step_length,       ON_COSTLY_KINK, may_learn,        &group_splitting,         INSISTENTLY},
  {&first_step_length,       ON_COSTLY_KINK, may_descend,      &zero_kink_test,          AFRESH},
  {&first_step_length,       ON_COSTLY_KINK, NULL,             &random_steps,            AFRESH},
  {&first_step_length,       FLAT,           may_descend,      &zero_kink_test,          AFRESH},
  {&first_step_length,       FLAT,           NULL,             &surrender,               AFRESH},
  {&retired,                 DONE,           may_learn,        &group_splitting,         INSISTENTLY},
  {&retired,                 DONE,           NULL,             &zero_kink_test,          AFRESH},

  {&residual_model,          DONE,           NULL,             &exact_fit,               AFRESH},
  {&exact_fit,               DONE,           NULL,             &global_restart,          AFRESH},
  {&residual_model,          RETURNED,       NULL,             &ray_test,                AFRESH},
  {&residual_model,          STALLED,        is_global,        &global_restart,          AFRESH},
  {&residual_model,          STALLED,        NULL,             &noise_at_stall,          AFRESH},
  {&residual_model,          YIELDED,        NULL,             &noise_at_start,          AFRESH},

  {&group_splitting,         IMPROVED,       NULL,             &diagonal_step,           AFRESH},
  {&group_splitting,         DONE,           NULL,             &next_subspace,           AFRESH},
  {&diagonal_step,           DONE,           NULL,             &next_subspace,           AFRESH},
  {&kept_subspace,           DONE,           NULL,             &next_subspace,           AFRESH},
  {&next_subspace,           DONE,           contest_is_over,  &zero_kink_test,          AFRESH},
  {&next_subspace,           DONE,           needs_noise,      &noise_between_subspaces, AFRESH},
  {&noise_between_subspaces, DONE,           NULL,             &next_subspace,           AFRESH},
  {&next_subspace,           DONE,           rank_test_is_due, &rank_test,               AFRESH},
  {&rank_test,               DONE,           NULL,             &next_subspace,           AFRESH},
  {&next_subspace,           DONE,           kept_goes_on,     &kept_subspace,           ONWARD},
  {&next_subspace,           DONE,           kept_is_next,     &kept_subspace,           AFRESH},
  {&next_subspace,           DONE,           splits_next,      &group_splitting,         AFRESH},
  {&next_subspace,           DONE,           lacks_step,       &first_step_length,       AFRESH},
  {&next_subspace,           DONE,           random_goes_on,   &random_steps,            ONWARD},
  {&next_subspace,           DONE,           NULL,             &random_steps,            AFRESH},

  {&random_steps,            YIELDED,        NULL,             &next_subspace,           AFRESH},
  {&random_steps,            NOISE_STALE,    NULL,             &noise_in_random_steps,   AFRESH},
  {&random_steps,            RETURNED,       NULL,             &success,                 AFRESH},
  {&random_steps,            STALLED,        may_not_descend,  &stall,                   AFRESH},
  {&random_steps,            STALLED,        NULL,             &zero_kink_test,          AFRESH},
  {&random_steps,            SPENT,          NULL,             &zero_kink_test,          AFRESH},
  {&noise_in_random_steps,   DONE,           is_quieter,       &zero_kink_test,          AFRESH},
  {&noise_in_random_steps,   DONE,           NULL,             &random_steps,            ONWARD},

  {&zero_kink_test,          DONE,           has_linearised,   &feasible_descent,        AFRESH},
  {&feasible_descent,        RETURNED,       is_quiet,         &ray_test,                AFRESH},
  {&feasible_descent,        RETURNED,       NULL,             &noise_at_stall,          AFRESH},
  {&feasible_descent,        STALLED,        is_global,        &global_restart,          AFRESH},
  {&feasible_descent,        STALLED,        NULL,             &noise_at_stall,          AFRESH},
  {&zero_kink_test,          DONE,           NULL,             &bfgs,                    AFRESH},
  {&bfgs,                    DONE,           NULL,             &next_descent_step,       AFRESH},
  {&bfgs,                    RETURNED,       is_quiet,         &ray_test,                AFRESH},
  {&bfgs,                    RETURNED,       NULL,             &noise_at_stall,          AFRESH},
  {&bfgs,                    STALLED,        is_global,        &global_restart,          AFRESH},
  {&bfgs,                    STALLED,        NULL,             &noise_at_stall,          AFRESH},
  {&implicit_filtering,      DONE,           NULL,             &next_descent_step,       AFRESH},
  {&implicit_filtering,      RESCALED,       NULL,             &bfgs,                    IN_NEW_UNITS},
  {&noise_in_descent,        DONE,           NULL,             &next_descent_step,       AFRESH},
  {&next_descent_step,       DONE,           needs_noise,      &noise_in_descent,        AFRESH},
  {&next_descent_step,       DONE,           filtering_is_due, &implicit_filtering,      AFRESH},
  {&next_descent_step,       DONE,           NULL,             &bfgs,                    ONWARD},

  {&noise_at_stall,          DONE,           is_wide_rough,    &random_steps,            UNDER_NOISE},
  {&noise_at_stall,          DONE,           is_rough,         &evolution_strategy,      UNDER_NOISE},
  {&noise_at_stall,          DONE,           is_level,         &ray_test,                AFRESH},
  {&noise_at_stall,          DONE,           NULL,             &stall,                   AFRESH},
  {&stall,                   STALLED,        NULL,             &surrender,               AFRESH},
  {&stall,                   DONE,           may_not_descend,  &random_steps,            PUSHED},
  {&stall,                   DONE,           NULL,             &coordinate_poll,         AFRESH},
  {&coordinate_poll,         FLAT,           NULL,             &plateau_search,          AFRESH},
  {&coordinate_poll,         DONE,           NULL,             &unconfirmed,             AFRESH},
  {&plateau_search,          IMPROVED,       model_holds,      &residual_model,          AFRESH},
  {&plateau_search,          IMPROVED,       NULL,             &zero_kink_test,          AFRESH},
  {&plateau_search,          FLAT,           NULL,             &evolution_strategy,      WIDELY},
  {&plateau_search,          DONE,           NULL,             &unconfirmed,             AFRESH},
  {&unconfirmed,             DONE,           needs_ranks,      &evolution_strategy,      AFRESH},
  {&unconfirmed,             DONE,           model_confirms,   &residual_model,          PUSHED},
  {&unconfirmed,             DONE,           NULL,             &restart,                 AFRESH},
  {&restart,                 DONE,           has_linearised,   &feasible_descent,        PUSHED},
  {&restart,                 DONE,           NULL,             &bfgs,                    PUSHED},

  {&evolution_strategy,      NOISE_STALE,    NULL,             &noise_in_evolution,      AFRESH},
  {&evolution_strategy,      UNOBSTRUCTED,   NULL,             &zero_kink_test,          AFRESH},
  {&evolution_strategy,      DONE,           is_global,        &global_restart,          AFRESH},
  {&evolution_strategy,      STALLED,        is_global,        &global_restart,          AFRESH},
  {&evolution_strategy,      DONE,           is_confirmed,     &ray_test,                AFRESH},
  {&evolution_strategy,      DONE,           NULL,             &stall,                   AFRESH},
  {&evolution_strategy,      STALLED,        NULL,             &stall,                   AFRESH},
  {&noise_in_evolution,      DONE,           is_quiet,         &zero_kink_test,          AFRESH},
  {&noise_in_evolution,      DONE,           NULL,             &evolution_strategy,      ONWARD},

  {&ray_test,                DONE,           NULL,             &success,                 AFRESH},
  {&ray_test,                IMPROVED,       NULL,             &zero_kink_test,          AFRESH},
  {&ray_test,                FLAT,           NULL,             &surrender,               AFRESH},
  {&success,                 DONE,           NULL,             &global_restart,          AFRESH},
  {&surrender,               DONE,           NULL,             &global_restart,          AFRESH},
  {&global_restart,          FOR_POPULATION, NULL,             &evolution_strategy,      GLOBALLY},
  {&global_restart,          DONE,           model_holds,      &residual_model,          AFRESH},
  {&global_restart,          DONE,           NULL,             &zero_kink_test,          AFRESH},
};
/* clang-format on */

#define TRANSITIONS (sizeof transitions / sizeof *transitions)

const transition *policy_next(const stage *from, stage_outcome outcome, const search *s) {
  static const transition unforeseen = {.to = &surrender};
  for (const transition *t = transitions; t < transitions + TRANSITIONS; t++)
    if (t->from == from && t->outcome == outcome && (!t->condition || t->condition(s))) return t;
  return &unforeseen;
}

const stage *policy_stage(int id) {
  for (const transition *t = transitions; t < transitions + TRANSITIONS; t++) {
    if (t->from->id == id) return t->from;
    if (t->to->id == id) return t->to;
  }
  return NULL;
}

double policy_first_allotment(const search *s) {
  return may_descend(s) ? FIRST_ALLOTMENT * (double)s->run->domain.n : INFINITY;
}
