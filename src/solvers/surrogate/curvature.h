/* The Hessian of the surrogate's mean, by differences across the trust region, and its two uses. */
#ifndef ZOSUB_SURROGATE_CURVATURE_H
#define ZOSUB_SURROGATE_CURVATURE_H

#include "solvers/surrogate/model.h"

/* Stretches the metric to even out some of the curvatures, as is due for so many calls. The
   likelihood alone finds a narrow valley too slowly. A new fit must follow. */
void stretch_metric(surrogate_model *m, int calls);
/* Leaves the search a guess at the inverse Hessian, in its scales. */
void hand_on_curvature(surrogate_model *m);

#endif
