/* A step from central differences far wider than recent steps, scaled by each variable's own
   curvature. From that far, a cluster of kinks looks like one bowl. It helps greatly on some
   objectives and not at all on others, so it competes with the BFGS step for the evaluations.
   Curvatures that differ widely also replace the variables' scales. */
#ifndef ZOSUB_WIDE_H
#define ZOSUB_WIDE_H

#include "axes.h"

typedef struct {
  /* A point that lags behind the iterate; the distance between them sets the width. */
  double *trail;
  /* The width that the last wide step suggests, or 0 if another step has come since. */
  double width;
  /* What each kind of step has lately gained for n evaluations. */
  double gain, rival_gain;
  /* BFGS steps until the next trial, and between trials. */
  double wait, interval;
  /* A first trial probes only every so many variables; 1 for a whole step. */
  int stride;
  /* Whether the curvatures have shown the scales to be wrong, and are to replace them. */
  int rescaling;
  int searching;
} wide;

void wide_open(wide *w, run *r);
void wide_reset(wide *w, const run *r);
/* Notes a BFGS step that has lowered the descent's lowest value by `gain`. It was `blind`
   if most of its slopes were zero. */
void wide_note_rival(wide *w, const axes *a, double gain, int blind);
int wide_is_due(const wide *w);
void wide_begin(wide *w, axes *a);
void wide_propose(const wide *w, axes *a);
/* PAUSED when the step is over, or STALLED if it has changed the scales and the descent must begin
   afresh. */
stage_outcome wide_take(wide *w, axes *a);

#endif
