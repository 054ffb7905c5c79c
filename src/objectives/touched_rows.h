/* The rows of a sparse X that a small group of variables reaches, and their margins packed close.
 */
#ifndef ZOSUB_TOUCHED_ROWS_H
#define ZOSUB_TOUCHED_ROWS_H

#include "objectives/design.h"

typedef struct {
  size_t count;
  int *rows;
  /* For every row, its place among those from 1, or 0. */
  int *place;
  /* Two count x outputs matrices: the base's margins, and the direction's. */
  double *base, *change;
} touched_rows;

/* The most rows for which packing them pays. */
size_t most_touched(const design *x);
/* Fills `t`, which begins as zeros, from a sparse direction and the base's margins. Returns whether
   the direction reaches few enough rows. */
int touch_rows(touched_rows *t, const design *x, const batch *b, int direction,
               const double *margins);

#endif
