/* The problem and the settings, as validated in R. Only domain_pin() changes any during a run. */
#ifndef ZOSUB_PROBLEM_H
#define ZOSUB_PROBLEM_H

#include "core/loss.h"
#include "kernels/vector.h"

#include <math.h>

/* Above this, doubles skip whole numbers. */
#define LARGEST_WHOLE 0x1p53

/* Any further dimensions of `par` count as part of the last of these. */
#define MOST_AXES 4

/* A whole number may be best searched on a log scale, or only name one of several levels. */
typedef enum { CONTINUOUS, WHOLE, WHOLE_LOG, UNORDERED } variable_kind;

/* The variables that are whole numbers and not fixed. To all but the search that moves them they
   look fixed: their unit is 0, and the domain's bounds are pinned to their values. Or they are
   relaxed, and look like any other, but every probe is rounded. */
typedef struct {
  size_t count, *index;
  /* The kind of each; NULL if all are plain. */
  const int *kinds;
  int is_relaxed;
  /* For all n variables: the user's bounds and units, and the domain's. */
  const double *lower, *upper, *unit;
  double *pinned_lower, *pinned_upper, *pinned_unit;
} whole_variables;

typedef struct {
  size_t n;
  /* The dimensions of `par`, whose product is n. */
  size_t shape[MOST_AXES];
  /* Both NULL without bounds. */
  const double *lower, *upper;
  /* parscale, with 0 for a fixed variable; NULL when all are 1. Directions are stretched by it,
     so points stay in the user's units and a bound is never missed by a conversion. */
  const double *unit;
  whole_variables whole;
  machine machine;
} domain;

static inline void domain_pin(const domain *d, const double *x) {
  const whole_variables *w = &d->whole;
  for (size_t k = 0; k < w->count; k++) {
    const size_t i = w->index[k];
    w->pinned_lower[i] = w->is_relaxed ? w->lower[i] : x[i];
    w->pinned_upper[i] = w->is_relaxed ? w->upper[i] : x[i];
    w->pinned_unit[i] = w->is_relaxed ? w->unit[i] : 0;
  }
}

static inline double unit_of(const domain *d, size_t i) { return d->unit ? d->unit[i] : 1; }
/* How many variables a search may move. */
static inline size_t free_count(const domain *d) {
  size_t count = 0;
  for (size_t i = 0; i < d->n; i++) count += unit_of(d, i) > 0;
  return count;
}
static inline double lower_of(const domain *d, size_t i) {
  return d->lower ? d->lower[i] : -INFINITY;
}
static inline double upper_of(const domain *d, size_t i) {
  return d->upper ? d->upper[i] : INFINITY;
}

/* Points as columns, and their values. */
typedef struct {
  const double *points, *values;
  int count;
} point_list;

/* NaN if x is not among them. */
static inline double value_among(const point_list *l, const double *x, size_t n) {
  for (size_t j = 0; j < (size_t)l->count; j++) {
    size_t i = 0;
    while (i < n && l->points[j * n + i] == x[i]) i++;
    if (i == n) return l->values[j];
  }
  return NAN;
}

typedef enum { METHOD_AUTO, METHOD_SUBSPACE, METHOD_RGF, METHOD_QUASI_NEWTON } method_kind;
typedef enum { GAUSSIAN, SPHERE, SIGN, HASHED } direction_kind;
typedef enum { CENTRAL, FORWARD, EITHER } difference_kind;

typedef struct {
  method_kind method;
  direction_kind directions;
  difference_kind difference;
  int dim, samples;
  /* Trial points of a line search that are proposed together. */
  int width;
  /* Coordinates of a sweep that are proposed together. */
  int block;
  int fast_rng, maximize, global, has_prox, has_step, has_mu;
  /* Whether values along a subspace may differ from those of the objective itself. */
  int approximate;
  /* Whether no point was found that meets the constraints, so that the start is the answer. */
  int is_infeasible;
  /* Whether a call that fails counts as a value that is not finite. */
  int rejects;
  /* Whether probes that are compared draw the same random numbers; the code of the kind of R's
     generator that they use; and what their seeds are made from. */
  int has_common_seeds, seed_kind;
  uint64_t seed_key;
  /* Further starts, as columns. */
  const double *starts;
  int start_count;
  /* The user's known points, with the sign of a minimisation and infinite where a call failed; and
     their violations, which are NaN for any that cannot be the answer. If one can, the first is the
     lowest of those, and the nearest to it follow. */
  point_list known;
  const double *known_violations;
  /* Whether the run serves another: as one of its searches from a start, or in any other way. */
  int is_subrun, is_inner;
  /* The place in the policy of a solver that a test drives alone. */
  int lone_solver;
  /* Of the residuals, if the objective returns those. */
  loss loss;
  /* NaN when it is to be measured. */
  double noise;
  double tolerance;
  /* Infinite when not set. `target` has the sign of a minimisation. */
  double maxeval, maxit, maxtime, target, patience;
} settings;

/* Whether the method and the settings allow any solver but random steps. */
static inline int may_leave_subspaces(const settings *set) {
  return set->method == METHOD_QUASI_NEWTON || (set->method == METHOD_AUTO && !set->has_prox);
}

/* Infinite if none can be the answer. */
static inline double lowest_known(const settings *set) {
  return set->known.count > 0 && !isnan(set->known_violations[0]) ? set->known.values[0] : INFINITY;
}

/* Whether the run makes several searches for minima, and lists those. */
static inline int has_episodes(const settings *set) { return set->global || set->start_count > 0; }

#endif
