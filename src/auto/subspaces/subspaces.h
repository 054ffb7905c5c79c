/* Steps in subspaces, for when a whole gradient is out of reach: random ones as in the paper, and
   those of the few variables or combinations that matter, if it finds such. */
#ifndef ZOSUB_SUBSPACES_H
#define ZOSUB_SUBSPACES_H

#include "auto/shared/strategy.h"

enum {
  /* As a trial, from the iterate. */
  SUBSPACES_PUSHED = 1,
  /* To average the rounding of the values away, for as long as that pays. */
  SUBSPACES_ON_ROUNDING
};

enum {
  /* A whole gradient has become the better buy. */
  SUBSPACES_SPENT = 1,
  /* The others end only a run that must keep to random steps. The trial is back at the anchor; the
     steps gain no more; no probe has changed the value; random noise hides the way. */
  SUBSPACES_RETURNED,
  SUBSPACES_STALLED,
  SUBSPACES_FLAT,
  SUBSPACES_DROWNED
};

extern const strategy subspaces_strategy;

/* Whether the method and the settings let a run go on to any other strategy. */
int may_leave_subspaces(const settings *set);

#endif
