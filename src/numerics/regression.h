/* The quadratic c + g'z + z'Bz / 2 that fits scattered values by least squares. */
#ifndef ZOSUB_REGRESSION_H
#define ZOSUB_REGRESSION_H

#include "kernels/machine.h"

typedef struct {
  const machine *machine;
  size_t size, terms;
  /* The result: g and the whole of B; and the share of the values' spread that it leaves. */
  double *slope, *curvature, misfit;
  double *design, *gram, *weights, *residuals, *coefficients, *change;
} regression;

static inline size_t quadratic_terms(size_t size) { return (size + 1) * (size + 2) / 2; }

void regression_open(regression *q, const machine *m, size_t size, size_t most_points);
/* The points are columns, best of about unit variance. The highest values count for less, and terms
   that the points do not fix are left small. Returns whether it could. It may be interrupted. */
int regression_fit(regression *q, const double *points, const double *values, size_t count);

#endif
