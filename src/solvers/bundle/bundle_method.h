/* A variable-metric bundle method on finite-difference subgradients. Each direction d solves

       minimise  max over cuts j of (g_j'd - e_j) + d'Bd / 2,

   within the bounds and the linearised constraints, where e_j is the linearisation error of cut j.
   A line search then makes a serious step, or a null step that only adds a cut. The inverse of B
   takes BFGS updates (L-BFGS with many variables) while the function looks smooth, and Shor's space
   dilation across kinks. With one cut it is BFGS, and under constraints SQP on feasible iterates.
   After Kiwiel (1990), Lewis and Overton (2013) and Shor (1985); its turns of implicit filtering
   are after Gilmore and Kelley (1995).

   AFRESH it begins at the best point, in the units of parscale. AS_REQUESTED, a trial begins at the
   iterate, and a warm request keeps the scales and any metric.

   It ends with DESCENT_AT_REST if the predicted reduction is negligible and the line search bears
   that out, or its trial is over; and otherwise with DESCENT_STALLED. */
#ifndef ZOSUB_BUNDLE_METHOD_H
#define ZOSUB_BUNDLE_METHOD_H

#include "search/stage.h"

/* From the iterate. */
enum { DESCENT_ONWARD = SOLVER_OPENINGS };

extern const stage bundle_solver;

#endif
