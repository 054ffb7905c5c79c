/* Calls at a point whose value is known, to see whether values are random. No other code repeats a
   point for that. One equal draw must do for a function that seems clean, since calls are dear; one
   that draws from R's generator gets many more. */
#ifndef ZOSUB_REPEATS_H
#define ZOSUB_REPEATS_H

#include "search/request.h"

typedef struct {
  /* The value that the point had, and by how much another may differ and be the same. */
  double value, within;
  /* The calls to make while they agree: at least, and while they draw random numbers. */
  int least, if_drawn;
  /* Whether a difference is followed by enough calls to tell events from other noise. */
  int tells_kind;
} repeat_plan;

typedef struct {
  /* Many runs repeat no point, so it takes no memory until one does. */
  int has_point;
  double *point;
  repeat_plan plan;
  /* The calls so far; the last value; how many were all but equal to the one before; and the
     largest difference from the known value, if any was more than the plan allows. */
  int made, ties;
  double last, difference;
} repeats;

void repeats_open(search *s);
/* Returns where to write the point. */
double *repeats_begin(search *s, repeat_plan plan);
void repeats_propose(search *s);
/* Returns whether they are over. The noise then has their evidence. */
int repeats_take(search *s);

#endif
