/* Finds the length of the walk's first steps, whatever the scale of the variables. */
#ifndef ZOSUB_SCOUT_H
#define ZOSUB_SCOUT_H

#include "walk.h"

typedef struct {
  int phase, rounds;
  double distance;
  /* The norm of the slopes, and on a kink the rise for unit distance, near and at the last rung. */
  double steepness, first_rate, last_rate;
  /* What getting off that kink will add to the value; 0 if the start is not on one. */
  double toll;
} scout;

void scout_open(scout *c, store *s);
void scout_propose(const scout *c, const walk *w, search *s);
/* PAUSED once the walk has begun; STALLED if the objective is flat as far as it looked. */
stage_outcome scout_take(scout *c, walk *w, search *s);

#endif
