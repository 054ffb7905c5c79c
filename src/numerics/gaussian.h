/* The search distribution of CMA-ES with active updates, and its usual constants (Hansen, 2016,
   "The CMA evolution strategy: a tutorial"). With many variables the covariance is diagonal (Ros
   and Hansen, 2008), so that time and memory are linear. Everything is in natural units. */
#ifndef ZOSUB_GAUSSIAN_H
#define ZOSUB_GAUSSIAN_H

#include "host/store.h"
#include "kernels/vector.h"

typedef struct {
  const machine *machine;
  size_t n;
  int is_full;
  double sigma;
  /* The covariance C and its factor U, with C = U'U; or their diagonals. */
  double *covariance, *factor;
  double *sigma_path, *covariance_path;
  /* Generations since the start, and the share of C that is new since it was factored. */
  double generations, stale;
  double *work;
} gaussian;

/* A generation's standard normal draws, best first. The first `usable` may attract the mean. */
typedef struct {
  const double *draws;
  const int *order;
  int size, usable;
} ranking;

/* Hansen's default size of a generation, for n variables. */
int usual_population(size_t n);
/* Writes the positions of the values from the lowest up. Ties keep their order. */
void order_by_value(const double *values, int count, int *order);

void gaussian_open(gaussian *g, store *s, const machine *m, size_t n, int is_full);
/* Makes it round. */
void gaussian_reset(gaussian *g, double sigma);
/* The deviation from the mean that a draw stands for, before sigma. */
void gaussian_deviation(const gaussian *g, const double *draw, double *out);
double gaussian_spread(const gaussian *g, size_t i);
/* Adapts to a generation, and writes the move of the mean. Returns whether C is still sound. */
int gaussian_learn(gaussian *g, const ranking *ranks, double *move);

#endif
