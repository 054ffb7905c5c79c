#include "kernels/blas.h"

#include <Rconfig.h>

#include <R_ext/BLAS.h>
#include <R_ext/Lapack.h>

static const int unit_stride = 1;
static const double one = 1, zero = 0;

void blas_add_transposed(const double *x, size_t rows, size_t features, const double *w,
                         size_t outputs, double *out) {
  const int m = (int)rows, k = (int)features, n = (int)outputs;
  F77_CALL(dgemm)("N", "T", &m, &n, &k, &one, x, &m, w, &n, &one, out, &m FCONE FCONE);
}

void blas_add_product(const double *x, size_t rows, size_t features, const double *v, size_t stride,
                      size_t count, double *out) {
  const int m = (int)rows, k = (int)features, n = (int)count, lead = (int)stride;
  F77_CALL(dgemm)("N", "N", &m, &n, &k, &one, x, &m, v, &lead, &one, out, &m FCONE FCONE);
}

void blas_symmetric_product(const double *a, size_t n, double factor, const double *v,
                            double *out) {
  const int size = (int)n;
  F77_CALL(dsymv)("U", &size, &factor, a, &size, v, &unit_stride, &zero, out, &unit_stride FCONE);
}

void blas_symmetric_update(double *a, size_t n, double factor, const double *u, const double *v) {
  const int size = (int)n;
  F77_CALL(dsyr2)("U", &size, &factor, u, &unit_stride, v, &unit_stride, a, &size FCONE);
}

int lapack_eigen(double *a, size_t n, double *values, double *work, size_t room) {
  const int size = (int)n, work_size = (int)room;
  int failure;
  F77_CALL(dsyev)("V", "U", &size, a, &size, values, work, &work_size, &failure FCONE FCONE);
  return failure == 0;
}

int lapack_invert(double *a, size_t n, int *pivots, double *inverse) {
  const int size = (int)n;
  int failure;
  for (size_t k = 0; k < n * n; k++) inverse[k] = k % (n + 1) == 0;
  F77_CALL(dgesv)(&size, &size, a, &size, pivots, inverse, &size, &failure);
  return failure == 0;
}

void blas_add_applied(const double *a, size_t rows, size_t columns, size_t stride, int transposed,
                      double factor, const double *v, double *out) {
  const int m = (int)rows, n = (int)columns, lead = (int)stride;
  if (m == 0 || n == 0) return;
  F77_CALL(dgemv)
  (transposed ? "T" : "N", &m, &n, &factor, a, &lead, v, &unit_stride, &one, out,
   &unit_stride FCONE);
}

void blas_add_outer(double *a, size_t rows, size_t columns, double factor, const double *u,
                    const double *v) {
  const int m = (int)rows, n = (int)columns;
  F77_CALL(dger)(&m, &n, &factor, u, &unit_stride, v, &unit_stride, a, &m);
}

void blas_solve_upper(const double *u, size_t n, size_t stride, int transposed, double *v) {
  const int size = (int)n, lead = (int)stride;
  F77_CALL(dtrsv)
  ("U", transposed ? "T" : "N", "N", &size, u, &lead, v, &unit_stride FCONE FCONE FCONE);
}

double lapack_reflection(double *head, double *tail, size_t height) {
  const int length = (int)height + 1;
  double tau;
  F77_CALL(dlarfg)(&length, head, tail, &unit_stride, &tau);
  return tau;
}
