/* What the stages of the self-tuning method share. */
#ifndef ZOSUB_SEARCH_H
#define ZOSUB_SEARCH_H

#include "numerics/coordinate_differences.h"
#include "numerics/inverse_hessian.h"
#include "numerics/line_search.h"
#include "numerics/noise.h"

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

typedef struct {
  run *run;
  noise_estimate noise;
  line_search line;

  /* A random step's typical length, in the units of parscale; the longest so far; and the number of
     steps for which the first length is to be held. */
  double step_length, longest_step, hold;
  /* A vector that belongs to whichever stage is running. */
  double *workspace;
  /* The count of evaluations at which random or block steps hand over. */
  double handover_at;
  /* The noise and the best value when noise last made a descent give way. */
  double noise_at_handover, value_at_handover;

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
