#include "solvers/surrogate/curvature.h"

#include "kernels/blas.h"

/* The differences' width, in radii. */
#define WIDTH 0.43
/* A stretch needs so many points for each variable. For each call it evens out this power of the
   curvatures, over n, but no more than the second power, or the logarithm of the limit. */
#define POINTS_EACH 2.2
#define STRETCH_POWER 0.25
#define MOST_POWER 0.5
#define MOST_LOG_RATIO 3.0
/* A curvature counts as at least this multiple of the slope over the width, since less makes no
   difference to a step: for a stretch, and for the descent. */
#define LEAST_TO_STRETCH 0.4
#define LEAST_TO_HAND_ON 0.05
/* The descent corrects a metric that is too large the more quickly. */
#define BOLDER 2.4

static void mean_gradient(surrogate_model *m, size_t k, double along, double *gradient) {
  vector_fill(m->z, 0, m->space.n);
  m->z[k] = along;
  process_predict(&m->process, m->z, m->z);
  process_gradient(&m->process, (prediction){1, 0}, gradient);
}

/* Leaves the eigenvectors in `work`, and after them the sizes of the curvatures. Returns whether
   those are of use. */
static int find_curvatures(surrogate_model *m, double least) {
  const size_t n = m->space.n;
  const double width = WIDTH * m->radius / m->process.reach;
  double *hessian = m->work, *curvatures = hessian + n * n, *gradient = curvatures + n;
  surrogate_restore(m);
  vector_fill(hessian, 0, n * n);
  for (size_t k = 0; k < n; k++) {
    for (int side = -1; side <= 1; side += 2) {
      mean_gradient(m, k, side * width, gradient);
      for (size_t i = 0; i < n; i++) {
        hessian[k * n + i] += side * gradient[i] / (4 * width);
        hessian[i * n + k] += side * gradient[i] / (4 * width);
      }
    }
  }
  mean_gradient(m, 0, 0, gradient);
  least *= scaled_distance(gradient, NULL, NULL, n) / width;
  int is_of_use =
      all_finite(hessian, n * n) && lapack_eigen(hessian, n, curvatures, gradient, 4 * n);
  for (size_t k = 0; k < n && is_of_use; k++)
    is_of_use = isfinite(log(curvatures[k] = fmax(fabs(curvatures[k]), least))) != 0;
  return is_of_use;
}

void stretch_metric(surrogate_model *m, int calls) {
  const kernel_table *kernels = m->process.kernels;
  const size_t n = m->space.n;
  if (m->process.has_unordered || m->count < POINTS_EACH * (double)n) return;
  if (!find_curvatures(m, LEAST_TO_STRETCH)) return;
  const double *curvatures = m->work + n * n;
  const double power = fmin(STRETCH_POWER * calls / (double)n, MOST_POWER);
  double mean = 0;
  for (size_t k = 0; k < n; k++) mean += log(curvatures[k]) / (double)n;
  for (size_t k = 0; k < n; k++) {
    const double *axis = m->work + k * n;
    const double change =
        expm1(power * clamp(log(curvatures[k]) - mean, -MOST_LOG_RATIO, MOST_LOG_RATIO));
    for (size_t j = 0; j < n; j++) {
      double *column = m->hyperparameters.metric + j * n;
      kernels->step(column, column, change * kernels->dot(axis, column, n), axis, n);
    }
  }
}

void hand_on_curvature(surrogate_model *m) {
  search *s = m->search;
  const space *v = &m->space;
  const size_t n = v->n, all = s->domain.n;
  double axis[LARGEST_GUESS] = {0};
  s->has_guess = all <= LARGEST_GUESS && find_curvatures(m, LEAST_TO_HAND_ON);
  if (!s->has_guess) return;
  vector_fill(s->guess, 0, all * all);
  for (size_t i = 0; i < all; i++) s->guess[i * all + i] = s->scale[i] == 0;
  for (size_t k = 0; k < n; k++) {
    const double inverse = BOLDER / (m->work[n * n + k] * warp_slope(&m->warp, &m->process));
    move_at(m, m->work + k * n, m->move);
    for (size_t j = 0; j < n; j++)
      axis[v->index[j]] = m->move[j] * v->span[j] / s->scale[v->index[j]];
    blas_symmetric_update(s->guess, all, inverse / 2, axis, axis);
    s->has_guess &= inverse > 0;
  }
  s->has_guess &= all_finite(s->guess, all * all);
}
