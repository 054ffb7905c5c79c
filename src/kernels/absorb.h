/* Updates the n x n upper triangle U of a QR factorisation for more rows. Unlike a sum of their
   products, that keeps small singular values. Banded rows over a banded U cost little. It runs on
   the kernels, which are several times faster here than the reference BLAS. */
#ifndef ZOSUB_ABSORB_H
#define ZOSUB_ABSORB_H

#include "kernels/machine.h"

typedef struct {
  const machine *machine;
  double *block;
} absorber;

absorber absorber_open(const machine *m, size_t most_columns);

/* Both may be interrupted. The matrix has `count` rows and is stored by columns. Each row is
   multiplied by its weight, unless those are NULL. */
void absorb_rows(const absorber *a, double *u, size_t n, const double *matrix, size_t count,
                 const double *weights);
void absorb_diagonal(const absorber *a, double *u, size_t n, const double *diagonal);

#endif
