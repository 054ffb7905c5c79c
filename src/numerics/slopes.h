#ifndef ZOSUB_SLOPES_H
#define ZOSUB_SLOPES_H

#include <math.h>

/* The slope from the values at `distance` on both sides. A side where the objective is not finite
   repels, so that random steps slide along the edge. */
static inline double central_slope(double up, double centre, double down, double distance) {
  if (isfinite(up) && isfinite(down)) return (up - down) / (2 * distance);
  if (isfinite(up)) return -fabs(up - centre) / distance;
  return isfinite(down) ? fabs(centre - down) / distance : 0;
}

#endif
