/* Stochastic approximation, for values that are random. It steps on differences in random
   directions, as the paper does, but as wide as their measured scatter calls for. The answer is the
   average of the iterates, and its value a mean of calls that are made for nothing else. */
#ifndef ZOSUB_AVERAGING_H
#define ZOSUB_AVERAGING_H

#include "auto/shared/strategy.h"

/* AFRESH, it starts at the best point. */
enum {
  /* From the iterate, with the handover's guess as the covariance of its probes. */
  AVERAGING_ONWARD = 1
};

enum {
  /* The noise has fallen so far that another search may do better. */
  AVERAGING_CLEAR = 1,
  /* As one of several searches, it has had its share of the calls. */
  AVERAGING_SPENT
};

extern const strategy averaging_strategy;

#endif
