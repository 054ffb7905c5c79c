/* Which strategy runs when. */
#ifndef ZOSUB_POLICY_H
#define ZOSUB_POLICY_H

#include "auto/shared/strategy.h"

/* A run is in NO_STRATEGY before its first, and after one that an older format has forgotten. */
typedef enum {
  NO_STRATEGY,
  SURVEY,
  QUADRATIC,
  RESIDUALS,
  SUBSPACES,
  DESCENT,
  SAMPLING,
  VERDICT,
  RESTARTS,
  AVERAGING,
  LATTICE,
  SCOUTS,
  STRATEGIES
} strategy_id;

/* The endings of NO_STRATEGY. */
enum { NEW_RUN = 1, OLD_RUN, NOISE_HAS_BEGUN };

extern const strategy *const strategies[STRATEGIES];

/* When `from` has this `ending`, and `condition` holds or is NULL, `to` begins with that `opening`.
 */
typedef struct {
  strategy_id from;
  int ending;
  int (*condition)(const handover *h);
  strategy_id to;
  int opening;
} transition;

/* The first transition that applies. */
const transition *policy_next(strategy_id from, int ending, const handover *h);

#endif
