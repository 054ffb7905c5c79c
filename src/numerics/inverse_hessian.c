#include "numerics/inverse_hessian.h"

#include "core/host.h"
#include "kernels/blas.h"

/* The cosine between a step and its change of gradient, below which rounding has the last word. */
#define LEAST_COSINE 1e-12
#define MOST_RESCALE 1e9
/* The factor is folded into the matrix before it can overflow. */
#define LARGEST_FACTOR 1e100
/* Above this many variables, updating a whole matrix costs more than a cheap gradient. */
#define LARGEST_DENSE 1000
/* Kinks need a longer memory than the usual 5 to 20. */
#define MOST_PAIRS 60
/* Doubles that the pairs may fill. */
#define PAIR_BUDGET 1e7
/* The metric is scaled up at once when a step finds it too small. It is not scaled down, or with
   limited memory only by this power of the excess: across a kink the curvature is huge, and says
   nothing of the other directions. */
#define SHRINK_POWER 0.03

void metric_open(metric *h, run *r) {
  store *s = r->store;
  const size_t n = r->domain.n;
  h->machine = &r->domain.machine;
  h->n = n;
  h->memory = n <= LARGEST_DENSE ? 0 : (int)clamp(PAIR_BUDGET / (2 * (double)n), 2, MOST_PAIRS);
  const size_t memory = (size_t)h->memory;
  store_int(s, "metric.pairs", &h->pairs, 0, 0, memory ? h->memory : 1);
  store_int(s, "metric.next", &h->next, 0, 0, memory ? h->memory - 1 : 0);
  store_flag(s, "metric.is_guess", &h->is_guess);
  store_real(s, "metric.factor", &h->factor, 1);
  h->matrix = store_reals(s, "metric.matrix", memory ? 0 : n * n);
  h->steps = store_reals(s, "metric.steps", memory * n);
  h->changes = store_reals(s, "metric.changes", memory * n);
  h->curvatures = store_reals(s, "metric.curvatures", memory);
  h->scratch = host_memory(memory ? memory : n, sizeof(double));
}

void metric_forget(metric *h) { h->pairs = h->next = h->is_guess = 0; }

int metric_guess(metric *h, const double *axis, double weight) {
  if (!h->is_guess) vector_fill(h->matrix, 0, h->n * h->n);
  h->factor = 1;
  h->pairs = h->is_guess = isfinite(weight) != 0;
  if (h->is_guess) blas_symmetric_update(h->matrix, h->n, weight / 2, axis, axis);
  return h->is_guess;
}

static void learn_dense(metric *h, const double *s, const double *y, double sy, double yy) {
  const size_t n = h->n;
  double *u = h->scratch;
  if (h->pairs == 0) {
    vector_fill(h->matrix, 0, n * n);
    for (size_t i = 0; i < n; i++) h->matrix[i * n + i] = 1;
    h->factor = sy / yy;
    h->pairs = 1;
  }
  blas_symmetric_product(h->matrix, n, h->factor, y, u);
  const double ratio = sy / vector_dot(h->machine, y, u, n);
  if (!(ratio > 0 && isfinite(ratio))) {
    metric_forget(h);
    return;
  }
  const double rescale = clamp(ratio, 1, MOST_RESCALE);
  h->factor *= rescale;
  /* H += (s u' + u s') / sy is the BFGS update when u = (1 + y'Hy / sy) s / 2 - H y. */
  for (size_t i = 0; i < n; i++) u[i] = ((1 + rescale / ratio) / 2 * s[i] - rescale * u[i]) / sy;
  blas_symmetric_update(h->matrix, n, 1 / h->factor, s, u);
  if (h->factor > 1 / LARGEST_FACTOR && h->factor < LARGEST_FACTOR) return;
  vector_scale(h->matrix, h->factor, n * n);
  h->factor = 1;
}

static void learn_limited(metric *h, const double *s, const double *y, double sy, double yy) {
  const size_t at = (size_t)h->next * h->n;
  vector_copy(h->machine, h->steps + at, s, h->n);
  vector_copy(h->machine, h->changes + at, y, h->n);
  h->curvatures[h->next] = sy;
  const double ratio = sy / yy / h->factor;
  h->factor *= h->pairs == 0 || ratio > 1 ? ratio : pow(ratio, SHRINK_POWER);
  h->next = (h->next + 1) % h->memory;
  if (h->pairs < h->memory) h->pairs++;
}

void metric_learn(metric *h, const double *s, const double *y) {
  const double sy = vector_dot(h->machine, s, y, h->n), yy = vector_dot(h->machine, y, y, h->n);
  h->is_guess = 0;
  if (!(sy > LEAST_COSINE * sqrt(yy) * sqrt(vector_dot(h->machine, s, s, h->n)) && yy > 0)) return;
  (h->memory ? learn_limited : learn_dense)(h, s, y, sy, yy);
}

static size_t slot(const metric *h, int age) {
  return (size_t)((h->next - 1 - age + h->memory) % h->memory);
}

/* Nocedal's two-loop recursion. */
static void apply_limited(const metric *h, const double *g, double *out) {
  const machine *m = h->machine;
  const size_t n = h->n;
  vector_copy(m, out, g, n);
  for (int age = 0; age < h->pairs; age++) {
    const size_t k = slot(h, age);
    h->scratch[k] = vector_dot(m, h->steps + k * n, out, n) / h->curvatures[k];
    vector_step(m, out, out, -h->scratch[k], h->changes + k * n, n);
  }
  vector_scale(out, h->factor, n);
  for (int age = h->pairs - 1; age >= 0; age--) {
    const size_t k = slot(h, age);
    const double back = vector_dot(m, h->changes + k * n, out, n) / h->curvatures[k];
    vector_step(m, out, out, h->scratch[k] - back, h->steps + k * n, n);
  }
}

void metric_apply(const metric *h, const double *g, double *out) {
  if (h->memory)
    apply_limited(h, g, out);
  else
    blas_symmetric_product(h->matrix, h->n, h->factor, g, out);
}
