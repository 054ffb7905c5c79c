/* The constraints' multipliers, for the user. Each step under constraints gives an estimate, and
   the one that is kept comes nearest to proving the best point a minimum. */
#ifndef ZOSUB_MULTIPLIERS_H
#define ZOSUB_MULTIPLIERS_H

#include "search/request.h"

typedef struct {
  /* For each constraint: its multiplier, which is positive at an upper end, and whether it binds.
     NULL if the constraints are not linearised. */
  double *values;
  int *binds;
  /* Where they were estimated, and the value there. */
  double *point, value;
  /* How much lower a point nearby might be, for all that they show; and how much of that leaves
     them good to about a hundredth. */
  double gap, allowance;
  double *constraint_term;
} multiplier_estimate;

void multipliers_open(search *s);
/* The slope at which the objective presses on the constraints, in the units of parscale; 0 if
   none is known. */
double pressing_slope(const search *s);
/* Offers an estimate at the iterate. Its step predicts this reduction, and leaves this KKT
   residual, in the units of parscale. */
void multipliers_offer(search *s, const double *multipliers, double predicted, double kkt_residual);

#endif
