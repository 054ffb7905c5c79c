/* Makes the searches from several starts at once, to keep workers busy. A single search has few
   probes that do not wait for each other. */
#ifndef ZOSUB_SCOUTS_H
#define ZOSUB_SCOUTS_H

#include "auto/shared/strategy.h"

/* After SCOUTS_FOUND. */
enum { SCOUTS_ONWARD = 1 };

enum {
  /* One search has converged, at the gate's local best. */
  SCOUTS_FOUND = 1,
  /* All have ended; or values are random, and the starts are to be taken in turn after all. Either
     way a search is due from the iterate. */
  SCOUTS_DONE,
  SCOUTS_MET_NOISE
};

extern const strategy scouts_strategy;

int scouts_suit(const handover *h);
/* Makes its state whole after a jump out of `propose`. */
void scouts_pause(void *self);

#endif
