/* The constraints, linearised at the iterate, as rows of a subproblem. */
#ifndef ZOSUB_LINEARISED_H
#define ZOSUB_LINEARISED_H

#include "driver/run.h"
#include "numerics/subproblem.h"

/* The rows that they take: one for an equality, and one for each finite end of a range. It is 0 if
   there are none, or if a dense subproblem with them would be too large. */
size_t linearised_rows(const run *r);

/* Fills the rows of `p` after its loss rows. Its variable `column[i]` moves variable i by
   `stretch[i]`, and none does if that is 0. `factors` gets what each row was multiplied by. */
void linearised_pose(subproblem *p, const run *r, const int *column, const double *stretch,
                     double *factors);
/* The multiplier of each constraint, in its own units, once `p` is solved. */
void linearised_multipliers(const subproblem *p, const run *r, const double *factors,
                            double *multipliers);
/* out += the constraints' gradients from the `first` on, each times its multiplier. */
void add_forces(const run *r, const double *multipliers, size_t first, double *out);

#endif
