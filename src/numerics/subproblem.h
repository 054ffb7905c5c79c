/* The convex problem behind a step on a model, whether of residuals or of constraints:

     minimise  |F u + f|^2 / 2 + slope'u + sum of max(below_i z_i, above_i z_i),  z = values + A u,

   with u between `lower` and `upper`. A constraint is a row of norm 1, whose slopes the solver
   multiplies until they are steep enough. */
#ifndef ZOSUB_SUBPROBLEM_H
#define ZOSUB_SUBPROBLEM_H

#include "kernels/machine.h"

typedef struct {
  /* The first `loss_rows` rows are terms of the objective, and the others constraints. */
  size_t size, rows, loss_rows;
  /* The upper triangle [F f], of size + 1 rows and columns. */
  double *factor;
  double *slope, *lower, *upper;
  /* A, by columns, and the rest of each row. Each has below <= 0 < above. */
  double *matrix, *values, *below, *above;
  /* Roughly how long u will be, and a change in the objective that does not matter. */
  double length, negligible;
  /* The answer: u, and the slope of each row's term there. */
  double *solution, *multipliers;
  struct interior *interior;
} subproblem;

/* Makes room for problems up to this size. The arrays are then the caller's to fill. */
void subproblem_open(subproblem *p, const machine *m, size_t most_size, size_t most_rows);
/* Sets the sizes, and makes everything but the rows zero or unbounded. */
void subproblem_begin(subproblem *p, size_t size, size_t loss_rows, size_t constraint_rows);
/* By Mehrotra's interior-point method, in a time that grows linearly with the rows. It may be
   interrupted. */
void subproblem_solve(subproblem *p);

#endif
