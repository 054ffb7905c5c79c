/* The few dense products, from R's BLAS. Matrices are stored by columns. */
#ifndef ZOSUB_BLAS_H
#define ZOSUB_BLAS_H

#include <stddef.h>

/* out += X W', with X rows x features and W outputs x features. */
void blas_add_transposed(const double *x, size_t rows, size_t features, const double *w,
                         size_t outputs, double *out);
/* out += X V, with V features x count and its columns `stride` apart. */
void blas_add_product(const double *x, size_t rows, size_t features, const double *v, size_t stride,
                      size_t count, double *out);
/* out = factor * A v, from the upper triangle of the symmetric A. */
void blas_symmetric_product(const double *a, size_t n, double factor, const double *v, double *out);
/* A += factor * (u v' + v u'), in the upper triangle. */
void blas_symmetric_update(double *a, size_t n, double factor, const double *u, const double *v);
/* Replaces a symmetric A by its eigenvectors, given `room` of at least 3 n doubles at `work`.
   Returns whether it could. */
int lapack_eigen(double *a, size_t n, double *values, double *work, size_t room);

/* Writes the inverse of A, which is lost, given room for n `pivots`. Returns whether it could. */
int lapack_invert(double *a, size_t n, int *pivots, double *inverse);

/* out += factor * A v, or A' v if `transposed`; the columns of A are `stride` apart. */
void blas_add_applied(const double *a, size_t rows, size_t columns, size_t stride, int transposed,
                      double factor, const double *v, double *out);
/* A += factor * u v' */
void blas_add_outer(double *a, size_t rows, size_t columns, double factor, const double *u,
                    const double *v);
/* v = U^-1 v, or U'^-1 v, for the upper triangle U. */
void blas_solve_upper(const double *u, size_t n, size_t stride, int transposed, double *v);
/* Finds the reflection that clears `tail` into `head`, whatever their range. Leaves its own tail
   there, and returns its tau. */
double lapack_reflection(double *head, double *tail, size_t height);

#endif
