/* Calls at the centre itself, for its mean when values are random. */
#ifndef ZOSUB_VALUATION_H
#define ZOSUB_VALUATION_H

#include "outer/integer/state.h"

typedef struct {
  /* The calls that are still to be made. */
  double wanted;
} valuation;

void valuation_open(valuation *p, store *s);
/* The centre replaces the answer unless it is clearly worse; a rival must be clearly better. */
void valuation_begin(valuation *p, lattice *own, int is_rival);
void valuation_propose(const valuation *p, search *s);
/* Returns whether it is complete. */
int valuation_take(valuation *p, lattice *own);
/* Forgets all prices, and takes the next from more calls, on fresh seeds. */
void renew_prices(lattice *own);

#endif
