/* A bundle method in a variable metric, on difference gradients and within any constraints. Where
   the objective is smooth it is BFGS. */
#ifndef ZOSUB_DESCENT_H
#define ZOSUB_DESCENT_H

#include "auto/shared/strategy.h"

/* AFRESH, it begins at the best point in the units of parscale. */
enum {
  /* At the best point, in the units that it is handed. */
  DESCENT_IN_SCALE = 1,
  /* As a trial, from the iterate: in the units of the push, or with the units and the metric
     that it had. */
  DESCENT_PUSHED,
  DESCENT_RECALLED
};

enum {
  /* Its own evidence shows a minimum, or its trial is over. */
  DESCENT_AT_REST = 1,
  DESCENT_STALLED
};

extern const strategy descent_strategy;

#endif
