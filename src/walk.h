/* The paper's random steps, with the length of the step set by what it achieves. */
#ifndef ZOSUB_WALK_H
#define ZOSUB_WALK_H

#include "constraint.h"
#include "search.h"

/* The target for a walk that must not jam, however slowly it then closes in. */
#define LOWEST_TARGET 0.02

typedef struct {
  /* The distance of a typical step, in the units of parscale, the longest so far, and the last
   * push. */
  double length, longest, push;
  /* The running root mean square of the slopes' norm, by which steps are divided. */
  double steepness;
  /* The share of the promised decrease that a step is to achieve. */
  double target;
  /* The decrease that the last step promised; NaN when there is no step to judge. */
  double promised;
  /* The least distance at which probes are clear of the noise. */
  double reach;
  /* How far narrow forward differences have lately been from wide central ones. */
  double disagreement;
  /* The share of the last steps' length that the bounds or `prox` let through. */
  double freedom;
  double steps, averaged, hold;
  int averaging, idle;
  double *previous, *average;
  /* The slopes along the batch's directions. */
  double *slopes;
  /* Unused without bounds or `prox`. */
  constraint constraint;
} walk;

void walk_open(walk *w, run *r);
/* Starts from the iterate with steps of `length`, which stays fixed for `hold` steps. */
void walk_begin(walk *w, search *s, double length, double hold);
/* Starts again from a push away from the best point. */
void walk_push(walk *w, search *s);
/* Undoes the last step, so that the iterate is again a point whose value is known. */
void walk_step_back(walk *w, run *r);
void walk_propose(walk *w, search *s);
stage_outcome walk_take(walk *w, search *s);

/* The slope at the iterate from the values at `distance` on both sides; either may be infinite. */
double walk_slope(double up, double centre, double down, double distance);

#endif
