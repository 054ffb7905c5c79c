/* The policy: which solver runs when. It never looks at the budget, so a longer run only continues
   a shorter one. This is the only file that knows the solvers. */
#include "policy/local.h"

#include "policy/survey.h"
#include "search/linearised.h"
#include "search/progress.h"
#include "solvers/bundle/bundle_method.h"
#include "solvers/cma_es/cma_es.h"
#include "solvers/gauss_newton/gauss_newton.h"
#include "solvers/stochastic_approximation/stochastic_approximation.h"
#include "solvers/subspace/subspace_method.h"
#include "solvers/surrogate/surrogate.h"

/* Up to this many free variables, a surrogate gains more than a descent in the first calls, and
   costs it nothing later. With a box to look across, the second holds. */
#define FEW_VARIABLES 16
#define FEW_IN_BOX 20
/* With this many, a first step on a few slopes delays a descent by under a tenth of a digit. */
#define SLOW_GRADIENT 48
/* With this many, subspaces go first, since a whole gradient buys nothing until it is complete. */
#define MANY_VARIABLES 128
/* Under constraints they go first above this many, and under many of those above the second. */
#define MANY_IF_CONSTRAINED 400
#define MANY_IF_HEMMED_IN 10000
/* Under noise or rounding, a covariance can be learnt in time for this many variables; above,
   random steps gain more. */
#define LEARNABLE_UNDER_NOISE 12

/* No solver ends so, which lets a row take it for any ending. */
enum { ANY = GOING };

enum { SURVEY, SURROGATE, GAUSS_NEWTON, SUBSPACE, BUNDLE, CMA_ES, AVERAGING, SOLVERS };

static const stage *const solvers[SOLVERS] = {[SURVEY] = &noise_survey,
                                              [SURROGATE] = &surrogate_solver,
                                              [GAUSS_NEWTON] = &gauss_newton_solver,
                                              [SUBSPACE] = &subspace_solver,
                                              [BUNDLE] = &bundle_solver,
                                              [CMA_ES] = &cma_es_solver,
                                              [AVERAGING] = &stochastic_approximation_solver};

const char *const solver_names[] = {
    [SURVEY] = "survey",       [SURROGATE] = "surrogate", [GAUSS_NEWTON] = "gauss-newton",
    [SUBSPACE] = "subspace",   [BUNDLE] = "bundle",       [CMA_ES] = "cma-es",
    [AVERAGING] = "averaging", [SOLVERS] = NULL};

/* Only the bundle method makes use of linearised constraints. */
static size_t most_to_descend_first(const search *s) {
  if (linearised_rows(s) == 0) return MANY_VARIABLES - 1;
  return has_many_constraints(s) ? MANY_IF_HEMMED_IN : MANY_IF_CONSTRAINED;
}

static int affords_gradient(const search *s) {
  return may_leave_subspaces(&s->settings) &&
         (s->settings.method == METHOD_QUASI_NEWTON || s->has_scales ||
          s->domain.n <= most_to_descend_first(s));
}

/* A few slopes give a first step long before the gradient is complete. Under constraints the
   descent steps along them, and so needs far fewer calls of their functions. */
static int opens_by_slopes(const search *s) {
  return affords_gradient(s) && !s->has_scales && may_sum_slopes(s) &&
         !s->feasibility.constraints && free_count(&s->domain) >= SLOW_GRADIENT;
}

/* The named losses are convex, and their model has no maximum. */
static int has_residuals(const search *s) {
  const settings *set = &s->settings;
  return set->method == METHOD_AUTO && !set->has_prox && set->directions == HASHED &&
         set->loss.kind != NO_LOSS && (!set->maximize || set->loss.kind == LOSS_FUNCTION);
}

/* Whole numbers count as one, since the descent cannot move them. */
static int has_box(const domain *d) {
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0 && isfinite(upper_of(d, i) - lower_of(d, i))) return 1;
  return d->whole.count > 0;
}

/* The descent learns the bends and kinks of a constraint without calling the objective. Only a look
   across a box makes up for that. */
static size_t most_for_surrogate(const search *s) {
  const constraints *c = s->feasibility.constraints;
  return has_box(&s->domain) ? FEW_IN_BOX : c && c->nonlinear > 0 ? 0 : FEW_VARIABLES;
}

int opens_by_surrogate(const search *s) {
  const domain *d = &s->domain;
  const settings *set = &s->settings;
  if (set->method != METHOD_AUTO || set->has_prox || set->is_inner || has_residuals(s)) return 0;
  const size_t variables = d->n <= LARGEST_FULL_BASIS ? free_count(d) + d->whole.count : 0;
  return variables > 0 && variables <= most_for_surrogate(s);
}

static int is_all_real(const search *s) { return s->domain.whole.count == 0; }

static int suits_model(const search *s) {
  return s->model_holds || (has_residuals(s) && !s->has_scales);
}

static int is_averaged(const search *s) {
  return s->wants_means || (s->noise.has_events && is_random(s));
}

static int needs_no_survey(const search *s) {
  return s->has_scales && s->noise.is_measured && (s->noise.reach > 0 || !s->noise.scatter);
}

static int lacks_scales(const search *s) { return !s->has_scales; }

static int is_wide(const search *s) {
  return s->settings.method != METHOD_QUASI_NEWTON && s->domain.n > LEARNABLE_UNDER_NOISE;
}

static int defeats_ranks(const search *s) {
  return is_random(s) &&
         (s->domain.n > LEARNABLE_UNDER_NOISE || s->request.is_shared || is_very_random(s));
}

static int needs_cause(const search *s) { return !is_rough(s) && !is_correction(s); }

static int may_rest_on_noise(const search *s) { return needs_cause(s) && !is_quiet(s); }

/* When `from` has this `ending`, and `condition` holds or is NULL, `to` begins with `how`. The
   first row that applies is taken. From NONE, the ending is the request's opening. */
typedef struct {
  int from, ending;
  int (*condition)(const search *s);
  int to, how;
} transition;

/* clang-format off */
static const transition policy[] = {
  {NONE,         COLD_START,            has_residuals,     GAUSS_NEWTON, AFRESH},
  {NONE,         COLD_START,            opens_by_surrogate, SURROGATE,   AFRESH},
  {NONE,         WARM_START,            is_averaged,       AVERAGING,    AFRESH},
  {NONE,         WARM_START,            suits_model,       GAUSS_NEWTON, AFRESH},
  {NONE,         WARM_START,            needs_no_survey,   BUNDLE,       AS_REQUESTED},
  {NONE,         BY_SLOPES,             lacks_scales,      SUBSPACE,     AS_REQUESTED},
  {NONE,         BY_SLOPES,             NULL,              BUNDLE,       AS_REQUESTED},
  {NONE,         BY_MODEL,              NULL,              GAUSS_NEWTON, AS_REQUESTED},
  {NONE,         BY_RANKS,              NULL,              CMA_ES,       AS_REQUESTED},
  {NONE,         ANY,                   NULL,              SURVEY,       AFRESH},
  {SURROGATE,    SEARCH_SPENT,          is_all_real,       SURVEY,       AFRESH},
  {SURVEY,       SURVEY_HEAVY_NOISE,    NULL,              AVERAGING,    AFRESH},
  {SURVEY,       SURVEY_READY,          opens_by_slopes,   SUBSPACE,     SUBSPACE_OPENING},
  {SURVEY,       SURVEY_READY,          affords_gradient,  BUNDLE,       AFRESH},
  {SURVEY,       SURVEY_READY,          NULL,              SUBSPACE,     AFRESH},
  {SURVEY,       SURVEY_BLAMES_NOISE,   defeats_ranks,     AVERAGING,    AFRESH},
  {SURVEY,       SURVEY_BLAMES_NOISE,   is_wide,           SUBSPACE,     SUBSPACE_ON_ROUNDING},
  {SURVEY,       SURVEY_BLAMES_NOISE,   NULL,              CMA_ES,       CMA_ES_UNDER_NOISE},
  {GAUSS_NEWTON, GAUSS_NEWTON_UNFIT,    NULL,              SURVEY,       AFRESH},
  {SUBSPACE,     SUBSPACE_DROWNED,      NULL,              AVERAGING,    AFRESH},
  {SUBSPACE,     SUBSPACE_SPENT,        NULL,              BUNDLE,       AFRESH},
  {SUBSPACE,     SUBSPACE_OPENED,       NULL,              BUNDLE,       DESCENT_ONWARD},
  {BUNDLE,       DESCENT_AT_REST,       may_rest_on_noise, SURVEY,       SURVEY_AFTER_DESCENT},
  {BUNDLE,       DESCENT_STALLED,       needs_cause,       SURVEY,       SURVEY_AFTER_DESCENT},
  {CMA_ES,       CMA_ES_CLEAR,          NULL,              BUNDLE,       AFRESH},
  {CMA_ES,       CMA_ES_DROWNED,        NULL,              AVERAGING,    AVERAGING_ONWARD},
  {AVERAGING,    AVERAGING_CLEAR,       NULL,              SURVEY,       AFRESH},
};
/* clang-format on */

static const transition *next_after(int from, int ending, const search *s) {
  for (const transition *t = policy; t < policy + sizeof policy / sizeof *policy; t++)
    if (t->from == from && (t->ending == ending || t->ending == ANY) &&
        (!t->condition || t->condition(s)))
      return t;
  return NULL;
}

static int end_with(local_search *l, int status) {
  l->current = NONE;
  return status;
}

/* An ending without a row ends the search. */
static int follow(local_search *l, int ending) {
  search *s = l->search;
  while (ending != GOING) {
    sizes_follow(s);
    const transition *next = next_after(l->current, ending, s);
    if (!next) return end_with(l, ending < SOLVER_ENDINGS ? ending : SEARCH_FAILED);
    if (next->to == AVERAGING && s->request.leaves_noise) return end_with(l, SEARCH_NOISY);
    ending = stages_begin(l, next->to, next->how);
  }
  return GOING;
}

void local_open(local_search *l, search *s) {
  stages_open(l, solvers, SOLVERS, s, s, store_within(s->store, "policy."));
}

int local_begin(local_search *l, opening how) {
  l->current = NONE;
  return follow(l, how);
}

int local_take(local_search *l) { return follow(l, stages_take(l)); }
