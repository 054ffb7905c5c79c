/* Teaches the spread from the differences: to make the value rise by what is wanted, and alike in
   every direction. That also makes it the right metric for a step. */
#ifndef ZOSUB_SHAPING_H
#define ZOSUB_SHAPING_H

#include "solvers/stochastic_approximation/differences.h"

/* Running means of squares: of a batch's miss of the wanted second difference, and of the second
   differences around the mean of their group. */
typedef struct {
  double miss_square, deviation_square;
  double trend;
  /* Not saved: the logarithm of the stretch along each direction of the batch. */
  double *stretches;
} shaping;

void shaping_open(shaping *t, search *s);
/* Returns the factor on all widths. */
double shaping_learn(shaping *t, spread *w, const differences *d, const search *s, double wanted);

#endif
