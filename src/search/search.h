/* A local search: its iterate, its best point, what it knows of the noise and the scales, and the
   batch in which it asks for values. This is all that a solver sees of a run. It holds two vectors
   of its own, or one if its best point is the run's; the rest waits until a solver needs it. */
#ifndef ZOSUB_SEARCH_H
#define ZOSUB_SEARCH_H

#include "core/directions.h"
#include "search/archive.h"
#include "search/feasibility.h"
#include "search/findings.h"
#include "search/measurement.h"
#include "search/multipliers.h"
#include "search/noise.h"
#include "search/repeats.h"
#include "search/residuals.h"
#include "search/sensitivity.h"

/* A first step, as a share of a typical variable, for want of anything better. */
#define FIRST_STEP 0.1
/* The most variables for which a solver can hand on what it has learnt of the curvature. */
#define LARGEST_GUESS 20
/* The fewest calls in a tally. */
#define FEWEST_REPLICATES 8

/* Values at one point: how many, their mean, and their summed squares around it. */
typedef struct {
  double count, mean, squares;
} value_tally;

/* The lowest value, and the count of calls, at the last improvement of any substance. */
typedef struct {
  double value, at;
} milestone;

/* Those of the user's R functions that a solver may call. Each may jump out. */
typedef struct {
  void *self;
  double (*step)(void *self, double iteration);
  double (*mu)(void *self, double iteration);
  /* For a loss written in R: writes the minimum, and returns the loss there. */
  double (*minimise_model)(void *self, const damped_model *model, double *v);
} solver_hooks;

struct search {
  domain domain;
  settings settings;
  solver_hooks hooks;
  /* For the fields that last for the whole run, and for those of this search and its solvers. */
  store *lasting, *store;
  int number;
  generator generator;
  sampler sampler;
  batch batch;
  feasibility feasibility;
  residuals residuals;
  request request;
  archive archive;

  /* The iterate, and the latest value seen at or around it. */
  double *x, value;
  /* Set by a solver that has moved x: the step that `prox` is due with. NaN when none is due. */
  double prox_step;
  /* Set by a solver: the label of the next calls. */
  int label;
  double iterations;
  int iteration_ended;

  /* The gate keeps these up to date as values come in. `answer` is the run's best point of all. */
  double calls, start_value;
  kept_point best;
  const kept_point *answer;
  milestone progress;
  value_tally tally;
  /* Whether any finite value has differed from the first. */
  int has_varied;
  /* How much lower a value must be to replace the best, and the answer; 0 again once one has. That
     keeps them from wandering along a flat way on gains that are only rounding. */
  double margin, rival_margin;
  /* Set when values cannot rank points, as when `prox` hides a penalty. The latest estimate is then
     the best point. */
  int trusts_estimates;
  /* Set by a solver: the point of the archive that is to be the best, or NONE. It may be a known
     one, or have a higher value than one that was only lucky. */
  int nominee;
  /* Whether the answer is one of the user's known points, and so has not been seen in this run. */
  int is_answer_unpaid;
  /* Once set, only the mean of a tally can replace the best. */
  int wants_means;

  noise_estimate noise;
  measurement measurement;
  repeats repeats;
  /* The size of a typical variable, in the units of parscale: see sizes.h. */
  double typical_size;
  /* Whether the vectors below exist. A search that never affords a gradient does without them. */
  int has_scales;
  /* The unit in which the last solver measured each variable: parscale at first. */
  double *scale;
  /* Where the first solver that needed these took over, and each variable's size there; 0 if it is
     only known to be typical. */
  double *origin, *first_size;
  /* Whether those were measured, and so take the place of parscale. */
  int is_sized;
  /* Whether moving a variable by itself has ever changed the value. */
  int *has_mattered;

  /* From one solver to the next: the typical length of a random step in the units of parscale, or
     0; and a guess at the inverse Hessian, as an upper triangle. */
  double step_length, *guess;
  int has_guess;
  /* Whether the model of a composite objective's residuals has held so far, and whether it has
     found them all zero at the best point, to rounding. */
  int model_holds, fits_exactly;
  /* The lowest value since the present solver began. */
  double lowest;

  /* For the user. These outlast a renewal. */
  findings findings;
  multiplier_estimate multipliers;
  sensitivity sensitivity;
};

/* Opens what the driver needs. The domain, settings, hooks, constraints, lasting store and answer
   must be in place. `start` is NULL for a saved search. */
void search_open(search *s, const double *start);
/* Opens the rest, which takes its first scales from the iterate. */
void search_open_memory(search *s);
/* Makes it as if it had just been opened at its best point, and had made one call there. All that
   was opened in its `store` is dropped. */
void search_renew(search *s);

void search_end_iteration(search *s);
void search_move_to(search *s, const double *x, double value);
void search_return_to_best(search *s);
/* These change the best point that it knows, and never the run's answer: to x, and to that
   answer. */
void search_focus(search *s, const double *x, double value);
void search_adopt_answer(search *s);
/* The probes of tallied batches go into a new tally, which ends at the one that is an estimate. */
void search_begin_tally(search *s);

#endif
