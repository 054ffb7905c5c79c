/* Under `global`, picks the start of the next search. Descents from scattered points suit
   objectives whose minima show no trend, and growing populations those whose minima lie in one bowl
   (Auger and Hansen, 2005), so each kind gets half of the evaluations. */
#ifndef ZOSUB_RESTARTS_H
#define ZOSUB_RESTARTS_H

#include "auto/shared/strategy.h"

enum { RESTART_FOR_DESCENT = 1, RESTART_FOR_POPULATION };

extern const strategy restarts_strategy;

#endif
