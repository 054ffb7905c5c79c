/* A walk from the incumbent along a straight line, for as long as the value stays level, and a look
   at the edge where that ends. A floor has a sharp edge, beyond which the value rises as a low
   power of the distance. If the power keeps growing, the flat was only a tail that had faded. */
#ifndef ZOSUB_WALK_H
#define ZOSUB_WALK_H

#include "outer/certify/state.h"

typedef enum {
  WALKING = GOING,
  /* Level up to where it was to pause; and as far as any walk goes. */
  OPEN,
  ENDLESS,
  /* Level up to a bound or a constraint. */
  BLOCKED,
  /* Level up to an edge; and what a closer look has shown of that. */
  AT_EDGE,
  SHARP,
  FADING,
  LEADS_DOWN
} walk_outcome;

typedef struct {
  int phase, rungs, is_hurried;
  /* Multiples of the way: the one being tried, the farthest known to be level, and the nearest
     known not to be. */
  double t, inner, outer;
  /* The multiple at which it pauses, if it is still level there. */
  double pause_at;
  /* The rise at `outer`, and at the first rung beyond the edge. */
  double outer_rise, first_rise;
  /* The power of the distance by which it grew on the last rung, and for how many that has
     risen. */
  double power;
  int steepenings;
  /* How far from the incumbent the last level point was. */
  double distance;
} walk;

void walk_open(walk *w, store *s);
/* These move the iterate to the next point to try. The walk starts at this multiple of the way. */
walk_outcome walk_begin(walk *w, const evidence *own, const double *way, double first,
                        double pause_at, int is_hurried);
/* Takes up a walk that is OPEN. */
walk_outcome walk_on(walk *w, const evidence *own, const double *way);
/* The closer look, for a walk that has ended AT_EDGE. */
walk_outcome walk_examine(walk *w, const evidence *own, const double *way);
walk_outcome walk_take(walk *w, evidence *own, const double *way);

/* The multiple of a way from this point that follows `t`, when so many rungs have been climbed. It
   counts one more, unless the step was shortened. */
double next_rung(const evidence *own, const double *from, const double *way, double t, int *rungs);
/* `next`, unless that would bring a large leader too near to zero in one step. */
double short_of_zero(const evidence *own, const double *from, const double *way, double t,
                     double next);
int is_last_rung(int rungs);
/* Whether a point is near enough that rounding its variables cannot pass for a change in value. */
int is_in_reach(const evidence *own, const double *x);
/* The variable that a way moves most for its size. */
size_t leader_of(const evidence *own, const double *way);
/* Notes a point that is level with the incumbent. */
void note_level_point(evidence *own, const double *x);

#endif
