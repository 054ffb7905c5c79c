/* The search on whole numbers. It walks from neighbour to neighbour, leaps to the lattice points
   nearest the minimum of a fitted quadratic, and under `global` hops to new starts. Other
   strategies solve for the other variables, and see the whole numbers as fixed. */
#ifndef ZOSUB_LATTICE_H
#define ZOSUB_LATTICE_H

#include "auto/shared/strategy.h"

/* AFRESH, it starts at the best point. */
enum {
  /* The search that it sent for is over, or would be of no use under so much noise. */
  LATTICE_SOLVED = 1,
  LATTICE_UNSOLVED
};

enum {
  /* The other variables are to be solved from the iterate, with the handover's `thoroughness`; or
     averaged for a while. */
  LATTICE_TO_SOLVE = 1,
  LATTICE_TO_AVERAGE,
  /* No neighbour of the best point is lower. */
  LATTICE_AT_REST,
  /* Every feasible point has its value. */
  LATTICE_EXHAUSTED,
  /* It can find no feasible point that is new. */
  LATTICE_STUCK
};

extern const strategy lattice_strategy;

#endif
