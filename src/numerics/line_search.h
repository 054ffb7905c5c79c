/* A line search on values alone, along the batch's single direction. A gradient costs n values, so
   a few more spent on a good step are cheap. */
#ifndef ZOSUB_LINE_SEARCH_H
#define ZOSUB_LINE_SEARCH_H

#include "driver/run.h"

typedef struct {
  double t, value;
} line_point;

typedef struct {
  /* The slope at 0, which is negative. */
  double slope;
  double first, shortest;
  /* Past a kink, how far beyond the minimum to stop, as a share of the step. */
  double overshoot;
} line_request;

typedef struct {
  line_request request;
  double origin_value, predicted;
  /* The best point and its neighbours. `best.t` is 0 while no point is below the origin. */
  line_point below, best, above;
  /* The outcome: where to go, and whether the line looked like a parabola. */
  line_point chosen;
  int smooth;
  int rounds, refinements, overshoots;
  /* May be set after line_begin(): to end past the minimum however steeply the line rises there. */
  int must_cross;
} line_search;

void line_open(line_search *l, store *s);
void line_begin(line_search *l, const run *r, line_request request);
/* Adds trial steps along direction 0, which the caller has put in the batch. */
void line_propose(line_search *l, run *r);
/* Returns whether the search is over. If it failed, `best.t` is 0 and `chosen` is the nearest
   point tried, whose value may be infinite. */
int line_take(line_search *l, const run *r);
/* Moves the iterate to the chosen point. */
void line_move(const line_search *l, run *r);

#endif
