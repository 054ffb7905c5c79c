/* The score of a point: the logarithm of its expected improvement, less penalties for leaving the
   trust region and for coming near a call that has failed. All is in the process's units. */
#ifndef ZOSUB_SURROGATE_CRITERION_H
#define ZOSUB_SURROGATE_CRITERION_H

#include "solvers/surrogate/model.h"

/* Nothing in it is saved. */
typedef struct {
  surrogate_model *model;
  /* The trust region's radius; the value to improve on; and the factor on standard deviations. */
  double radius, threshold, exploration;
  /* The coordinates of each hazard, and the square of the distance to keep from it. */
  double *hazards, *clearances;
} criterion;

void criterion_open(criterion *c, surrogate_model *m);
/* Sets it up for the present fit. */
void criterion_begin(criterion *c);
/* `levels` is as the move in process_predict(), and `gradient` may be NULL. */
double criterion_score(const criterion *c, const double *z, const double *levels, double *gradient);
/* In the user's units, and without penalties. */
double expected_gain(const criterion *c, const double *z, const double *levels);
/* Takes a point to have its predicted value (Ginsbourger, Le Riche and Carraro, 2010), so that the
   next of a batch goes elsewhere. */
void criterion_believe(criterion *c, const double *z, const double *levels);

#endif
