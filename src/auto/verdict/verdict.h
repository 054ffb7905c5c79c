/* The only code that may say "converged", or give a run up. A search that stalls proves nothing. So
   the best point is probed for flats and jumps, and then pushed away for another search, a trial.
   One that comes back has found a minimum, while one that merely jams on a ridge does so elsewhere.
 */
#ifndef ZOSUB_VERDICT_H
#define ZOSUB_VERDICT_H

#include "auto/shared/strategy.h"

/* How the search that is to be judged has ended. */
enum {
  /* A trial is back at the answer. */
  ON_RETURN = 1,
  /* A search on slopes gains no more, or a population has closed in on one value. */
  ON_STALL,
  ON_SETTLING,
  /* It has failed, in a way that shows nothing. */
  ON_FAILURE,
  /* Every residual is zero. */
  ON_EXACT_FIT,
  /* No probe has changed the value. */
  ON_NO_CHANGE
};

/* It either sets the run's verdict, or ends by asking for another search. */
enum {
  /* From a lower point that it has found, along one variable or along the way that the run came. */
  LOWER_ALONG_VARIABLE = 1,
  LOWER_ALONG_RAY,
  /* A trial: by random steps, by the model of the residuals, by a descent from the iterate, which
     has been pushed, or by a population near the answer or far around it. */
  TRIAL_BY_STEPS,
  TRIAL_BY_MODEL,
  TRIAL_BY_DESCENT,
  TRIAL_BY_RANKS,
  TRIAL_FAR_AROUND
};

extern const strategy verdict_strategy;

/* Opens the record behind auto/shared/trial.h, which every run needs. */
void trial_open(handover *h);

#endif
