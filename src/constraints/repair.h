/* Moves a point onto the feasible set, by projections on the linearised constraints. That costs
   calls of the constraints' functions, but none of the objective. Any call here may jump out. */
#ifndef ZOSUB_REPAIR_H
#define ZOSUB_REPAIR_H

#include "constraints/projection.h"

typedef struct {
  const domain *domain;
  const constraints *constraints;
  /* The share of its terms by which a function may be out of range. */
  double tolerance;
  /* How many times one repair may take the functions' gradients afresh. */
  int most_gradients;
  projection projection;
  double *normals, *levels, *previous_levels, *probe_levels, *margins, *previous, *probe;
} repairer;

/* `tolerance` is the run's. */
void repairer_open(repairer *f, const domain *d, const constraints *c, double tolerance);

/* The functions' gradients at x, where they have these levels, by differences. `widths` are signed,
   and may be NULL. */
void find_normals(const repairer *f, const double *x, const double *levels, const double *widths,
                  double *normals);

typedef enum { FEASIBLE, INFEASIBLE, UNFINISHED } repair_outcome;

/* The first half of a repair: meets the linear rows, and finds the functions' levels. It is
   UNFINISHED if those need the second half. */
repair_outcome repair_linear(repairer *f, double *x);
/* The second half, from gradients that were taken nearby. */
repair_outcome repair_nonlinear(repairer *f, double *x, const double *normals);
/* The most by which x, the point last repaired, breaks a constraint, in that one's own units. */
double violation_of(const repairer *f, const double *x);

#endif
