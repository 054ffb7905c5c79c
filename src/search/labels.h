/* The labels under which evaluations are counted. A saved history holds their numbers, so none is
   ever used again for something else. */
#ifndef ZOSUB_STAGES_H
#define ZOSUB_STAGES_H

typedef enum {
  STAGE_NOISE = 0,
  STAGE_FIRST_STEP = 1,
  STAGE_RANDOM_STEPS = 2,
  STAGE_ZERO_TEST = 4,
  STAGE_BFGS = 5,
  STAGE_FILTERING = 6,
  STAGE_RESTART = 7,
  STAGE_START = 16,
  STAGE_CMA_ES = 17,
  STAGE_POLL = 18,
  STAGE_PLATEAU_SEARCH = 19,
  STAGE_GLOBAL_RESTART = 20,
  STAGE_GROUP_SPLITTING = 24,
  STAGE_DIAGONAL_STEP = 25,
  STAGE_KEPT_SUBSPACE = 26,
  STAGE_RANK_TEST = 29,
  STAGE_RESIDUAL_MODEL = 30,
  STAGE_FEASIBLE_DESCENT = 32,
  STAGE_AVERAGING = 34,
  STAGE_VALUATION = 35,
  STAGE_SCALE_SCAN = 36,
  STAGE_NEIGHBOURS = 37,
  STAGE_LATTICE_MODEL = 38,
  STAGE_RANGE_SCAN = 39,
  STAGE_PARALLEL = 40,
  STAGE_SURROGATE = 41,
  STAGE_SUMMED_SLOPES = 42,
  STAGE_PROXIMAL_DESCENT = 43,
  MOST_STAGES = 48
} stage_id;

/* Where a result's `spent` counts a stage, in the order of R/result.R. */
typedef enum {
  UNCOUNTED,
  FOR_MODEL,
  FOR_SUBSPACES,
  FOR_DESCENT,
  FOR_CMA_ES,
  FOR_LATTICE,
  ACCOUNTS
} account;

typedef struct {
  /* As `history` shows it; NULL for a number that is not in use. */
  const char *name;
  account account;
} stage_label;

extern const stage_label stage_labels[MOST_STAGES];

#endif
