/* BFGS on difference gradients, which also works across kinks (Lewis and Overton, 2013). */
#ifndef ZOSUB_NEWTON_H
#define ZOSUB_NEWTON_H

#include "gradient.h"
#include "metric.h"

typedef struct {
  gradient gradient;
  metric metric;
  /* Where the last gradient was taken. */
  double *previous;
  double *step, *change;
  /* The typical length of recent steps, in natural units, and what the last one gained or cost. */
  double length, gain;
  /* The value at the last real progress, and how much patience has been used since. */
  double mark, idle;
  int searching, has_previous;
} newton;

void newton_open(newton *q, run *r);
/* Starts a descent from the iterate, knowing nothing but a likely length of step. */
void newton_begin(newton *q, axes *a, double length);
/* Plans the next iteration, from wherever the iterate now is. */
void newton_continue(newton *q, axes *a);
void newton_propose(newton *q, axes *a);
/* PAUSED at the end of each iteration. */
stage_outcome newton_take(newton *q, axes *a);

#endif
