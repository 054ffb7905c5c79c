/* What the stages of the self-tuning method share. */
#ifndef ZOSUB_SEARCH_H
#define ZOSUB_SEARCH_H

#include "numerics/coordinate_differences.h"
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
  /* A vector that belongs to whichever stage is drawing random directions. */
  double *workspace;
  /* The count of evaluations at which random or block steps hand over. */
  double handover_at;
  /* The noise when a descent last gave way to random steps because of it. */
  double noise_at_handover;
  /* The count of values that were not finite when this descent began. */
  double not_finite_before;

  /* See convergence.h: the anchor's value, the rise that the push caused (NaN before the first),
     and the lowest value of the descent since. */
  double reference, rise, lowest;
  double *anchor;
  int has_anchor;
  /* Descents in a row that neither agreed nor improved. */
  int failures;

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
} search;

#endif
