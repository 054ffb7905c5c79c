/* The answer on trial, and the yardsticks by which other points are compared with it. */
#ifndef ZOSUB_ANCHOR_H
#define ZOSUB_ANCHOR_H

#include "auto/shared/progress.h"

/* What the search under way was sent to do. */
typedef enum {
  NO_ERRAND,
  COMING_BACK,
  /* To come down to a flat way. */
  CORRECTING,
  /* To find something lower, far from a flat. */
  LOOKING_AROUND
} errand;

typedef struct anchor {
  int errand;
  /* The answer and its value. Many runs never stall, so the point takes no memory until one does.
   */
  int has_point;
  double *point, value;
  /* For each variable, the distance that raises the value by about `rise`; infinite if none does. A
     run without scales has no `push`, and uses parscale times `breadth`. */
  double *push, breadth, rise;
  /* A value is lower only if it is so by more than this. */
  double leeway;
  /* Whether the value is no more than a move in the variables' last digits would change it. */
  int has_vanished;
  /* How far above the anchor the search under way began. */
  double climb;
  /* For a correction: a variable that may not move, from 1, or 0; and the count of evaluations at
     which it gives up. */
  int held;
  double deadline;
} anchor;

/* Moves the iterate to the best point, and makes that the anchor. */
void drop_anchor(handover *h);
/* Sets `rise` and `leeway`, given how much the value varies around the anchor; 0 if unknown. */
void set_yardsticks(handover *h, double variation);
/* Tightens them by the rise that a push has really caused. */
void note_rise(handover *h, double rise);
/* Sets `has_vanished`, given for each variable the distance that changes the value by its own size.
   It overwrites those. */
void note_reaches(handover *h, double *reaches);

/* The size of variable i at the anchor. One that is near zero has that of a hint. */
double size_at_anchor(const handover *h, size_t i);
/* The share of a variable's size that is midway, in digits, to the tolerance. */
double small_share(const handover *h);
/* The length of u - v in pushes. */
double pushes_apart(const handover *h, const double *u, const double *v);
/* How much rounding the variables may change the value at this point. */
double rounding_at(const handover *h, const double *x);
/* How far above the anchor a value may be, and count as level with it. */
double level_within(const handover *h);
/* Whether noise is too large beside the anchor's value for any claim. */
int is_blurred(const handover *h);

#endif
