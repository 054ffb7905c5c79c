/* The contract between the default method and a strategy. Each strategy's header lists the ways in
   which it can begin and end, and auto/policy.c says what follows each ending. */
#ifndef ZOSUB_STRATEGY_H
#define ZOSUB_STRATEGY_H

#include "auto/shared/handover.h"

/* The ending of a strategy that has probes to propose, and the opening that most have. */
#define GOING 0
#define AFRESH 0

typedef struct {
  /* The bytes of `self`, which `open` ties to the store before the strategy first begins. */
  size_t size;
  void (*open)(void *self, handover *h);
  /* Like `take`, it returns an ending, and sets the run's `stage` if that is GOING. */
  int (*begin)(void *self, handover *h, int opening);
  /* As for a method: see driver/run.h. */
  void (*propose)(void *self, handover *h);
  int (*take)(void *self, handover *h);
} strategy;

#endif
