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
  /* Of the repair under way: its calls of the functions, the most that it may make, whether it has
     needed more, and the length of its last step. */
  double calls, allowance;
  int has_run_out;
  double length;
  projection projection;
  double *normals, *levels, *previous_levels, *probe_levels, *margins, *previous, *probe;
} repairer;

/* `tolerance` is the run's. */
void repairer_open(repairer *f, const domain *d, const constraints *c, double tolerance);

typedef enum { FEASIBLE, INFEASIBLE, UNFINISHED } repair_outcome;

/* The stages of a repair, each for when the last was UNFINISHED. This one meets the linear rows,
   and finds the functions' levels. The allowance can make a repair fail, but changes none that
   succeeds. */
repair_outcome repair_linear(repairer *f, double *x, double allowance);
/* From gradients that were taken nearby. It gives up if it is slow, unless it `persists`. */
repair_outcome repair_by_normals(repairer *f, double *x, const double *normals, int persists);
/* The last, from fresh ones. */
repair_outcome repair_afresh(repairer *f, double *x, int most_gradients);
/* Whether the allowance covers so many more calls. If not, the repair has failed. */
int can_afford(repairer *f, double calls);
/* The most by which x, the point last repaired, breaks a constraint, in that one's own units. */
double violation_of(const repairer *f, const double *x);

#endif
