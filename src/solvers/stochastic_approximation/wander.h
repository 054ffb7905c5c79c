/* How far noise alone would have carried the average from a start that is the minimum. The answer
   goes only as much of the way as that leaves unexplained, after James and Stein (1961). */
#ifndef ZOSUB_WANDER_H
#define ZOSUB_WANDER_H

#include "host/store.h"

/* In squared lengths of a direction: the variances of the iterate and of the average, and their
   covariance. */
typedef struct {
  double iterate, average, covariance;
} wander;

void wander_open(wander *w, store *s);
/* A step has taken back the share `pull` of the iterate's error, and added this variance. */
void wander_step(wander *w, double pull, double variance);
/* The average has moved this share of the way to the iterate. */
void wander_average(wander *w, double share);
/* The directions have grown by this factor. */
void wander_rescale(wander *w, double factor);
/* The share to keep of a way of this squared length, in n variables. */
double wander_trust(const wander *w, double distance_square, double n);

#endif
