/* Haar's square waves over the shape of `par`, slowest first. Wave 0 is level. Each other wave is 1
   on one half of a cell and -1 on the rest, and the cells are the whole array, its halves, their
   halves along the next axis, and so on. A key gives every variable a random sign, which makes them
   random directions that cost the same and are just as orthogonal. */
#ifndef ZOSUB_WAVES_H
#define ZOSUB_WAVES_H

#include "core/problem.h"

/* Both are whole numbers. Without a key, it is 0. */
typedef struct {
  double number, key;
} wave;

/* Numbers run below this. Some of them have no wave. */
double wave_numbers(const domain *d);
/* The variables in the cell, fixed ones included. */
int wave_span(const domain *d, wave w);
/* Writes the free ones as a hashed batch has them, and returns how many are in the first half. That
   is 0 if there is no such wave. `members` is zeros, with room for the span. */
int wave_members(const domain *d, wave w, int *members);

#endif
