/* The contract between the self-tuning method and its stages. methods/policy.c says which follows
   which. */
#ifndef ZOSUB_STAGE_H
#define ZOSUB_STAGE_H

#include "numerics/convergence.h"
#include "numerics/coordinates.h"

typedef enum {
  /* The stage has probes to propose. */
  GOING,
  /* It has finished one piece of work. */
  DONE,
  /* It has used the evaluations that it was allotted. */
  SPENT,
  /* It can make no more progress from here. */
  STALLED,
  /* It has come back to the anchor. */
  RETURNED,
  /* It has changed the variables' natural units. */
  RESCALED,
  /* The objective is flat here, in some variables or in all. */
  FLAT,
  /* It has found a point clearly below the anchor. */
  IMPROVED,
  /* It no longer meets what stopped the descent. */
  UNOBSTRUCTED,
  /* The value has fallen so far that the noise is due to be measured again. */
  NOISE_STALE,
  /* Its new start is one for a population. */
  FOR_POPULATION,
  /* The start is on a kink that random steps cannot afford to leave. */
  ON_COSTLY_KINK,
  /* Another kind of subspace, or of stage, is due. */
  YIELDED
} stage_outcome;

/* How a stage is to begin. Most know only the first way. */
typedef enum {
  AFRESH,
  /* From where it left off. */
  ONWARD,
  /* Afresh, from a push away from the anchor. */
  PUSHED,
  /* Afresh, but with the step length that it had. */
  IN_NEW_UNITS,
  /* To average noise away, for as long as it lasts. */
  UNDER_NOISE,
  /* Far around the anchor, to get off a plateau. */
  WIDELY,
  /* Over the whole region, to find another minimum. */
  GLOBALLY,
  /* Whether or not its own test says that it pays. */
  INSISTENTLY
} stage_entry;

/* Where a result's `spent` counts a stage's evaluations. */
typedef enum { UNCOUNTED, SUBSPACE, DESCENT, EVOLUTION, MODEL } stage_account;

typedef struct {
  /* Saved with a run, so never changed or reused; below MOST_STAGES. */
  int id;
  /* As `history` shows it. */
  const char *name;
  stage_account account;
  /* The bytes of `self`, which `open` ties to the store before the stage first begins. */
  size_t size;
  void (*open)(void *self, search *s);
  /* Any outcome but GOING ends the stage at once. One that always does, or that gives the run its
     verdict, needs neither `propose` nor `take`. It and `open` may be NULL. */
  stage_outcome (*begin)(void *self, search *s, stage_entry how);
  /* As for a method: see driver/run.h. */
  void (*propose)(void *self, search *s);
  stage_outcome (*take)(void *self, search *s);
} stage;

extern const stage noise_at_start, noise_between_subspaces, noise_in_random_steps, noise_in_descent,
    noise_in_evolution, noise_at_stall;
extern const stage trust_region;
extern const stage residual_model;
extern const stage first_step_length;
extern const stage random_steps;
extern const stage group_splitting;
extern const stage diagonal_step;
extern const stage rank_test;
extern const stage kept_subspace;
extern const stage zero_kink_test;
extern const stage bfgs;
extern const stage feasible_descent;
extern const stage implicit_filtering;
extern const stage coordinate_poll;
extern const stage plateau_search;
extern const stage restart;
extern const stage ray_test;
extern const stage evolution_strategy;
extern const stage global_restart;
extern const stage starting, next_subspace, next_descent_step, stall, unconfirmed, success,
    exact_fit, surrender;
extern const stage retired;

#endif
