/* What the stages of the bundle method share, and their contract with bundle_method.c. */
#ifndef ZOSUB_DESCENT_STATE_H
#define ZOSUB_DESCENT_STATE_H

#include "numerics/inverse_hessian.h"
#include "probes/line.h"
#include "probes/sweep.h"
#include "search/progress.h"
#include "search/scales.h"
#include "search/stage.h"
#include "solvers/bundle/alternation.h"

struct descent {
  search *search;
  sweep sweep;
  line_search line;
  metric metric;
  alternation alternation;
  /* The direction of the line search under way, in the user's units. */
  double *direction;
  /* Whether it has measured the variables' sizes. */
  int has_sized;
  /* What the slopes promise for a move by the sizes that they suggest. */
  double promised;
};

/* How a stage ends, if not with GOING. */
typedef enum {
  /* It has made one step. */
  DONE = 1,
  /* Its first slopes show that the sizes have to be measured. */
  UNEVEN,
  /* It has changed the variables' natural units. */
  RESCALED,
  STALLED,
  /* Its evidence shows a minimum, or its trial is over. */
  AT_REST
} stage_outcome;

/* How a stage begins, if not AFRESH. */
enum {
  /* From where it left off. */
  ONWARD = 1,
  PERTURBED,
  /* As a trial that keeps what the last descent learnt. */
  RECALLED,
  /* Afresh, but with the step length that it had. */
  IN_NEW_UNITS,
  /* With the gradient that it had when it ended UNEVEN. */
  SIZED
};

extern const stage steps, implicit_filtering, size_sweeps;

/* Whether a direction comes from a dense programme, with a bundle. If not, any constraints are
   posed sparsely, in a metric of limited memory. */
int has_dense_direction(const search *s);

/* Whether a test for kinks at zero is worth making; and that test, which takes one batch. */
int zero_test_suits(const search *s);
void zero_test_propose(const descent *own);
void zero_test_take(const descent *own);
/* The same for a test, after a sweep, of whether the variables now at zero are each held by a kink
   of their own. `kinks` has the jump in each one's slope, or 0 if this sweep is the first to show
   it. */
int joint_test_suits(const descent *own, const double *kinks);
void joint_test_propose(const descent *own);
void joint_test_take(const descent *own, const double *kinks);

#endif
