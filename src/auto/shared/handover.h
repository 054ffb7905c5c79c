/* All that the strategies of the default method hand each other. The point itself, its value and
   the best point so far are the run's. */
#ifndef ZOSUB_HANDOVER_H
#define ZOSUB_HANDOVER_H

#include "auto/shared/sensitivity.h"
#include "probes/multipliers.h"

/* A first step, as a share of a typical variable, for want of anything better. */
#define FIRST_STEP 0.1
/* The most variables for which a strategy can hand on what it has learnt of the curvature. */
#define LARGEST_GUESS 16

/* How far the other variables are to be solved for some whole numbers: until the verdict is given,
   until a search is at rest on its own evidence, or until one ends in any way. */
typedef enum { TO_VERDICT, TO_REST, ROUGHLY } thoroughness;

enum { NOT_SCOUTING, SCOUTING, CONFIRMING };

typedef struct {
  run *run;
  /* Any strategy may measure it again. */
  noise_estimate noise;
  /* For the user, from whichever strategy knows them. */
  balance_sheet balance;
  sensitivity sensitivity;
  /* How many of the further starts have been taken. */
  int starts_taken;
  /* Whether they are being searched at once, or the best end of those searches again, so that this
     run's own verdict and findings hold for it. */
  int scouting;

  /* Whether the vectors below exist. A run that never affords a gradient does without them. */
  int has_scales;
  /* Each variable's natural unit: parscale at first, and then as a strategy has measured it. */
  double *scale;
  /* Where the first strategy that needed these took over. */
  double *origin;
  /* Whether moving a variable by itself has ever changed the value. */
  int *has_mattered;

  /* For the next descent: the typical length of a random step in the units of parscale, or 0; and a
     guess at the inverse Hessian, as an upper triangle. */
  double step_length;
  int has_guess;
  double *guess;
  /* For the next population under `global`: its size, as a multiple of the usual one. */
  double population;
  /* Whether the model of a composite objective's residuals has held so far, and whether it has
     found them all zero at the best point, to rounding. */
  int model_holds, fits_exactly;

  /* For the verdict: the lowest value of the search now under way. From it: how many searches in a
     row have neither confirmed nor improved the answer, and its own record, for trial.h to ask. */
  double lowest;
  int failures;
  struct anchor *anchor;
  /* Whether the quadratic has stood aside for a descent that is yet to begin. */
  int stood_aside;
  int thoroughness;
} handover;

/* The next of the user's further starts, or NULL. */
static inline const double *next_start(const handover *h) {
  const settings *set = &h->run->settings;
  if (h->starts_taken == set->start_count) return NULL;
  return set->starts + (size_t)h->starts_taken * h->run->domain.n;
}

void handover_open(handover *h, run *r);
/* Makes sure of the vectors, with the iterate as their origin if they are new, and sets the units
   to those of parscale. */
void handover_reset_scales(handover *h);
/* Makes sure of them, and leaves any units that there are. */
void handover_need_scales(handover *h);

#endif
