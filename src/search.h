/* What the stages of the self-tuning method share, and its test of convergence. */
#ifndef ZOSUB_SEARCH_H
#define ZOSUB_SEARCH_H

#include "line.h"
#include "survey.h"

typedef enum {
  /* The stage has more probes to propose. */
  GOING,
  /* It has finished one piece of work, and can be left or carried on. */
  PAUSED,
  /* It can do no more from here. */
  STALLED,
  /* It has come back to the anchor. */
  RETURNED
} stage_outcome;

typedef struct {
  run *run;
  survey survey;
  line line;
  /* A descent that stalls proves nothing. So the best point, the anchor, is pushed away and the
     descent begun afresh: one that comes back has found a minimum, while one that merely jams on a
     ridge does so elsewhere. These are the anchor's value, the rise that the push caused (NaN
     before the first), and the lowest value of the descent since. */
  double reference, rise, lowest;
  double *anchor;
  int has_anchor;
  /* Descents in a row that neither agreed nor improved. */
  int failures;
} search;

void search_open(search *s, run *r);

/* The least decrease that counts as progress, given `noise` in the values. */
double search_least_gain(const search *s, double noise);
/* The same, but no finer than is worth pursuing when the value is heading for zero. */
double search_stall_gain(const search *s, double noise);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int search_is_noisy(const search *s);

/* Moves the iterate to the best point and makes that the anchor, ahead of a push. */
void search_drop_anchor(search *s);
/* Whether the descent is back at the anchor. `scale` is each variable's share of the push, times
   `push`; NULL stands for ones. */
int search_has_returned(const search *s, const double *scale, double push);
/* Whether a descent that has stalled elsewhere has the anchor's value, as on a flat minimum. */
int search_is_level(const search *s);
/* Counts a descent that has stalled without agreeing. */
void search_note_stall(search *s);

#endif
