/* A bundle method in a variable metric, on difference gradients and within any constraints. Where
   the objective is smooth it is BFGS. */
#ifndef ZOSUB_DESCENT_H
#define ZOSUB_DESCENT_H

#include "auto/shared/strategy.h"

/* AFRESH, it begins at the best point in the units of parscale. */
enum {
  /* At the best point, in the units that it is handed. */
  DESCENT_IN_SCALE = 1,
  /* As a trial, from the iterate, which has been pushed by those units. */
  DESCENT_PUSHED
};

enum {
  /* The trial is back at the anchor. */
  DESCENT_RETURNED = 1,
  DESCENT_STALLED
};

extern const strategy descent_strategy;

#endif
