/* Under `prox`, whether random steps or the descent get the next calls. They run in short spells.
   Now and then the one that is behind has a spell, and takes the lead if that gains more for a call
   than the last did. */
#ifndef ZOSUB_DUEL_H
#define ZOSUB_DUEL_H

#include "search/search.h"

typedef struct {
  /* Whether the descent leads, and whether it has the present spell. */
  int descent_leads, descent_runs;
  /* The calls and the best value as this spell began, and the pace of the last one. */
  double began, value, pace;
  /* The count of calls at which the lead is next challenged. */
  double due;
} duel;

void duel_open(duel *d, store *st);
void duel_begin(duel *d, const search *s, int descent_leads);
/* Ends a spell and begins the next. Returns the count of calls at which that is to end, which is
   infinite once the descent has won for good. It has if random steps have stalled. */
double duel_next(duel *d, const search *s, int has_stalled);

#endif
