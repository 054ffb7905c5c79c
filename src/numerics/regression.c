#include "numerics/regression.h"

#include "host/host.h"
#include "kernels/triangular.h"
#include "kernels/vector.h"

#include <math.h>
#include <string.h>

/* As a share of the mean diagonal. Refining the solution takes most of its bias out again. */
#define RIDGE 1e-9
#define REFINEMENTS 2
/* Products are taken among so many columns at a time, which keeps them in the cache. */
#define COLUMN_BLOCK 16

void regression_open(regression *q, const machine *m, size_t size, size_t most_points) {
  const size_t terms = quadratic_terms(size);
  *q = (regression){.machine = m, .size = size, .terms = terms};
  q->slope = host_memory(size, sizeof(double));
  q->curvature = host_memory(size * size, sizeof(double));
  q->design = host_memory(terms * most_points, sizeof(double));
  q->gram = host_memory(terms * terms, sizeof(double));
  q->weights = host_memory(most_points, sizeof(double));
  q->residuals = host_memory(most_points, sizeof(double));
  q->coefficients = host_memory(terms, sizeof(double));
  q->change = host_memory(terms, sizeof(double));
}

/* Sets the weights, and the weighted values in units of the returned spread. */
static double weigh(const regression *q, const double *values, size_t count) {
  double least = INFINITY, most = -INFINITY;
  for (size_t p = 0; p < count; p++) {
    least = fmin(least, values[p]);
    most = fmax(most, values[p]);
  }
  memcpy(q->residuals, values, count * sizeof(double));
  const double median = lower_median(q->residuals, count);
  const double spread = (median > least ? median : most) - least;
  for (size_t p = 0; p < count; p++) {
    const double height = (values[p] - least) / spread;
    q->weights[p] = 1 / (1 + height);
    q->residuals[p] = 1 - q->weights[p];
  }
  return spread;
}

/* Hermite polynomials, which are nearly orthogonal over such points. */
static void fill_design(const regression *q, const double *points, size_t count) {
  for (size_t p = 0; p < count; p++) {
    const double *z = points + p * q->size, weight = q->weights[p];
    size_t term = 0;
    q->design[term++ * count + p] = weight;
    for (size_t j = 0; j < q->size; j++) {
      q->design[term++ * count + p] = weight * z[j];
      for (size_t i = 0; i < j; i++) q->design[term++ * count + p] = weight * z[i] * z[j];
      q->design[term++ * count + p] = weight * (z[j] * z[j] - 1) / 2;
    }
  }
}

static int factor_gram(const regression *q, size_t count) {
  const size_t terms = q->terms;
  for (size_t first = 0; first < terms; first += COLUMN_BLOCK) {
    for (size_t j = first; j < terms; j++)
      for (size_t i = first; i <= j && i < first + COLUMN_BLOCK; i++)
        q->gram[j * terms + i] =
            q->machine->kernels->dot(q->design + i * count, q->design + j * count, count);
    machine_poll(q->machine);
  }
  double trace = 0;
  for (size_t j = 0; j < terms; j++) trace += q->gram[j * terms + j];
  for (size_t j = 0; j < terms; j++) q->gram[j * terms + j] += RIDGE * trace / (double)terms;
  return cholesky(q->machine->kernels, q->gram, 1, terms, q->gram);
}

static void refine(const regression *q, size_t count) {
  const kernel_table *k = q->machine->kernels;
  for (size_t j = 0; j < q->terms; j++)
    q->change[j] = k->dot(q->design + j * count, q->residuals, count);
  solve_transposed(k, q->gram, q->terms, q->change);
  solve_upper(k, q->gram, q->terms, q->change);
  for (size_t j = 0; j < q->terms; j++) {
    q->coefficients[j] += q->change[j];
    k->step(q->residuals, q->residuals, -q->change[j], q->design + j * count, count);
  }
}

static void unpack(const regression *q, double spread) {
  size_t term = 1;
  for (size_t j = 0; j < q->size; j++) {
    q->slope[j] = spread * q->coefficients[term++];
    for (size_t i = 0; i <= j; i++)
      q->curvature[j * q->size + i] = q->curvature[i * q->size + j] =
          spread * q->coefficients[term++];
  }
}

int regression_fit(regression *q, const double *points, const double *values, size_t count) {
  if (count < 2) return 0;
  const double spread = weigh(q, values, count);
  if (!(spread > 0 && isfinite(spread))) return 0;
  fill_design(q, points, count);
  if (!factor_gram(q, count)) return 0;
  const double before = q->machine->kernels->dot(q->residuals, q->residuals, count);
  vector_fill(q->coefficients, 0, q->terms);
  for (int round = 0; round <= REFINEMENTS; round++) refine(q, count);
  q->misfit = sqrt(q->machine->kernels->dot(q->residuals, q->residuals, count) / before);
  unpack(q, spread);
  return isfinite(q->misfit);
}
