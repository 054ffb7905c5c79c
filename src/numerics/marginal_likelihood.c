#include "numerics/marginal_likelihood.h"

#include "host/host.h"

#include <math.h>
#include <string.h>

/* The prior standard deviations of the metric's stretches, and of its shears times sqrt(n). */
#define STRETCH_DEVIATION 0.55
#define SHEAR_DEVIATION 0.28
/* What a point tells of each entry of the metric, times n. */
#define METRIC_INFORMATION 1.1
/* A term tells this share of the degrees of freedom that it has, since others stand in for it. */
#define INFORMATION_SHARE 0.6
/* The most that one step may change a logarithm, and the metric. */
#define LONGEST_STEP 2.0
#define LONGEST_SHEAR 0.4
/* Factors on the stride after a step that has gained and one that has not; and its limits. */
#define AFTER_GAIN 1.4
#define AFTER_LOSS 0.4
#define SHORTEST_STRIDE 0.02
#define LONGEST_STRIDE 4.0
/* A step that promises less log likelihood than this is not worth its time. */
#define NEGLIGIBLE 0.05

typedef struct {
  double mean, deviation;
} normal_prior;

/* The nugget is all but nothing until values are known to be random. */
static const normal_prior priors[SCALAR_PARAMETERS] = {
    [LINEAR] = {1.7, 0.8}, [BOWL] = {-1, 1.1},   [PRODUCTS] = {-0.2, 2},
    [MATERN] = {1.2, 5},   [NUGGET] = {-21, 10}, [MATERN_RATE] = {1.2, 0.7}};
static const normal_prior noisy_nugget = {-3.7, 2.8};

static normal_prior prior_of(const hyperparameters *h, int t) {
  return t == NUGGET && h->is_noisy ? noisy_nugget : priors[t];
}

static size_t parameter_count(size_t n) { return SCALAR_PARAMETERS + 2 * n * n; }

void hyperparameters_open(hyperparameters *h, store *s, gaussian_process *p) {
  const size_t n = p->n;
  h->process = p;
  p->logs = h->parameters = store_reals(s, "hyperparameters", parameter_count(n));
  p->metric = h->metric = h->parameters + SCALAR_PARAMETERS;
  h->drift = h->metric + n * n;
  store_real(s, "stride", &h->stride, 1);
  h->gradient = host_memory(SCALAR_PARAMETERS + n * n, sizeof(double));
  h->step = host_memory(SCALAR_PARAMETERS + n * n, sizeof(double));
  h->before = host_memory(parameter_count(n), sizeof(double));
  h->sensitivity = host_memory(p->stride * p->stride, sizeof(double));
  h->work = host_memory(n, sizeof(double));
}

void hyperparameters_reset(hyperparameters *h) {
  const size_t n = h->process->n;
  for (int t = 0; t < SCALAR_PARAMETERS; t++) h->parameters[t] = prior_of(h, t).mean;
  for (size_t k = 0; k < n * n; k++) {
    h->metric[k] = k % (n + 1) == 0;
    h->drift[k] = 0;
  }
  h->stride = 1;
}

void hyperparameters_expect_noise(hyperparameters *h) {
  h->is_noisy = 1;
  for (int t = 0; t < TERMS; t++) h->parameters[t] = prior_of(h, t).mean;
}

/* Leaves the inverse covariance in the lower triangle of `sensitivity`, by rows. */
static void invert(const hyperparameters *h) {
  const gaussian_process *p = h->process;
  for (size_t i = 0; i < p->count; i++)
    p->kernels->combine(h->sensitivity + i * p->stride,
                        (padded_columns){p->root + i * p->stride, i + 1, p->stride},
                        p->root_rows + i * p->stride + i, p->count - i);
}

/* Adds to the sums, for each term, row i of its covariance times this row of a symmetric matrix. */
static void add_traces(const gaussian_process *p, size_t i, const double *row, double *sums) {
  const double *s = p->products + i * p->stride;
  const double *matern = p->matern + i * p->stride, *slope = p->matern_slope + i * p->stride;
  const double own = p->slope_at_centre[i] * p->norms[i];
  double linear = 0, bowl = 0, product = 0, smooth = 0, all = 0, rate = 0;
  for (size_t j = 0; j <= i; j++) {
    const double weight = j < i ? 2 * row[j] : row[j];
    const double apart = p->norms[i] + p->norms[j] - 2 * s[j];
    linear += weight * s[j];
    product += weight * s[j] * s[j];
    bowl += weight * p->norms[j];
    smooth += weight * matern[j];
    rate += weight * (slope[j] * apart - own - p->slope_at_centre[j] * p->norms[j]);
    all += weight;
  }
  sums[LINEAR] += linear;
  sums[BOWL] += bowl * p->norms[i];

  sums[PRODUCTS] += product;

  sums[MATERN] += smooth;
  sums[NUGGET] += all + row[i];

  sums[MATERN_RATE] += rate * p->weights[MATERN];
}

/* The slope of the log likelihood in the covariance is half of what `sensitivity` becomes. */
static void find_scalar_gradient(hyperparameters *h) {
  const gaussian_process *p = h->process;
  double traces[SCALAR_PARAMETERS] = {0}, slopes[SCALAR_PARAMETERS] = {0};
  for (size_t i = 0; i < p->count; i++) {
    double *row = h->sensitivity + i * p->stride;
    const double scaled = p->coefficients[i] / p->variance;
    add_traces(p, i, row, traces);
    for (size_t j = 0; j <= i; j++) row[j] = scaled * p->coefficients[j] - row[j];
    add_traces(p, i, row, slopes);
  }
  for (int t = 0; t < SCALAR_PARAMETERS; t++) {
    h->gradient[t] = p->weights[t] * slopes[t] / 2;
    h->information[t] =
        INFORMATION_SHARE * p->weights[t] * fmax(fabs(traces[t]), fabs(traces[t] + slopes[t])) / 2;
  }
}

static void mirror(double *pairs, size_t count, size_t stride) {
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++) pairs[j * stride + i] = pairs[i * stride + j];
}

/* What process_pull() leaves out for an unordered variable, given the weights that it has left. */
static double pull_of_levels(const gaussian_process *p, size_t i, size_t k, const double *weights) {
  double sum = 0;
  for (size_t j = 0; j < p->count; j++)
    if (p->moves[j * p->n + k] != p->moves[i * p->n + k])
      sum -= weights[j] * p->by_variable[k * p->stride + j] / 2;
  return sum;
}

void likelihood_gradient(hyperparameters *h) {
  const gaussian_process *p = h->process;
  const size_t n = p->n;
  double *gradient = h->gradient + SCALAR_PARAMETERS;
  invert(h);
  find_scalar_gradient(h);
  mirror(h->sensitivity, p->count, p->stride);
  mirror(p->products, p->count, p->stride);
  mirror(p->matern_slope, p->count, p->stride);
  vector_fill(gradient, 0, n * n);
  for (size_t i = 0; i < p->count; i++) {
    double *row = h->sensitivity + i * p->stride;
    const double *z = p->by_point + p->width * i;
    process_pull(p, i, row, p->count, h->work);
    for (size_t k = 0; p->has_unordered && k < n; k++)
      if (p->is_unordered[k]) h->work[k] += pull_of_levels(p, i, k, row);
    for (size_t l = 0; l < n; l++)
      for (size_t k = 0; k < n; k++) gradient[l * n + k] += h->work[k] * z[l];
  }
}

/* Of entry k of the drift. */
static double precision_of(size_t k, size_t n) {
  return k % (n + 1) == 0 ? 1 / (STRETCH_DEVIATION * STRETCH_DEVIATION)
                          : (double)n / (SHEAR_DEVIATION * SHEAR_DEVIATION);
}

static double prior_cost(const hyperparameters *h) {
  const size_t n = h->process->n;
  double squares = 0;
  for (int t = 0; t < SCALAR_PARAMETERS; t++)
    squares += pow((h->parameters[t] - prior_of(h, t).mean) / prior_of(h, t).deviation, 2);
  for (size_t k = 0; k < n * n; k++) squares += precision_of(k, n) * h->drift[k] * h->drift[k];
  return squares / 2;
}

/* Fisher's scoring with a diagonal guess at the information. The metric keeps its volume, and mixes
   no unordered variable with another. Returns the gain that the gradient promises. */
static double find_step(hyperparameters *h) {
  const gaussian_process *p = h->process;
  const size_t n = p->n;
  const double information = METRIC_INFORMATION * (double)p->count / (double)n;
  double *shear = h->step + SCALAR_PARAMETERS, trace = 0, promised = 0;
  for (int t = 0; t < SCALAR_PARAMETERS; t++) {
    const double precision = 1 / (prior_of(h, t).deviation * prior_of(h, t).deviation);
    const double slope = h->gradient[t] - precision * (h->parameters[t] - prior_of(h, t).mean);
    promised += slope * (h->step[t] = slope / (h->information[t] + precision));
  }
  for (size_t k = 0; k < n * n; k++) {
    const int is_stretch = k % (n + 1) == 0;
    const double slope = h->gradient[SCALAR_PARAMETERS + k] - precision_of(k, n) * h->drift[k];
    const int is_free = is_stretch || !(p->is_unordered[k % n] || p->is_unordered[k / n]);
    shear[k] = is_free ? slope / (information + precision_of(k, n)) : 0;
    promised += slope * shear[k];
    trace += is_stretch ? shear[k] : 0;
  }
  for (size_t k = 0; k < n; k++) shear[k * (n + 1)] -= trace / (double)n;
  return promised;
}

static void take_step(hyperparameters *h) {
  const size_t n = h->process->n;
  const double *shear = h->step + SCALAR_PARAMETERS, *metric = h->before + SCALAR_PARAMETERS;
  double largest = 0;
  for (size_t k = 0; k < n; k++)
    largest = fmax(largest, scaled_distance(shear + k * n, NULL, NULL, n));
  const double share = fmin(h->stride, LONGEST_SHEAR / largest);
  for (int t = 0; t < SCALAR_PARAMETERS; t++)
    h->parameters[t] += clamp(h->step[t], -LONGEST_STEP, LONGEST_STEP);
  vector_fill(h->metric, 0, n * n);
  for (size_t l = 0; l < n; l++) {
    for (size_t k = 0; k < n; k++) {
      const double change = share * shear[l * n + k], factor = k == l ? exp(change) : change;
      h->drift[l * n + k] += change;
      for (size_t j = 0; j < n; j++) h->metric[j * n + k] += factor * metric[j * n + l];
    }
  }
}

static double refit(const hyperparameters *h) {
  process_factor(h->process, h->process->count);
  return process_condition(h->process) + prior_cost(h);
}

/* Returns whether there was a step worth making. If it loses, the metric is to blame. */
static int learn(hyperparameters *h, double *cost) {
  const size_t n = h->process->n;
  const double before = *cost;
  likelihood_gradient(h);
  const double promised = find_step(h);
  if (!(promised > NEGLIGIBLE && isfinite(promised))) return 0;
  memcpy(h->before, h->parameters, parameter_count(n) * sizeof(double));
  take_step(h);
  const int has_gained = (*cost = refit(h)) < before;
  h->stride =
      clamp(h->stride * (has_gained ? AFTER_GAIN : AFTER_LOSS), SHORTEST_STRIDE, LONGEST_STRIDE);
  if (has_gained) return 1;
  memcpy(h->metric, h->before + SCALAR_PARAMETERS, 2 * n * n * sizeof(double));
  *cost = refit(h);
  return 1;
}

void hyperparameters_learn(hyperparameters *h, int steps) {
  double cost = process_condition(h->process) + prior_cost(h);
  while (steps-- > 0 && learn(h, &cost)) continue;
}

void hyperparameters_settle(hyperparameters *h, double share) {
  vector_scale(h->drift, 1 - share, h->process->n * h->process->n);
}
