/* Finds how far each variable alone must move for the value to rise clear of the noise. Random
   directions would take long to learn of scales that differ by powers of ten. */
#ifndef ZOSUB_SCAN_H
#define ZOSUB_SCAN_H

#include "solvers/stochastic_approximation/spread.h"
#include "solvers/stochastic_approximation/taming.h"

typedef struct {
  /* For each variable: the distance to be tried or that was found, or 0 if there is none; and the
     rungs that it has climbed, which are negative on the way down. */
  double *distance;
  int *rungs;
  /* The second difference that the spread is taken to have, and that which is sought. */
  double second_difference, level;
  /* The calls after which it is due, and the usual value well before then. */
  double due_after, earlier;
} scan;

void scan_open(scan *t, search *s);
/* Makes one scan due, unless there are too many variables. */
void scan_schedule(scan *t, const search *s);
/* To be asked after each step, with the calls that the averaging has had. */
int scan_is_due(scan *t, const taming *values, double calls);
/* The spread's directions rise by about `second_difference`. */
void scan_begin(scan *t, const spread *w, const search *s, double second_difference);
void scan_propose(const scan *t, search *s);
/* Returns whether the scan is complete; it has then corrected the spread. */
int scan_take(scan *t, const spread *w, const search *s, int retries_failures);

#endif
