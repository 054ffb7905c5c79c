/* Gradients by differences, with widths that follow the noise and the progress of the descent. */
#ifndef ZOSUB_GRADIENT_H
#define ZOSUB_GRADIENT_H

#include "probes/slopes.h"
#include "solvers/bundle/conjugate_differences.h"

typedef struct {
  /* Slopes in natural units, with 0 for a variable that a bound or a kink holds. */
  double *slopes;
  /* The same, but a variable on a bound keeps its slope. */
  double *whole;
  /* For each variable, as in a reading. */
  int *restraint;
  /* The width of each difference, and the running share of each slope in the squared norm. */
  double *width, *share;
  /* The jump in slope at each variable's kink at zero, once seen, which saves the second probe. */
  double *kinks;
  double norm;
  /* What rounding and noise leave uncertain in the value. */
  double noise;
  int central;
  /* Whether the sweep is in, and the joint test of its variables at zero is under way. */
  int tests_zeros;
  /* Whether there are linearised constraints, which the probes may break; and room for the widths
     of their differences. */
  int may_break;
  double *signed_width;
  /* Used in place of a sweep where it can be. */
  conjugate conjugate;
  int is_conjugate;
} gradient;

void gradient_open(gradient *g, search *s);
/* Plans the first sweep of a descent. */
void gradient_plan_first(gradient *g, descent *own);
/* Plans a later one, when steps have been gaining about `gain`. */
void gradient_plan(gradient *g, descent *own, const metric *h, double gain, int central,
                   int is_among_kinks);
void gradient_propose(const gradient *g, descent *own);
/* Returns whether all the probes are in. */
int gradient_take(gradient *g, descent *own);
/* Then reads them. `step` led here, in natural units; `change` gets the change in the slopes. */
void gradient_read(gradient *g, const descent *own, const double *step, double *change);
/* Before and after a change of the natural units, between which the slopes are in the user's. */
void gradient_leave_units(const gradient *g, const search *s);
void gradient_enter_units(gradient *g, const descent *own);
/* Under constraints, the next widths go by the `rest` of the slopes, which those do not balance. */
void gradient_note_rest(gradient *g, const descent *own, const double *rest);
/* How much of the change in slope along this step may be rounding or noise. */
double gradient_rounding(const gradient *g, const descent *own, const double *step);
/* Whether most free variables had no effect at all on the value. */
int gradient_is_blind(const gradient *g, const search *s);
/* Whether a direction may move variable i; and how far to one side, which a kink at zero or a wall
   can close. */
int may_move(const descent *own, const gradient *g, size_t i);
double room_to_side(const descent *own, const gradient *g, size_t i, int side);

#endif
