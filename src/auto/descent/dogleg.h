/* Far from a minimum among many kinks, the metric remembers kinks that are no longer there, and a
   step halfway toward steepest descent (after Powell's dogleg, 1970) goes further. One probe tells.
 */
#ifndef ZOSUB_DOGLEG_H
#define ZOSUB_DOGLEG_H

#include "auto/descent/gradient.h"

typedef enum { DOGLEG_IDLE, DOGLEG_PROBING, DOGLEG_SEARCHING } dogleg_phase;

typedef struct {
  int phase, won;
  /* The bent direction, and the slope along it. */
  double *bent, slope;
  /* Iterations until the next try, and between tries. */
  double wait, interval;
} dogleg;

void dogleg_open(dogleg *d, run *r);
/* After a line search: returns whether the bent direction is to be probed. */
int dogleg_plan(dogleg *d, descent *s, const gradient *g);
void dogleg_propose(const dogleg *d, const descent *s);
/* Returns whether a search along it has begun. If not, the batch is again the first line's. */
int dogleg_take(dogleg *d, descent *s);

#endif
