/* What the stages of the self-tuning method share. */
#ifndef ZOSUB_SEARCH_H
#define ZOSUB_SEARCH_H

#include "numerics/coordinate_differences.h"
#include "numerics/inverse_hessian.h"
#include "numerics/line_search.h"
#include "numerics/noise.h"
#include "numerics/subspace.h"

/* As a share of a typical variable, for want of anything better. */
#define FIRST_STEP 0.1

/* How BFGS and implicit filtering share the evaluations. See alternation.h. */
typedef struct {
  /* A point that lags behind the iterate; the distance between them sets the width. */
  double *trail;
  /* The width that the last filtered step suggests, or 0 if another step has come since. */
  double width;
  /* What each kind of step has lately gained for n evaluations. */
  double gain, rival_gain;
  /* BFGS steps until the next trial, and between trials. */
  double wait, interval;
  /* A first trial probes only every so many variables; 1 for a whole step. */
  int stride;
  /* Whether the curvatures have shown the scales to be wrong, and are to replace them. */
  int rescaling;
} alternation;

/* What the last round of splitting saw in the variables that are not known to be steep. */
typedef enum { REST_STEEP, REST_EVEN, REST_FLAT } rest_kind;
/* In the order in which they go when several are due. */
typedef enum { KEPT, RANDOM, SPLITTING, NOBODY } contender;

/* How the kinds of subspace share the evaluations. See contest.h. */
typedef struct {
  /* Whether the rest of this exists, and whether its stages are in charge. */
  int is_open, is_on;
  steep_variables steep;
  /* For each contender, its latest pace and the count of evaluations at which it is tried anyway.
   */
  double *pace, *due;
  /* The contender that last moved the iterate; the evaluations and best value as this spell began.
   */
  int last;
  double began, value;
  /* The evaluations of random steps, and the count of all at which the rank is next tested. */
  double random_spent, rank_test_due;
  /* What steps in the steep variables alone had gained by the time of this best value. */
  double steep_gain, credited;
  /* From the last round of splitting: the rest, the times in a row that it was flat, the norms of
     the slopes, and the width of a difference. */
  int rest, flat_looks;
  double new_norm, rest_norm, width;
  /* Whether variables at zero are on kinks, and whether those cost too much for random steps. */
  int has_toll, is_forced;
  /* Whether the steep variables' gains fail to add up, and whether a few combinations rule. */
  int is_coupled, has_low_rank;
  /* Whether the kept subspace has stalled, and whether it would need more axes than it may have. */
  int has_stalled, is_outgrown;
} contest;

typedef struct {
  run *run;
  noise_estimate noise;
  line_search line;

  /* A random step's typical length, in the units of parscale; the longest so far; and the number of
     steps for which the first length is to be held. */
  double step_length, longest_step, hold;
  /* A vector that belongs to whichever stage is running. */
  double *workspace;
  /* The count of evaluations at which subspaces hand over to whole gradients. */
  double handover_at;
  /* The noise and the best value when noise last made a descent give way. */
  double noise_at_handover, value_at_handover;

  contest contest;
  /* Whether the model of a composite objective's residuals has held so far. */
  int trusts_model;

  /* See convergence.h: the anchor's value, the change in value by which agreement is judged (NaN
     before the first), and the lowest value of the descent since. */
  double reference, rise, lowest;
  double *anchor;
  int has_anchor;
  /* Descents in a row that neither agreed nor improved. */
  int failures;
  /* What the last poll found: the typical change along a variable, whether all were smooth, a jump
     beside the anchor, flat steps around it, and a variable that has run off to where the objective
     ignores it, counting from 1. */
  double polled_change;
  int is_smooth, at_wall, has_steps, runaway;
  /* Under `global`, the multiple of the usual population that was last used. */
  double population;

  /* See coordinates.h. The rest exists only once this is set. */
  int has_coordinates;
  sweep sweep;
  /* The natural unit of each variable: parscale at first, then as a restart measures it. */
  double *scale;
  /* The direction of the line search under way, in the user's units. */
  double *direction;
  /* Where the stages that use the coordinates took over. */
  double *origin;
  alternation alternation;
  metric metric;
} search;

#endif
