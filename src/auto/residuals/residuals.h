/* Steps on a linear model of a composite objective's residuals. After a good step the model is
   mended by Broyden's secant, and after a poor one it is taken afresh. */
#ifndef ZOSUB_RESIDUALS_RESIDUALS_H
#define ZOSUB_RESIDUALS_RESIDUALS_H

#include "auto/shared/strategy.h"

/* As a trial, from a push that it makes itself. */
enum { RESIDUALS_PUSHED = 1 };

enum {
  /* Every residual is zero, to rounding. */
  RESIDUALS_VANISHED = 1,
  /* The trial is back at the anchor. */
  RESIDUALS_RETURNED,
  /* The model held, but offers no more. */
  RESIDUALS_STALLED,
  /* It cannot predict even short steps, as at a kink in the residuals, or gains too little. */
  RESIDUALS_UNFIT
};

extern const strategy residuals_strategy;

#endif
