/* The only code that may say "converged", or give a run up.

   The test: the best point becomes the anchor, and is pushed in a random direction, each variable
   by as much as changes the value a little. A search from there, the trial, must come back to the
   anchor's point and value. If it ends lower, that is the next anchor. If it ends level but
   elsewhere, it has shown a flat way, which is followed to its ends. If it ends higher, it has
   shown nothing, and another kind of search is tried. Every yardstick is measured at the anchor. */
#ifndef ZOSUB_VERDICT_H
#define ZOSUB_VERDICT_H

#include "auto/shared/strategy.h"

/* How the search that is to be judged has ended. */
enum {
  /* A descent, or the model of the residuals, is at rest, and what it has learnt is still there. */
  AFTER_DESCENT = 1,
  AFTER_MODEL,
  /* A descent gains no more, without knowing why. */
  AFTER_STALL,
  /* A population has closed in on the iterate. */
  AFTER_SETTLING,
  /* Random steps are at rest. */
  AFTER_STEPS,
  /* It has failed, in a way that shows nothing. */
  AFTER_FAILURE,
  /* No probe has changed the value. */
  AFTER_NO_CHANGE,
  /* The search on whole numbers has found no lower neighbour, has tried every point, or can reach
     no other. */
  AFTER_NEIGHBOURS,
  AFTER_EVERY_POINT,
  AFTER_NO_WAY,
  /* Every start has had its search. */
  AFTER_STARTS,
  /* The slopes that it asked for have been taken. */
  AFTER_SLOPES
};

/* It either sets the run's verdict, or ends by asking for a trial. */
enum {
  /* From the iterate, whose value is that of the last probe. */
  TRIAL_BY_STEPS = 1,
  TRIAL_BY_MODEL,
  TRIAL_BY_DESCENT,
  /* The same, by the search that has just ended, with what it has learnt. */
  TRIAL_BY_SAME_MODEL,
  TRIAL_BY_SAME_DESCENT,
  /* By a population, near the anchor or far around it. */
  TRIAL_BY_RANKS,
  TRIAL_FAR_AROUND,
  /* Or it has found noise that nothing knew of. */
  VERDICT_UNREPEATABLE,
  /* Or it has found a minimum, or none, but other whole numbers or starts remain to be tried. */
  VERDICT_UPHELD,
  VERDICT_WITHHELD,
  /* Or it has a fit, but not the slopes for its standard errors. */
  VERDICT_LACKS_SLOPES
};

extern const strategy verdict_strategy;

/* Opens the record behind auto/shared/trial.h, which every run needs. */
void trial_open(handover *h);

#endif
