/* Measures the noise around the iterate, from a table of values close together on a line (More and
   Wild, 2011), and then the distance that clears it. */
#ifndef ZOSUB_MEASUREMENT_H
#define ZOSUB_MEASUREMENT_H

#include "search/request.h"

typedef struct {
  int phase, rounds;
  /* The rungs that have been at the limit for rounding. */
  int at_limit;
  /* Between the points of the table; and whether ties have made that wider than the finest. */
  double spacing;
  int widened;
  /* Whether repeats have shown noise of this run to be rounding. */
  int is_rounding;
} measurement;

void measurement_open(search *s);
void measurement_begin(search *s);
void measurement_propose(search *s);
/* Returns whether it is complete. */
int measurement_take(search *s);
/* Whether it is using the search's repeats. */
int measurement_is_repeating(const search *s);

#endif
