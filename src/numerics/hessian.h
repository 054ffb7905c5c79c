/* Products with the Hessian that a metric of limited memory is the inverse of. */
#ifndef ZOSUB_HESSIAN_H
#define ZOSUB_HESSIAN_H

#include "numerics/inverse_hessian.h"

typedef struct {
  const metric *metric;
  /* For each pair, oldest first: what the Hessian before it made of its step, and the curvature
     that this gave. */
  double *parts, *curvatures;
} hessian;

hessian hessian_open(const metric *h);
/* Follows the metric, which must hold a pair. Returns whether that is positive definite. */
int hessian_follow(const hessian *b);
void hessian_apply(const hessian *b, const double *v, double *out);

#endif
