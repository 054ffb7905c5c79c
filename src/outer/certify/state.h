/* What the stages of the test share, and their contract with trials.c. */
#ifndef ZOSUB_VERDICT_STATE_H
#define ZOSUB_VERDICT_STATE_H

#include "outer/certify/incumbent.h"
#include "search/scales.h"
#include "search/stage.h"

typedef struct {
  search *search;
  incumbent *incumbent;
  /* From the poll, for each variable: how far it is flat on some side, or 0. */
  double *flat;
  /* What has been found since the incumbent was dropped: a jump beside it; that the value still
     varies in the variables' last digits; flat steps around it; a flat way that is long; and a
     variable that has lost the effect it had. */
  int at_wall, at_pole, has_steps, is_loose, has_gone_dead;
  /* A variable that has run off to where the objective ignores it, counting from 1. */
  int runaway;
  /* Whether the trial begins from a long perturbation, which may cross into another basin. */
  int is_wide;
} evidence;

/* How a stage ends, if not with GOING. */
typedef enum {
  DONE = 1,
  /* It has found a point clearly below the incumbent. */
  IMPROVED,
  /* It has shown nothing. */
  FAILED,
  /* A search is to come down from the iterate, and the stage's `resume` is called after that. */
  NEEDS_CORRECTION
} stage_outcome;

extern const stage zeroing, coordinate_poll, flat_variables, perturbation, flat_way, slide;

/* For the stages that read `flat`. */
void need_flats(evidence *own);

/* Most stages move the iterate and then ask for its value, so that they see where the bounds, the
   constraints and `prox` have put it. */
void move_to(const evidence *own, const double *from, double t, const double *way);
void propose_iterate(void *self, evidence *own);
/* Takes that value, and returns how far above the incumbent it is. */
double take_rise(const evidence *own);

/* Sets the perturbations without a poll: from the scales that a model has left, or from the
   incumbent's size. */
void size_perturbations_by_model(const evidence *own);
void size_perturbations_by_point(const evidence *own);

#endif
