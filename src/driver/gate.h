/* Every value passes through here: it is counted, given its sign, screened, and kept if best. */
#ifndef ZOSUB_GATE_H
#define ZOSUB_GATE_H

#include "core/batch.h"

/* Values at one point: how many, their mean, and their summed squares around it. */
typedef struct {
  double count, mean, squares;
} value_tally;

typedef struct {
  const settings *settings;
  double evaluations, not_finite;
  double start_value, best_value;
  double *best, best_violation;
  /* The same since the last restart or change of whole numbers, which is all that a local
     search should know. In a run that has neither, the point is `best` itself. */
  double local_value, *local;
  /* The highest finite value so far. */
  double highest;
  /* The best value, and the count of evaluations, at the last improvement of any substance. */
  double milestone, improved_at;
  /* The spread of repeated values at one point; 0 for a deterministic objective. */
  double scatter;
  /* How much lower a value must be to replace the best; 0 again once one has. It keeps the answer
     from wandering along a flat way on gains that are only rounding. */
  double margin;
  /* The same for the best of all, which a search among other whole numbers must beat by this. */
  double rival_margin;
  /* Set when `prox` is more than a projection: values then leave its penalty out and cannot rank
     points, so the method's latest estimate is the answer. */
  int trusts_estimates;
  /* Once set, only the mean of a tally can replace the best. */
  int wants_means;
  value_tally tally;
  /* How many values the best value is the mean of, and their standard deviation; and the same for
     the local one. The counts are 0 for a single value that was picked for being low. */
  double best_count, best_deviation, local_count, local_deviation;
  /* Whether any finite value has differed from the first. */
  int varied;
  /* The probe of this batch that is yet to be copied into each, or NONE. */
  int pending, pending_local;
} gate;

void gate_open(gate *g, store *s, const settings *set, const batch *b);

/* Takes the objective's value at the next probe. A value that is not finite, or is a wall, is
 * stored as +Inf. `violation` is NaN for a point that is not known to be feasible. */
void gate_admit(gate *g, batch *b, double value, double violation);

/* The probes of tallied batches go into a new tally, which ends at the one that is an estimate. */
void gate_begin_tally(gate *g);

/* The scatter, unless that is far more than it was at the local best. */
double usual_scatter(const gate *g);

/* Only where `local` is a point of its own. These make the best that is known locally the next
   point that is admitted, the best of all, or x. No method can hand the gate an answer that it has
   not screened. */
void gate_forget_locally(gate *g, const domain *d);
void gate_return_to_best(gate *g, const domain *d);
void gate_focus(gate *g, const domain *d, const double *x, double value);

/* Brings `best` up to date. Due before the batch changes, and before `best` is read. */
void gate_settle(gate *g, const batch *b);

#endif
