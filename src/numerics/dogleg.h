/* Far from a minimum among many kinks, the metric remembers kinks that are no longer there, and a
   step halfway toward steepest descent (after Powell's dogleg, 1970) goes further. One probe tells.
 */
#ifndef ZOSUB_DOGLEG_H
#define ZOSUB_DOGLEG_H

#include "numerics/gradient.h"

typedef enum { DOGLEG_IDLE, DOGLEG_PROBING, DOGLEG_SEARCHING } dogleg_phase;

typedef struct {
  int phase, won;
  /* The slope along the bent direction, which is in the search's workspace. */
  double slope;
  /* Iterations until the next try, and between tries. */
  double wait, interval;
} dogleg;

void dogleg_open(dogleg *d, store *s);
/* After a line search: returns whether the bent direction is to be probed. */
int dogleg_plan(dogleg *d, search *s, const gradient *g);
void dogleg_propose(const search *s);
/* Returns whether a search along it has begun. If not, the batch is again the first line's. */
int dogleg_take(dogleg *d, search *s);

#endif
