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
  STALLED
} stage_outcome;

typedef struct {
  run *run;
  survey survey;
  line line;
  /* A descent that stalls proves nothing. So the best point is pushed away and the descent begun
     afresh: two descents that end at one value have found a minimum, while two that merely jam on
     a ridge do so at different heights. These are the best value before the push, the rise it
     caused (NaN before the first), and the lowest value of the descent since. */
  double reference, rise, lowest;
  /* Descents in a row that neither agreed nor improved. */
  int failures;
} search;

typedef enum { IMPROVED, AGREED, DISAGREED } descent_result;

void search_open(search *s, run *r);

/* The least decrease that counts as progress, given `noise` in the values. */
double search_least_gain(const search *s, double noise);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int search_is_noisy(const search *s);

/* Notes a push that raises the value by about `rise`. */
void search_pushed(search *s, double rise);
/* Compares a descent that has stalled with what was known before its push. */
descent_result search_judge(search *s);

#endif
