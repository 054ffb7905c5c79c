/* Small triangular systems, by columns. The kernels beat a call of the reference BLAS here. */
#ifndef ZOSUB_TRIANGULAR_H
#define ZOSUB_TRIANGULAR_H

#include "kernels/kernels.h"

/* The upper U with U'U = factor * A, from the upper triangle of A; `u` may be `a`. Returns whether
   A is positive definite to within rounding. */
int cholesky(const kernel_table *k, const double *a, double factor, size_t n, double *u);
/* v = U^-1 v */
void solve_upper(const kernel_table *k, const double *u, size_t n, double *v);
/* v = U'^-1 v */
void solve_transposed(const kernel_table *k, const double *u, size_t n, double *v);

#endif
