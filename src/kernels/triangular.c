#include "kernels/triangular.h"

#include <math.h>

/* As shares of the diagonal: a pivot below minus the first is beyond rounding, and none is less
   than the second, which rounding leaves uncertain. */
#define BROKEN_PIVOT 1e-6
#define LEAST_PIVOT 1e-16

int cholesky(const kernel_table *k, const double *a, double factor, size_t n, double *u) {
  for (size_t j = 0; j < n; j++) {
    double *column = u + j * n;
    const double *wanted = a + j * n, diagonal = factor * wanted[j];
    for (size_t i = 0; i < j; i++)
      column[i] = (factor * wanted[i] - k->dot(u + i * n, column, i)) / u[i * n + i];
    const double pivot = diagonal - k->dot(column, column, j);
    if (!(pivot > -BROKEN_PIVOT * diagonal && diagonal > 0 && isfinite(diagonal))) return 0;
    column[j] = sqrt(fmax(pivot, LEAST_PIVOT * diagonal));
  }
  return 1;
}

void solve_upper(const kernel_table *k, const double *u, size_t n, double *v) {
  for (size_t j = n; j-- > 0;) {
    v[j] /= u[j * n + j];
    k->step(v, v, -v[j], u + j * n, j);
  }
}

void solve_transposed(const kernel_table *k, const double *u, size_t n, double *v) {
  for (size_t j = 0; j < n; j++) v[j] = (v[j] - k->dot(u + j * n, v, j)) / u[j * n + j];
}
