#ifndef ZOSUB_POLICY_H
#define ZOSUB_POLICY_H

#include "stages/stage.h"

/* When `from` ends with `outcome`, and `condition` holds or is NULL, `to` begins. */
typedef struct {
  const stage *from;
  stage_outcome outcome;
  int (*condition)(const search *s);
  const stage *to;
  stage_entry how;
} transition;

/* The first transition that applies. */
const transition *policy_next(const stage *from, stage_outcome outcome, const search *s);
/* NULL if the policy knows no stage by this id. */
const stage *policy_stage(int id);
/* The evaluations that random steps get before the first gradient. */
double policy_first_allotment(const search *s);

#endif
