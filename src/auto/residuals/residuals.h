/* Steps on a linear model of a composite objective's residuals. After a good step the model is
   mended by Broyden's secant, and after a poor one it is taken afresh. */
#ifndef ZOSUB_RESIDUALS_RESIDUALS_H
#define ZOSUB_RESIDUALS_RESIDUALS_H

#include "auto/shared/strategy.h"

/* As a trial, from the iterate, where the last probe was: with a new model, or the one it had. */
enum {
  RESIDUALS_PUSHED = 1,
  RESIDUALS_RECALLED,
  /* Only to take the slopes at the best point, for standard errors. */
  RESIDUALS_FOR_SLOPES
};

enum {
  /* The model has held but offers no more, or its trial is over. */
  RESIDUALS_AT_REST = 1,
  /* It cannot predict even short steps, as at a kink in the residuals, or gains too little. */
  RESIDUALS_UNFIT,
  /* It has taken those slopes, or cannot. */
  RESIDUALS_MEASURED
};

extern const strategy residuals_strategy;

#endif
