/* Watches a run for signs that its values are random, and interrupts it with repeats to find out:
   of a value that is far too high for its distance from the iterate; of one that meets the target;
   of the answer, before that is called a minimum; and once on a lattice, where no table of close
   points can be had. */
#ifndef ZOSUB_WATCH_H
#define ZOSUB_WATCH_H

#include "search/search.h"

typedef struct {
  search *search;
  /* What is being repeated, if anything; and the label that this has interrupted. */
  int occasion, label;
  /* The steepest rise from the iterate of late. A far steeper one is the suspect: its point, its
     value and that rise. There is no room for one among many variables, whose many calls show any
     noise. */
  double steepest, *suspect, suspect_value, suspect_rise;
  /* The times that it has interrupted. */
  double checks;
  /* Not saved. */
  double *point;
} watch;

typedef enum {
  WATCH_GOING,
  /* The run can go on as it was. */
  WATCH_RESUME,
  /* It has found noise, and the run is to begin again at its best point. */
  WATCH_RESTART
} watch_outcome;

void watch_open(watch *w, search *s);
int watch_is_busy(const watch *w);
/* Looks over a batch, before its method takes it. */
void watch_batch(watch *w);
/* Between batches, begins any repeats that are due. */
void watch_if_due(watch *w);
/* Begins those that are due before a verdict, and returns whether there are any. A value at the
   answer may differ by `within`. One that is `sure` needs none unless it may be random. */
int watch_answer(watch *w, double within, int is_sure);
watch_outcome watch_take(watch *w);

#endif
