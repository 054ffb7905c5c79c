/* What a quasi-Newton descent remembers of its line searches: how far to look next, and when to
   give up. */
#ifndef ZOSUB_DESCENT_H
#define ZOSUB_DESCENT_H

#include "numerics/search.h"

/* The first step, in random steps, which see only part of the gradient. */
#define AFTER_RANDOM_STEPS 3

typedef struct {
  /* The typical length of recent steps, what the last one gained or cost, and what it took off the
     value. */
  double length, gain, fall;
  /* The value at the last real progress, and how much patience has been used since. */
  double mark, idle;
} descent;

/* The names under which a descent is stored. */
typedef struct {
  const char *length, *gain, *fall, *mark, *idle;
} descent_fields;

void descent_open(descent *d, store *s, const descent_fields *names);
void descent_reset(descent *d, const run *r);
/* Begins the search along a direction of this slope and length, which spans so many widths of a
   difference. */
void descent_begin_line(const descent *d, search *s, double slope, double length, double widths);
/* Moves the iterate to where the search ended, unless the value there is not finite. */
void descent_move(descent *d, search *s, double length);
/* Then weighs the `lowest` value so far, in a descent of n variables with this noise. */
void descent_spend_patience(descent *d, const search *s, double lowest, double noise, double n);
int descent_is_in_doubt(const descent *d);
int descent_has_stalled(const descent *d);

#endif
