/* What a quasi-Newton descent remembers of its line searches: how far to look next, and when to
   give up. */
#ifndef ZOSUB_STRIDE_H
#define ZOSUB_STRIDE_H

#include "probes/line.h"
#include "search/search.h"

/* The first step, in random steps, which see only part of the gradient. */
#define AFTER_RANDOM_STEPS 3

typedef struct {
  /* The typical length of recent steps, what the last one gained or cost, and what it took off the
     value. */
  double length, gain, fall;
  /* The fall that a whole step is expected to bring: the slope's, unless the caller knows
     better. */
  double predicted;
  /* The value at the last real progress, and how much patience has been used since. */
  double mark, idle;
} stride;

void stride_open(stride *d, store *s);
void stride_reset(stride *d, const search *s);
/* Begins the search along a direction of this slope and length, which spans so many widths of a
   difference. */
void stride_begin_line(stride *d, const search *s, line_search *l, double slope, double length,
                       double widths);
/* Takes the length of the step in which a search has ended. */
void stride_note_move(stride *d, const line_search *l, double moved);
/* Moves the iterate to where the search ended, unless the value there is not finite. */
void stride_move(stride *d, search *s, const line_search *l, double length);
/* Then weighs the `lowest` value so far, in a descent of n variables with this noise. */
void stride_spend_patience(stride *d, const search *s, double lowest, double noise, double n);
int stride_is_in_doubt(const stride *d);
int stride_has_stalled(const stride *d);

#endif
