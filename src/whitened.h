/* Differences along the metric's own axes. In a long, narrow valley, every coordinate runs into a
   wall, and the slope along the floor is lost in the error of theirs. Along these axes each slope
   has the accuracy that the next step needs of it. */
#ifndef ZOSUB_WHITENED_H
#define ZOSUB_WHITENED_H

#include "axes.h"
#include "metric.h"

typedef struct {
  /* The Cholesky factor U of the metric H = U'U, whose rows are the axes; NULL if n is too large.
   */
  double *factor;
  double width;
  int central;
} whitened;

void whitened_open(whitened *w, run *r);
/* Returns whether such probes can be had: the metric must factor, and they must stay in the box. */
int whitened_plan(whitened *w, const axes *a, const metric *h, double width, int central);
void whitened_propose(const whitened *w, const axes *a);
/* Writes the gradient in natural units. */
void whitened_read(const whitened *w, const run *r, double *slopes);

#endif
