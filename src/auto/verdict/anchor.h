/* The answer on trial, and how closely another search must agree with it. */
#ifndef ZOSUB_ANCHOR_H
#define ZOSUB_ANCHOR_H

#include "auto/shared/progress.h"

typedef struct anchor {
  /* The answer and its value. Many runs never stall, so the point takes no memory until one does.
   */
  int has_point;
  double *point, value;
  /* See trial_yardstick(). */
  double yardstick;
  /* From the poll: the typical change in value along one variable, and whether all were smooth. */
  double polled_change;
  int is_smooth;
} anchor;

/* Moves the iterate to the best point, and makes that the anchor. */
void drop_anchor(handover *h);
/* For a search that goes on from a lower point, and so cannot confirm the anchor. */
void outgrow_anchor(handover *h);
/* Sets the yardstick from the poll's changes in value along the variables, which it reorders. */
void measure_yardstick(handover *h, double *changes, size_t count);
/* Whether the trial has reached the anchor's value, and found none clearly lower. */
int has_agreed(const handover *h);
/* The same, but strictly enough for a trial that has ended elsewhere, as on a flat minimum. */
int is_level(const handover *h);
/* The most that the value may rise along a variable that counts as flat. */
double flat_change(const handover *h);

#endif
