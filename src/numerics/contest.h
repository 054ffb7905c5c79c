/* Which kind of subspace gets the next evaluations while a whole gradient is out of reach. Each
   runs in spells, and the one with the best pace, or gain for each evaluation, goes next. The
   others are tried again whenever the run has grown several times as long. */
#ifndef ZOSUB_CONTEST_H
#define ZOSUB_CONTEST_H

#include "numerics/search.h"

void contest_open(search *s);
/* Opens what the stages share, if need be, and puts them in charge until contest_end(). */
void contest_begin(search *s, int forces_splitting);
void contest_end(search *s);

/* After a round of splitting, with the norms of the slopes of its new variables and of the rest. */
void contest_note_round(search *s, rest_kind rest, double new_norm, double rest_norm);
/* After the step that follows: what the new variables gained, and whether gains failed to add up.
 */
void contest_note_step(search *s, double new_gain, int is_coupled);
/* After each random step. Returns whether something else is to go next. */
int contest_note_random_step(search *s);
/* After a rank test of so many evaluations. */
void contest_note_rank(search *s, double evaluations, int is_low);
/* Keeps count of what steps in the steep variables alone have gained, for summary(). */
void contest_credit(search *s, int moved_steep_only);
/* After a spell in the kept subspace. */
void contest_note_kept(search *s, int has_stalled);

contender contest_next(const search *s);
int rank_test_is_due(const search *s);
/* Whether a whole gradient has become the better buy. */
int contest_is_over(const search *s);

/* As draw_directions(), but only in the variables that are left to random steps. */
void draw_for_random_step(search *s);

#endif
