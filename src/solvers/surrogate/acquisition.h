/* Finds the points with the best scores: by random draws, and climbs from the best of those within
   the bounds and the linearised constraints. */
#ifndef ZOSUB_SURROGATE_ACQUISITION_H
#define ZOSUB_SURROGATE_ACQUISITION_H

#include "numerics/polyhedron.h"
#include "solvers/surrogate/criterion.h"

/* Nothing in it is saved. */
typedef struct {
  surrogate_model *model;
  criterion criterion;
  /* The steps that are allowed. */
  polyhedron region;
  /* Points that might be chosen, and their scores. */
  double *candidates, *scores;
  int count;
  uint64_t key;
  /* The coordinates of the point in hand, and its move in spans as last rounded. */
  double *z, *rounded;
  double *gradient, *trial, *trial_gradient, *move, *slopes;
} acquisition;

void acquisition_open(acquisition *a, surrogate_model *m);
/* Adds up to so many new points to the batch. Returns the gain that is expected of the first. */
double acquisition_propose(acquisition *a, int wanted);

#endif
