/* What the stages of this strategy share, and the contract between them and subspaces.c. */
#ifndef ZOSUB_SUBSPACES_ROOM_H
#define ZOSUB_SUBSPACES_ROOM_H

#include "auto/shared/progress.h"
#include "auto/shared/strategy.h"
#include "auto/subspaces/contest.h"
#include "probes/line.h"

struct subspaces {
  handover *shared;
  run *run;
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
typedef enum {
  /* From where it left off. */
  ONWARD = 1,
  PUSHED,
  ON_ROUNDING,
  /* Whether or not its own test says that it pays. */
  INSISTENTLY
} stage_entry;

/* As a strategy has them. `begin` may be NULL. */
typedef struct {
  stage_id id;
  size_t size;
  void (*open)(void *self, subspaces *s);
  stage_outcome (*begin)(void *self, subspaces *s, stage_entry how);
  void (*propose)(void *self, subspaces *s);
  stage_outcome (*take)(void *self, subspaces *s);
} stage;

extern const stage first_step_length, random_steps, group_splitting, diagonal_step, rank_test,
    kept_subspace;

#endif
