/* CMA-ES, for when slopes mislead: at walls, on plateaus and steps, and under faint noise. It looks
   only at the ranks of values. The iterate stays at the best point, and the distribution has its
   own mean, which may leave the box: points are reflected into it. */
#ifndef ZOSUB_SAMPLING_H
#define ZOSUB_SAMPLING_H

#include "auto/shared/strategy.h"

/* AFRESH, it searches near the best point. */
enum {
  /* From the distance that clears the noise or the rounding, for as long as ranks show the way. */
  SAMPLING_UNDER_NOISE = 1,
  /* Far around the best point, to get off a plateau. */
  SAMPLING_WIDELY,
  /* Over the whole region, to find another minimum. */
  SAMPLING_GLOBALLY
};

enum {
  /* The population has closed in on one value, and the iterate is its mean. */
  SAMPLING_SETTLED = 1,
  SAMPLING_STALLED,
  /* The wall, the plateau or the noise is gone, and slopes can be trusted again. */
  SAMPLING_CLEAR,
  /* Random noise has stalled it: the iterate is its mean, and its covariance the guess. Or noise
     has misled it, and the iterate is where it began. */
  SAMPLING_DROWNED
};

extern const strategy sampling_strategy;

#endif
