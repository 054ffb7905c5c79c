/* Steps in subspaces, for when a whole gradient is out of reach. Each minimises f(x + P u) over a
   few u. It opens with P as slow waves, whose slopes it sums. Then P is random, as in Nozawa,
   Poirion and Takeda (2025); or spans the steep variables that group testing has found; or the
   recent gradients, on which it takes quasi-Newton steps. The three compete for the calls. No other
   solver can use `prox`, so under that it has a descent of its own, which competes with random
   steps.

   AFRESH it begins at the iterate, and AS_REQUESTED it makes a trial from there.

   It ends as below, unless no other solver may follow. It then ends with STEPS_RETURNED if its
   trial is back, SEARCH_FAILED if it gains no more, or SEARCH_FLAT. */
#ifndef ZOSUB_SUBSPACE_METHOD_H
#define ZOSUB_SUBSPACE_METHOD_H

#include "search/stage.h"

/* To average the rounding of the values away, for as long as that pays; only to sum slopes. */
enum { SUBSPACE_ON_ROUNDING = SOLVER_OPENINGS, SUBSPACE_OPENING };

/* A whole gradient has become the better buy; random noise hides the way; it has opened, and put
   the iterate back. */
enum { SUBSPACE_SPENT = SOLVER_ENDINGS, SUBSPACE_DROWNED, SUBSPACE_OPENED };

int may_sum_slopes(const search *s);

extern const stage subspace_solver;

#endif
