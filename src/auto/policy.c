/* The policy never looks at the budget, so a longer run only continues a shorter one. */
#include "auto/policy.h"

#include "auto/averaging/averaging.h"
#include "auto/descent/descent.h"
#include "auto/lattice/lattice.h"
#include "auto/quadratic/quadratic.h"
#include "auto/residuals/residuals.h"
#include "auto/restarts/restarts.h"
#include "auto/sampling/sampling.h"
#include "auto/scouts/scouts.h"
#include "auto/shared/progress.h"
#include "auto/subspaces/subspaces.h"
#include "auto/survey/survey.h"
#include "auto/verdict/verdict.h"
#include "probes/linearised.h"

/* Up to this many variables, fitting a quadratic costs little beside an evaluation's worth. */
#define FEW_VARIABLES LARGEST_GUESS
/* With this many, subspaces go first, since a whole gradient buys nothing until it is complete. */
#define MANY_VARIABLES 128
/* Under constraints they go first above this many, and under many of those above the second. */
#define MANY_IF_CONSTRAINED 400
#define MANY_IF_HEMMED_IN 10000
/* Noise is heavy if it takes this share of the variables' size to get clear of it. */
#define HEAVY_REACH 0.3
/* Under noise or rounding, a covariance can be learnt in time for this many variables; above,
   random steps gain more. */
#define LEARNABLE_UNDER_NOISE 12

#define ANY (-1)

const strategy *const strategies[STRATEGIES] = {
    [SURVEY] = &survey_strategy,       [QUADRATIC] = &quadratic_strategy,
    [RESIDUALS] = &residuals_strategy, [SUBSPACES] = &subspaces_strategy,
    [DESCENT] = &descent_strategy,     [SAMPLING] = &sampling_strategy,
    [VERDICT] = &verdict_strategy,     [RESTARTS] = &restarts_strategy,
    [AVERAGING] = &averaging_strategy, [LATTICE] = &lattice_strategy,
    [SCOUTS] = &scouts_strategy};

static int is_quasi_newton(const handover *h) {
  return h->run->settings.method == METHOD_QUASI_NEWTON;
}

static int has_descended(const handover *h) { return h->has_scales; }

/* Only a descent makes use of linearised constraints. */
static size_t most_to_descend_first(const run *r) {
  if (linearised_rows(r) == 0) return MANY_VARIABLES - 1;
  return has_many_constraints(r) ? MANY_IF_HEMMED_IN : MANY_IF_CONSTRAINED;
}

static int affords_gradient(const handover *h) {
  const run *r = h->run;
  return may_leave_subspaces(&r->settings) &&
         (is_quasi_newton(h) || h->has_scales || r->domain.n <= most_to_descend_first(r));
}

/* The quadratic takes one point at a time, and needs every variable free of constraints. */
static int has_few_variables(const handover *h) {
  const run *r = h->run;
  int suits = affords_gradient(h) && r->domain.n <= FEW_VARIABLES && r->settings.width == 1 &&
              !r->feasibility.constraints;
  for (size_t i = 0; suits && i < r->domain.n; i++) suits = unit_of(&r->domain, i) > 0;
  return suits;
}

/* Noise too faint for its screen still makes the quadratic the better start. */
static int needs_model(const handover *h) { return h->stood_aside && h->noise.reach > 0; }

/* The named losses are convex, and their model has no maximum. */
static int has_residuals(const handover *h) {
  const settings *set = &h->run->settings;
  return set->method == METHOD_AUTO && !set->has_prox && set->directions == HASHED &&
         set->loss.kind != NO_LOSS && (!set->maximize || set->loss.kind == LOSS_FUNCTION);
}

static int is_wide(const handover *h) {
  return !is_quasi_newton(h) && h->run->domain.n > LEARNABLE_UNDER_NOISE;
}

/* An average of points that have been through `prox` has not. Random steps keep to a given `mu`. */
static int is_random(const handover *h) {
  const settings *set = &h->run->settings;
  return h->run->gate.scatter > 0 && h->noise.reach > 0 && !set->has_prox &&
         (!set->has_mu || may_leave_subspaces(set));
}

/* Faint noise leaves the first calls to the searches that are made for none. They would gain
   nothing from common seeds. */
static int is_very_random(const handover *h) {
  const run *r = h->run;
  return is_random(h) && (r->settings.has_common_seeds ||
                          h->noise.reach > HEAVY_REACH * typical_radius(&h->noise, r));
}

static int defeats_ranks(const handover *h) {
  return is_random(h) && (h->run->domain.n > LEARNABLE_UNDER_NOISE ||
                          has_episodes(&h->run->settings) || is_very_random(h));
}

static int is_averaged(const handover *h) { return h->run->gate.wants_means; }

static int model_holds(const handover *h) { return h->model_holds; }

static int is_quiet(const handover *h) {
  return !is_noisy(h) && !noise_is_stale(&h->noise, h->run);
}

static int has_whole(const handover *h) { return h->run->domain.whole.count > 0; }

/* The search on whole numbers makes its own restarts. */
static int is_global(const handover *h) { return h->run->settings.global && !has_whole(h); }

/* These are for the searches that it sends for. */
static int is_rough_errand(const handover *h) { return h->thoroughness == ROUGHLY && !is_trial(h); }

static int rest_is_enough(const handover *h) {
  return h->thoroughness != TO_VERDICT && !is_trial(h) && is_quiet(h);
}

static int is_first_fit(const handover *h) { return has_residuals(h) && !h->has_scales; }

static int needs_no_survey(const handover *h) {
  return has_descended(h) && h->noise.repeated && (h->noise.reach > 0 || !h->run->gate.scatter);
}

/* clang-format off */
static const transition policy[] = {
  {NO_STRATEGY, NEW_RUN,                scouts_suit,       SCOUTS,    AFRESH},
  {NO_STRATEGY, NEW_RUN,                has_residuals,     RESIDUALS, AFRESH},
  {NO_STRATEGY, NEW_RUN,                has_few_variables, QUADRATIC, AFRESH},
  {NO_STRATEGY, NEW_RUN,                NULL,              SURVEY,    AFRESH},
  {NO_STRATEGY, OLD_RUN,                is_averaged,       AVERAGING, AFRESH},
  {NO_STRATEGY, OLD_RUN,                model_holds,       RESIDUALS, AFRESH},
  {NO_STRATEGY, OLD_RUN,                has_descended,     DESCENT,   DESCENT_IN_SCALE},
  {NO_STRATEGY, OLD_RUN,                NULL,              SURVEY,    AFRESH},
  {NO_STRATEGY, NOISE_HAS_BEGUN,        NULL,              SURVEY,    AFRESH},
  {QUADRATIC,   QUADRATIC_DONE,         NULL,              SURVEY,    AFRESH},
  {SURVEY,      SURVEY_READY,           is_very_random,    AVERAGING, AFRESH},
  {SURVEY,      SURVEY_READY,           needs_model,       QUADRATIC, QUADRATIC_UNDER_NOISE},
  {SURVEY,      SURVEY_READY,           affords_gradient,  DESCENT,   AFRESH},
  {SURVEY,      SURVEY_READY,           NULL,              SUBSPACES, AFRESH},
  {SURVEY,      SURVEY_ROUGH,           defeats_ranks,     AVERAGING, AFRESH},
  {SURVEY,      SURVEY_ROUGH,           is_wide,           SUBSPACES, SUBSPACES_ON_ROUNDING},
  {SURVEY,      SURVEY_ROUGH,           NULL,              SAMPLING,  SAMPLING_UNDER_NOISE},
  {SURVEY,      SURVEY_SMOOTH,          NULL,              VERDICT,   AFTER_STALL},
  {RESIDUALS,   RESIDUALS_UNFIT,        NULL,              SURVEY,    AFRESH},
  {RESIDUALS,   RESIDUALS_MEASURED,     NULL,              VERDICT,   AFTER_SLOPES},
  {RESIDUALS,   ANY,                    is_global,         RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {RESIDUALS,   RESIDUALS_AT_REST,      NULL,              VERDICT,   AFTER_MODEL},
  {SUBSPACES,   SUBSPACES_DROWNED,      NULL,              AVERAGING, AFRESH},
  {SUBSPACES,   SUBSPACES_SPENT,        NULL,              DESCENT,   AFRESH},
  {SUBSPACES,   SUBSPACES_RETURNED,     NULL,              VERDICT,   AFTER_STEPS},
  {SUBSPACES,   SUBSPACES_STALLED,      NULL,              VERDICT,   AFTER_FAILURE},
  {SUBSPACES,   SUBSPACES_FLAT,         NULL,              VERDICT,   AFTER_NO_CHANGE},
  {DESCENT,     DESCENT_AT_REST,        is_global,         RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {DESCENT,     ANY,                    is_global,         RESTARTS,  AFRESH},
  {DESCENT,     ANY,                    is_correction,     VERDICT,   AFTER_DESCENT},
  {DESCENT,     DESCENT_AT_REST,        is_quiet,          VERDICT,   AFTER_DESCENT},
  {DESCENT,     ANY,                    NULL,              SURVEY,    SURVEY_AFTER_SEARCH},
  {SAMPLING,    SAMPLING_CLEAR,         NULL,              DESCENT,   AFRESH},
  {SAMPLING,    SAMPLING_DROWNED,       NULL,              AVERAGING, AVERAGING_ONWARD},
  {SAMPLING,    SAMPLING_SETTLED,       is_global,         RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {SAMPLING,    ANY,                    is_global,         RESTARTS,  AFRESH},
  {SAMPLING,    SAMPLING_SETTLED,       NULL,              VERDICT,   AFTER_SETTLING},
  {SAMPLING,    SAMPLING_STALLED,       NULL,              VERDICT,   AFTER_FAILURE},
  {VERDICT,     TRIAL_BY_STEPS,         NULL,              SUBSPACES, SUBSPACES_PUSHED},
  {VERDICT,     TRIAL_BY_MODEL,         NULL,              RESIDUALS, RESIDUALS_PUSHED},
  {VERDICT,     TRIAL_BY_SAME_MODEL,    NULL,              RESIDUALS, RESIDUALS_RECALLED},
  {VERDICT,     TRIAL_BY_DESCENT,       NULL,              DESCENT,   DESCENT_PUSHED},
  {VERDICT,     TRIAL_BY_SAME_DESCENT,  NULL,              DESCENT,   DESCENT_RECALLED},
  {VERDICT,     TRIAL_BY_RANKS,         NULL,              SAMPLING,  AFRESH},
  {VERDICT,     TRIAL_FAR_AROUND,       NULL,              SAMPLING,  SAMPLING_WIDELY},
  {VERDICT,     VERDICT_UNREPEATABLE,   NULL,              SURVEY,    AFRESH},
  {VERDICT,     VERDICT_UPHELD,         NULL,              RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {VERDICT,     VERDICT_WITHHELD,       NULL,              RESTARTS,  AFRESH},
  {VERDICT,     VERDICT_LACKS_SLOPES,   NULL,              RESIDUALS, RESIDUALS_FOR_SLOPES},
  {AVERAGING,   AVERAGING_CLEAR,        NULL,              SURVEY,    AFRESH},
  {AVERAGING,   AVERAGING_SPENT,        NULL,              RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {SCOUTS,      SCOUTS_FOUND,           NULL,              RESTARTS,  RESTARTS_AFTER_MINIMUM},
  {SCOUTS,      SCOUTS_DONE,            has_residuals,     RESIDUALS, AFRESH},
  {SCOUTS,      ANY,                    NULL,              SURVEY,    AFRESH},
  {RESTARTS,    RESTART_FOR_SCOUTS,     NULL,              SCOUTS,    SCOUTS_ONWARD},
  {RESTARTS,    ANY,                    is_averaged,       AVERAGING, AFRESH},
  {RESTARTS,    RESTART_AT_START,       has_residuals,     RESIDUALS, AFRESH},
  {RESTARTS,    RESTART_AT_START,       NULL,              SURVEY,    AFRESH},
  {RESTARTS,    RESTARTS_DONE,          NULL,              VERDICT,   AFTER_STARTS},
  {RESTARTS,    RESTART_FOR_POPULATION, NULL,              SAMPLING,  SAMPLING_GLOBALLY},
  {RESTARTS,    RESTART_FOR_DESCENT,    model_holds,       RESIDUALS, AFRESH},
  {RESTARTS,    RESTART_FOR_DESCENT,    NULL,              DESCENT,   AFRESH},
};

/* A run with whole numbers follows these first. */
static const transition lattice_policy[] = {
  {NO_STRATEGY, ANY,                    NULL,               LATTICE,   AFRESH},
  {LATTICE,     LATTICE_TO_SOLVE,       is_very_random,     LATTICE,   LATTICE_UNSOLVED},
  {LATTICE,     LATTICE_TO_SOLVE,       is_first_fit,       RESIDUALS, AFRESH},
  {LATTICE,     LATTICE_TO_SOLVE,       model_holds,        RESIDUALS, AFRESH},
  {LATTICE,     LATTICE_TO_SOLVE,       needs_no_survey,    DESCENT,   AFRESH},
  {LATTICE,     LATTICE_TO_SOLVE,       NULL,               SURVEY,    AFRESH},
  {LATTICE,     LATTICE_TO_AVERAGE,     NULL,               AVERAGING, AFRESH},
  {LATTICE,     LATTICE_AT_REST,        NULL,               VERDICT,   AFTER_NEIGHBOURS},
  {LATTICE,     LATTICE_EXHAUSTED,      NULL,               VERDICT,   AFTER_EVERY_POINT},
  {LATTICE,     LATTICE_STUCK,          NULL,               VERDICT,   AFTER_NO_WAY},
  {SURVEY,      SURVEY_READY,           is_very_random,     LATTICE,   LATTICE_UNSOLVED},
  {SURVEY,      SURVEY_ROUGH,           is_random,          LATTICE,   LATTICE_SOLVED},
  {RESIDUALS,   RESIDUALS_AT_REST,      rest_is_enough,     LATTICE,   LATTICE_SOLVED},
  {DESCENT,     DESCENT_AT_REST,        rest_is_enough,     LATTICE,   LATTICE_SOLVED},
  {DESCENT,     ANY,                    is_rough_errand,    LATTICE,   LATTICE_SOLVED},
  {VERDICT,     VERDICT_UPHELD,         NULL,               LATTICE,   LATTICE_SOLVED},
  {VERDICT,     VERDICT_WITHHELD,       NULL,               LATTICE,   LATTICE_SOLVED},
  {AVERAGING,   ANY,                    NULL,               LATTICE,   LATTICE_SOLVED},
};
/* clang-format on */

static const transition *first_in(const transition *table, size_t rows, strategy_id from,
                                  int ending, const handover *h) {
  for (const transition *t = table; t < table + rows; t++)
    if (t->from == from && (t->ending == ending || t->ending == ANY) &&
        (!t->condition || t->condition(h)))
      return t;
  return NULL;
}

const transition *policy_next(strategy_id from, int ending, const handover *h) {
  static const transition unforeseen = {.to = VERDICT, .opening = AFTER_NO_CHANGE};
  const size_t lattice_rows = has_whole(h) ? sizeof lattice_policy / sizeof *lattice_policy : 0;
  const transition *next = first_in(lattice_policy, lattice_rows, from, ending, h);
  if (!next) next = first_in(policy, sizeof policy / sizeof *policy, from, ending, h);
  return next ? next : &unforeseen;
}
