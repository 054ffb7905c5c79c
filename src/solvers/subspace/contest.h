/* Which kind of subspace gets the next evaluations. There are three contenders:
   - splitting, which finds steep variables by halving groups, and then steps along those it found;
   - the kept subspace, a descent in the steep variables and perhaps in some random axes;
   - random steps, in a fresh subspace each time.
   Each runs for a spell. Its pace is what that spell gained for each evaluation, and the best pace
   goes next. So that an old pace does not rule for ever, each is also due at a certain count of
   evaluations. "The rest" are the variables that are not known to be steep. */
#ifndef ZOSUB_CONTEST_H
#define ZOSUB_CONTEST_H

#include "solvers/subspace/steep_variables.h"

typedef struct subspaces subspaces;

/* What the last round of splitting saw in the rest: more steep variables, slopes of about one size,
   or no slopes at all. */
typedef enum { REST_STEEP, REST_EVEN, REST_FLAT } rest_kind;
/* In the order in which they go when several are due. */
typedef enum { KEPT, RANDOM, SPLITTING, NOBODY } contender;

typedef struct {
  /* Whether the fields below exist, and whether the contest is choosing the stages. */
  int is_open, is_on;
  steep_variables steep;
  /* For each contender: its latest pace, and when it is due. */
  double *pace, *due;
  /* The contender that last moved the iterate. */
  int last;
  /* The count of evaluations, and the best value, as this spell began. */
  double began, value;
  /* The evaluations that random steps have had, and the count at which the rank is next tested. */
  double random_spent, rank_test_due;
  /* The best value when a gain was last put down to the steep variables or to the rest. */
  double credited;
  /* From the last round of splitting: the kind of the rest, the times in a row that it was flat,
     the norms of the slopes of the new variables and of the rest, and the width of a difference. */
  int rest, flat_looks;
  double new_norm, rest_norm, width;
  /* Whether variables at zero are on kinks, and whether random steps cannot afford to leave
     them. */
  int has_zero_kinks, is_forced;
  /* Whether the steep variables' gains fail to add up, and whether a few combinations rule. */
  int is_coupled, has_low_rank;
  /* Whether the kept subspace has stalled, and whether it would need more axes than it may have. */
  int has_stalled, is_outgrown;
} contest;

void contest_open(subspaces *own);
/* Opens what the stages share, if need be, and puts them in charge until contest_end(). */
void contest_begin(subspaces *own, int forces_splitting);
void contest_end(subspaces *own);

/* After a round of splitting, with the norms of the slopes of its new variables and of the rest. */
void contest_note_round(subspaces *own, rest_kind rest, double new_norm, double rest_norm);
/* After the step that follows: what the new variables gained, and whether gains failed to add
   up. */
void contest_note_step(subspaces *own, double new_gain, int is_coupled);
/* After each random step. Returns whether something else is to go next. */
int contest_note_random_step(subspaces *own);
/* After calls that were no contender's. */
void contest_note_pause(subspaces *own);
/* After a rank test of so many evaluations. */
void contest_note_rank(subspaces *own, double evaluations, int is_low);
/* Keeps count of what steps in the steep variables alone have gained, for summary(). */
void contest_credit(subspaces *own, int moved_steep_only);
/* After a spell in the kept subspace. */
void contest_note_kept(subspaces *own, int has_stalled);

contender contest_next(const subspaces *own);
int rank_test_is_due(const subspaces *own);
/* Whether a whole gradient has become the better buy. */
int contest_is_over(const subspaces *own);

/* As draw_directions(), but only in the variables that are left to random steps. */
void draw_for_random_step(subspaces *own);

#endif
