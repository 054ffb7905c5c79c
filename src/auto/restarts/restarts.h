/* Notes where a search has ended, and picks the start of the next: the user's further starts, and
   then under `global` one of several kinds, by how well each has been paying. */
#ifndef ZOSUB_RESTARTS_H
#define ZOSUB_RESTARTS_H

#include "auto/shared/strategy.h"

/* AFRESH, the last search has shown no minimum. */
enum { RESTARTS_AFTER_MINIMUM = 1 };

enum {
  RESTART_FOR_DESCENT = 1,
  RESTART_FOR_POPULATION,
  /* At one of the user's, where nothing that has been measured need hold. */
  RESTART_AT_START,
  /* They are still at work on the starts. */
  RESTART_FOR_SCOUTS,
  /* Without `global`, no start is left. */
  RESTARTS_DONE
};

extern const strategy restarts_strategy;

#endif
