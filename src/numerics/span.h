/* The space that the gradients seen so far span. If it stays smaller than the subspace they were
   taken in, the objective depends on few combinations, and the subspace holds a minimum. */
#ifndef ZOSUB_SPAN_H
#define ZOSUB_SPAN_H

#include "host/store.h"
#include "kernels/vector.h"

typedef struct {
  const machine *machine;
  int rank;
  /* Orthonormal columns. */
  double *basis;
} span;

void span_open(span *p, store *s, const machine *m, int most_dimensions);
void span_add(span *p, const double *vector, int dimension);

#endif
