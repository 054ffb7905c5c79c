/* Counts through the points of a finite box, as an odometer does, to find those that chance misses.
   It skips the stretches that a linear row rules out. */
#ifndef ZOSUB_CENSUS_H
#define ZOSUB_CENSUS_H

#include "auto/lattice/room.h"

int census_suits(const lattice *s);
/* Makes x the first point. */
void census_begin(const lattice *s, double *x);
/* Whether no linear row rules x out. */
int census_allows(const lattice *s, const double *x);
/* Moves x on, and returns whether there was another. */
int census_advance(const lattice *s, double *x);

#endif
