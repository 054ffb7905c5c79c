/* CMA-ES, for when slopes mislead: at walls, on plateaus and steps, and on rounded values. It looks
   only at the ranks of values. The iterate stays at the best point, and the distribution has its
   own mean, which may leave the box: points are reflected into it. */
#ifndef ZOSUB_SAMPLING_H
#define ZOSUB_SAMPLING_H

#include "auto/shared/strategy.h"

/* AFRESH, it searches near the best point. */
enum {
  /* From the distance that clears the rounding of the values. */
  SAMPLING_ON_ROUNDING = 1,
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
  SAMPLING_CLEAR
};

extern const strategy sampling_strategy;

#endif
