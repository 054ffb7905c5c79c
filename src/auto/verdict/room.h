/* What the stages of this strategy share, and the contract between them and verdict.c. */
#ifndef ZOSUB_VERDICT_ROOM_H
#define ZOSUB_VERDICT_ROOM_H

#include "auto/shared/scales.h"
#include "auto/shared/strategy.h"
#include "auto/verdict/anchor.h"
#include "probes/sweep.h"

typedef struct {
  handover *shared;
  run *run;
  /* The poll's far probes, on both sides of every variable. */
  sweep sweep;
  /* What has been found since the anchor was dropped: a jump beside it, flat steps around it, and a
     variable that has run off to where the objective ignores it, counting from 1. */
  int at_wall, has_steps, runaway;
} verdict;

/* Whether a variable has run off, or the objective has steps or has never varied. */
int is_on_plateau(const verdict *s);
/* The variables that the poll found flat on a side. */
size_t count_flat(const verdict *s);

/* How a stage ends, if not with GOING. */
typedef enum {
  DONE = 1,
  /* The objective is flat here, in some variables or in all. */
  FLAT,
  /* It has found a point clearly below the anchor. */
  IMPROVED
} stage_outcome;

/* As a strategy has them. */
typedef struct {
  stage_id id;
  size_t size;
  void (*open)(void *self, verdict *s);
  stage_outcome (*begin)(void *self, verdict *s);
  void (*propose)(void *self, verdict *s);
  stage_outcome (*take)(void *self, verdict *s);
} stage;

extern const stage coordinate_poll, plateau_search, push, ray_test;

#endif
