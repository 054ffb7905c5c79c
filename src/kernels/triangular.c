#include "kernels/triangular.h"

#include <math.h>

/* As shares of the diagonal: a pivot below minus the first is beyond rounding, and none is less
   than the second, which rounding leaves uncertain. */
#define BROKEN_PIVOT 1e-6
#define LEAST_PIVOT 1e-16

/* Row by row, since the entries of a row do not wait for each other as those of a column do. */
int cholesky(const kernel_table *k, const double *a, double factor, size_t n, double *u) {
  for (size_t i = 0; i < n; i++) {
    double *column = u + i * n;
    const double diagonal = factor * a[i * n + i], pivot = diagonal - k->dot(column, column, i);
    if (!(pivot > -BROKEN_PIVOT * diagonal && diagonal > 0 && isfinite(diagonal))) return 0;
    const double root = column[i] = sqrt(fmax(pivot, LEAST_PIVOT * diagonal));
    for (size_t j = i + 1; j < n; j++)
      u[j * n + i] = (factor * a[j * n + i] - k->dot(column, u + j * n, i)) / root;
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
