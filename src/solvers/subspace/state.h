/* What the stages of this solver share, and their contract with subspace_method.c. */
#ifndef ZOSUB_SUBSPACES_STATE_H
#define ZOSUB_SUBSPACES_STATE_H

#include "probes/line.h"
#include "search/progress.h"
#include "search/stage.h"
#include "solvers/subspace/contest.h"

struct subspaces {
  search *search;
  line_search line;
  contest contest;
  /* The longest random step so far, and the number of steps for which the first length is held. */
  double longest_step, hold;
  /* The count of evaluations at which a whole gradient is due. */
  double handover_at;

  /* A vector that belongs to whichever stage is running. */
  double *workspace;
};

/* How a stage ends, if not with GOING. */
typedef enum {
  /* It has finished one piece of work. */
  DONE = 1,
  /* It has found steep variables. */
  IMPROVED,
  /* Another kind of subspace is due. */
  YIELDED,
  /* It has used the evaluations that it was allotted. */
  SPENT,
  STALLED,
  /* Random noise has long kept it from any gain. */
  DROWNED,
  RETURNED,
  FLAT,
  /* The value has fallen so far that the noise is due to be measured again. */
  NOISE_STALE,
  /* The start is on a kink that random steps cannot afford to leave. */
  ON_COSTLY_KINK
} stage_outcome;

/* How a stage begins, if not AFRESH. */
enum {
  /* From where it left off. */
  ONWARD = 1,
  PERTURBED,
  ON_ROUNDING,
  /* Whether or not its own test says that it pays. */
  INSISTENTLY
};

extern const stage summed_slopes, proximal_descent, first_step_length, random_steps,
    group_splitting, diagonal_step, rank_test, kept_subspace;

#endif
