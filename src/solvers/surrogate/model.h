/* The Gaussian process, fitted to those points of the archive that are nearest to its centre. */
#ifndef ZOSUB_SURROGATE_MODEL_H
#define ZOSUB_SURROGATE_MODEL_H

#include "numerics/marginal_likelihood.h"
#include "numerics/warp.h"
#include "solvers/surrogate/space.h"

/* The most points in one batch. */
#define LARGEST_BATCH 32
/* The most failed calls that it steers away from. */
#define MOST_HAZARDS 32

typedef struct {
  search *search;
  space space;
  gaussian_process process;
  hyperparameters hyperparameters;
  warp warp;
  /* Places in the archive: of the centre, which is the best point; of the others that are fitted;
     and of the nearest that failed or lie over a cliff. */
  int centre, *members, count, *hazards, hazard_count;
  /* How many are fitted without noise, and with. */
  int usual, most;
  /* The trust region's radius, in the metric. */
  double radius;
  /* The rest is not saved. Whether the process is as those say; and the inverse of its metric. */
  int is_built;
  double *axes;
  double *distances, *move, *z, *work;
  int *pivots;
} surrogate_model;

void surrogate_model_open(surrogate_model *m, search *s, store *st, int archive_room);
/* Takes the spans from the iterate, and the hyperparameters from their priors. */
void surrogate_model_begin(surrogate_model *m);
/* Moves the centre to the lowest point, from this place on, that is lower and may be the answer. */
void centre_on_lowest(surrogate_model *m, int first);
/* Fits it anew, with so many steps for its hyperparameters. If values are random, the centre then
   moves to the point with the lowest posterior mean. */
void surrogate_fit(surrogate_model *m, int steps);
/* Builds the process again if it has been changed, or lost in a pause. */
void surrogate_restore(surrogate_model *m);

/* Whether values are taken to be random: a repeat has differed, or the settings say so. */
int is_thought_random(const search *s);
/* Right after a fit: whether they look so. A rugged function does too. */
int looks_noisy(const surrogate_model *m);
/* The standard deviation of the noise that it has fitted, in the user's units. */
double fitted_noise(const surrogate_model *m);

const double *centre_of(const surrogate_model *m);
/* From the centre to x, in the metric. */
double distance_from_centre(const surrogate_model *m, const double *x);
/* From the process's coordinates to a move in spans. */
void move_at(const surrogate_model *m, const double *z, double *move);

#endif
