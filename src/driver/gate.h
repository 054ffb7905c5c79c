/* Every value passes through here: it is counted, given its sign, screened, and kept if it is the
   best of its search or of the run. No method can give the run an answer in any other way. */
#ifndef ZOSUB_GATE_H
#define ZOSUB_GATE_H

#include "search/search.h"

typedef struct {
  search *search;
  double evaluations, not_finite, start_value;
  kept_point best;
  double best_violation;
  /* The highest finite value so far. */
  double highest;
  /* Those of the answer: of any substance, and of any gain worth having. */
  milestone progress, gain;
  /* The probe of this batch that is yet to be copied into the run's best point and the search's, or
     NONE. */
  int pending, pending_in_search;
} gate;

void gate_open(gate *g, search *s);

/* Takes the objective's value at the next probe. A value that is not finite, or is a wall, is
   stored as +Inf. `violation` is NaN for a point that is not known to be feasible. */
void gate_admit(gate *g, double value, double violation);

/* Takes the first known point as the start, with no call. */
void gate_take_known(gate *g);
/* Makes the search's nominee its best point, and the answer if that was the search's. */
void gate_take_nominee(gate *g);

/* Brings the best points up to date. Due before the batch changes, and before either is read. */
void gate_settle(gate *g);

#endif
