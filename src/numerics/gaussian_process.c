#include "numerics/gaussian_process.h"

#include "host/host.h"

#include <math.h>
#include <string.h>

/* Each value has this share of its prior variance as an error, which keeps the factor sound. */
#define JITTER 1e-11
/* Below this squared distance the Matern term goes by its series, or it would cancel. */
#define SERIES_BELOW 1e-4

static double *table(size_t rows, size_t columns) {
  return host_memory(rows * columns, sizeof(double));
}

void process_open(gaussian_process *p, const kernel_table *k, size_t n, size_t most,
                  const int *is_unordered) {
  const size_t stride = padded_rows(most), width = padded_rows(n);
  *p = (gaussian_process){
      .kernels = k, .n = n, .stride = stride, .width = width, .is_unordered = is_unordered};
  for (size_t i = 0; i < n; i++) p->has_unordered |= is_unordered[i];
  p->moves = table(n, stride);
  p->by_point = table(width, stride);
  p->by_variable = table(stride, n);
  double **const vectors[] = {&p->values,          &p->norms,     &p->matern_at_centre,
                              &p->slope_at_centre, &p->whitened,  &p->coefficients,
                              &p->covariances,     &p->projection};
  for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++) *vectors[v] = table(stride, 1);
  double **const pairs[] = {&p->products, &p->matern, &p->matern_slope, &p->root, &p->root_rows};
  for (size_t v = 0; v < sizeof pairs / sizeof *pairs; v++) *pairs[v] = table(stride, stride);
  p->work = table(2 * stride + width, 1);
}

void process_coordinates(const gaussian_process *p, const double *move, double *z) {
  vector_fill(z, 0, p->n);
  for (size_t k = 0; k < p->n; k++) {
    const double along = (p->is_unordered[k] ? move[k] != 0 : move[k]) / p->reach;
    for (size_t i = 0; i < p->n; i++) z[i] += along * p->metric[k * p->n + i];
  }
}

/* The Matern correlation less 1, and its slope, where the scaled distance has this square and this
   exponential. */
static inline double matern_of(double squared, double decayed, double *slope) {
  const double d = sqrt(squared);
  *slope = -(1 + d) * decayed / 6;
  if (squared < SERIES_BELOW) return squared * (-1.0 / 6 + squared * (1.0 / 24 - d / 45));
  return (1 + d + squared / 3) * decayed - 1;
}

static void place_point(gaussian_process *p, size_t i, const double *z) {
  double norm = 0;
  for (size_t k = 0; k < p->n; k++) {
    p->by_variable[k * p->stride + i] = p->by_point[i * p->width + k] = z[k];
    norm += z[k] * z[k];
  }
  const double squared = p->weights[MATERN_RATE] * (p->norms[i] = norm);
  p->matern_at_centre[i] = matern_of(squared, exp(-sqrt(squared)), p->slope_at_centre + i);
}

/* Two levels that differ are at 60 degrees, as seen from the centre's. */
static void part_levels(const gaussian_process *p, size_t i, double *products) {
  for (size_t k = 0; k < p->n; k++) {
    const double *z = p->by_variable + k * p->stride;
    for (size_t j = 0; p->is_unordered[k] && j < i; j++)
      if (p->moves[j * p->n + k] != p->moves[i * p->n + k]) products[j] -= z[i] * z[j] / 2;
  }
}

/* Those of point i with itself and the earlier ones, without errors. */
static void find_covariances(gaussian_process *p, size_t i) {
  const kernel_table *k = p->kernels;
  const size_t count = i + 1, row = i * p->stride;
  const double *own = p->by_point + p->width * i, *w = p->weights, norm = p->norms[i];
  double *s = p->products + row, *matern = p->matern + row;
  double *squared = p->work, *decayed = p->work + p->stride;
  k->combine(s, (padded_columns){p->by_variable, count, p->stride}, own, p->n);
  if (p->has_unordered) part_levels(p, i, s);
  for (size_t j = 0; j < padded_rows(count); j++) {
    const double apart = j < i ? norm + p->norms[j] - 2 * s[j] : 0;
    squared[j] = apart > 0 ? w[MATERN_RATE] * apart : 0;
  }
  k->decay(decayed, squared, count);
  for (size_t j = 0; j < count; j++) {
    matern[j] = matern_of(squared[j], decayed[j], p->matern_slope + row + j) -
                p->matern_at_centre[i] - p->matern_at_centre[j];
    p->covariances[j] = s[j] * (w[LINEAR] + s[j] * w[PRODUCTS]) + w[BOWL] * norm * p->norms[j] +
                        w[MATERN] * matern[j];
  }
}

/* out = R'v and R v, for the points that are in. */
static void whiten(const gaussian_process *p, const double *v, double *out) {
  p->kernels->combine(out, (padded_columns){p->root_rows, p->count, p->stride}, v, p->count);
}

static void unwhiten(const gaussian_process *p, const double *v, double *out) {
  p->kernels->combine(out, (padded_columns){p->root, p->count, p->stride}, v, p->count);
}

/* The centre's error is in every difference from it. */
static void append(gaussian_process *p) {
  const size_t i = p->count;
  const double nugget = p->weights[NUGGET], prior = p->covariances[i] + nugget;
  const double error = nugget + JITTER * prior;
  double *column = p->root + i * p->stride;
  for (size_t j = 0; j < i; j++) p->covariances[j] += nugget;
  whiten(p, p->covariances, p->projection);
  const double left = prior - p->kernels->dot(p->projection, p->projection, i);
  const double pivot = 1 / sqrt(fabs(left) + error);
  unwhiten(p, p->projection, p->work);
  for (size_t j = 0; j < i; j++) p->root_rows[j * p->stride + i] = column[j] = -pivot * p->work[j];
  p->root_rows[i * p->stride + i] = column[i] = pivot;
  p->log_root += log(pivot);
  p->count++;
}

void process_factor(gaussian_process *p, size_t count) {
  double *z = p->work + 2 * p->stride;
  for (int t = 0; t < SCALAR_PARAMETERS; t++) p->weights[t] = exp(p->logs[t]);
  p->count = 0;
  p->log_root = 0;
  for (size_t i = 0; i < count; i++) {
    process_coordinates(p, p->moves + i * p->n, z);
    place_point(p, i, z);
    find_covariances(p, i);
    append(p);
  }
}

/* Values that are all level say nothing of the scale. */
double process_condition(gaussian_process *p) {
  whiten(p, p->values, p->whitened);
  unwhiten(p, p->whitened, p->coefficients);
  const double squares = p->kernels->dot(p->whitened, p->whitened, p->count);
  p->variance = squares == 0 ? 1 : squares / (double)p->count;
  return (double)p->count / 2 * log(p->variance) - p->log_root;
}

double process_smoothed(const gaussian_process *p, size_t j) {
  double sum = p->coefficients[j];
  for (size_t i = 0; i < p->count; i++) sum += p->coefficients[i];
  return p->values[j] - p->weights[NUGGET] * sum;
}

prediction process_predict(gaussian_process *p, const double *z, const double *move) {
  const size_t i = p->count;
  if (p->has_unordered) memcpy(p->moves + i * p->n, move, p->n * sizeof(double));
  place_point(p, i, z);
  find_covariances(p, i);
  whiten(p, p->covariances, p->projection);
  const double prior = p->covariances[i];
  const double left = prior - p->kernels->dot(p->projection, p->projection, i);
  return (prediction){p->kernels->dot(p->projection, p->whitened, i),
                      p->variance * fmax(left, JITTER * prior)};
}

void process_pull(const gaussian_process *p, size_t i, double *weights, size_t count,
                  double *gradient) {
  const double *w = p->weights, *s = p->products + i * p->stride;
  const double *slope = p->matern_slope + i * p->stride, *own = p->by_point + p->width * i;
  const double matern = 2 * w[MATERN] * w[MATERN_RATE];
  double *others = p->work + 2 * p->stride, outward = 0;
  for (size_t j = 0; j < count; j++) {
    outward +=
        weights[j] * (2 * w[BOWL] * p->norms[j] + matern * (slope[j] - p->slope_at_centre[i]));
    weights[j] *= w[LINEAR] + 2 * w[PRODUCTS] * s[j] - matern * slope[j];
  }
  p->kernels->combine(others, (padded_columns){p->by_point, p->n, p->width}, weights, count);
  for (size_t k = 0; k < p->n; k++) gradient[k] = others[k] + own[k] * outward;
}

void process_gradient(gaussian_process *p, prediction weights, double *gradient) {
  const size_t i = p->count;
  const double of_variance = 2 * weights.variance * p->variance;
  double *sum = p->work;
  unwhiten(p, p->projection, sum);
  for (size_t j = 0; j < i; j++) sum[j] = weights.mean * p->coefficients[j] - of_variance * sum[j];
  sum[i] = of_variance;
  process_pull(p, i, sum, i + 1, gradient);
}

void process_believe(gaussian_process *p) {
  p->whitened[p->count] = p->coefficients[p->count] = 0;
  append(p);
}
