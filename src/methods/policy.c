/* Which stage runs when. It never looks at the budget, so a longer run only continues a shorter
   one. CONTRIBUTING.md draws it. */
#include "methods/policy.h"

#include "numerics/alternation.h"

/* With this many variables random steps go first, since a whole gradient buys nothing until it is
   complete. They take this share of its cost. */
#define MANY_VARIABLES 64
#define FIRST_ALLOTMENT 0.75
/* A descent is tried again once the noise has fallen by this factor. */
#define QUIETER 5
/* Every so many failures in a row, a spell of random steps replaces the restart. */
#define SPELL_EVERY 4
/* More values that were not finite than one line search meets at an edge. */
#define WALLED 20

static int may_step_at_random(const search *s) {
  return s->run->settings.method != METHOD_QUASI_NEWTON;
}

static int may_descend(const search *s) {
  const settings *set = &s->run->settings;
  return set->method == METHOD_QUASI_NEWTON || (set->method == METHOD_AUTO && !set->has_prox);
}

static int may_not_descend(const search *s) { return !may_descend(s); }

static int descends_first(const search *s) {
  return may_descend(s) && (!may_step_at_random(s) || s->run->domain.n < MANY_VARIABLES);
}

static int is_quiet(const search *s) { return !is_noisy(s); }

static int ends_spell(const search *s) { return s->has_coordinates && is_quiet(s); }

static int is_quieter(const search *s) { return s->noise.level < s->noise_at_handover / QUIETER; }

static int needs_noise(const search *s) { return noise_is_stale(&s->noise, s->run); }

static int needs_averaging(const search *s) { return is_noisy(s) && may_step_at_random(s); }

/* An edge of the region where the objective is finite stops a descent, unless it lies along the
   axes; random steps slide along it. */
static int needs_spell(const search *s) {
  const int walled = s->run->gate.not_finite > s->not_finite_before + WALLED && !isnan(s->rise);
  return may_step_at_random(s) && (s->failures % SPELL_EVERY == SPELL_EVERY - 1 || walled);
}

/* clang-format off */
static const transition transitions[] = {
  {&noise_at_start,           DONE,           descends_first,   &zero_kink_test,           AFRESH},
  {&noise_at_start,           DONE,           NULL,             &first_step_length,        AFRESH},
  {&first_step_length,        DONE,           NULL,             &random_steps,             AFRESH},
  {&first_step_length,        ON_COSTLY_KINK, may_descend,      &block_coordinate_descent, AFRESH},
  {&first_step_length,        ON_COSTLY_KINK, NULL,             &random_steps,             AFRESH},
  {&first_step_length,        FLAT,           may_descend,      &zero_kink_test,           AFRESH},
  {&first_step_length,        FLAT,           NULL,             &surrender,                AFRESH},
  {&block_coordinate_descent, SPENT,          NULL,             &zero_kink_test,           AFRESH},

  {&random_steps,             DONE,           NULL,             &noise_in_random_steps,    AFRESH},
  {&random_steps,             RETURNED,       NULL,             &success,                  AFRESH},
  {&random_steps,             STALLED,        may_not_descend,  &stall,                    AFRESH},
  {&random_steps,             STALLED,        ends_spell,       &restart,                  AFRESH},
  {&random_steps,             STALLED,        NULL,             &zero_kink_test,           AFRESH},
  {&random_steps,             SPENT,          ends_spell,       &restart,                  AFRESH},
  {&random_steps,             SPENT,          NULL,             &zero_kink_test,           AFRESH},
  {&noise_in_random_steps,    DONE,           is_quieter,       &zero_kink_test,           AFRESH},
  {&noise_in_random_steps,    DONE,           NULL,             &random_steps,             ONWARD},

  {&zero_kink_test,           DONE,           NULL,             &bfgs,                     AFRESH},
  {&bfgs,                     DONE,           NULL,             &next_descent_step,        AFRESH},
  {&bfgs,                     RETURNED,       is_quiet,         &success,                  AFRESH},
  {&bfgs,                     RETURNED,       NULL,             &noise_at_stall,           AFRESH},
  {&bfgs,                     STALLED,        NULL,             &noise_at_stall,           AFRESH},
  {&implicit_filtering,       DONE,           NULL,             &next_descent_step,        AFRESH},
  {&implicit_filtering,       RESCALED,       NULL,             &bfgs,                     IN_NEW_UNITS},
  {&noise_in_descent,         DONE,           NULL,             &next_descent_step,        AFRESH},
  {&next_descent_step,        DONE,           needs_noise,      &noise_in_descent,         AFRESH},
  {&next_descent_step,        DONE,           filtering_is_due, &implicit_filtering,       AFRESH},
  {&next_descent_step,        DONE,           NULL,             &bfgs,                     ONWARD},

  {&noise_at_stall,           DONE,           needs_averaging,  &random_steps,             UNDER_NOISE},
  {&noise_at_stall,           DONE,           is_level,         &success,                  AFRESH},
  {&noise_at_stall,           DONE,           NULL,             &stall,                    AFRESH},
  {&stall,                    STALLED,        NULL,             &surrender,                AFRESH},
  {&stall,                    DONE,           may_not_descend,  &random_steps,             PUSHED},
  {&stall,                    DONE,           needs_spell,      &random_steps,             FOR_A_SPELL},
  {&stall,                    DONE,           NULL,             &restart,                  AFRESH},
  {&restart,                  DONE,           NULL,             &bfgs,                     PUSHED},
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
