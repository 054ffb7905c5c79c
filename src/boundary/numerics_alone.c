/* Entry points through which the tests reach the parts of numerics/ by themselves. Each takes a
   list of plain arrays, with the kernel and the threads. */
#include "boundary/entry.h"
#include "boundary/saved_state.h"
#include "boundary/values.h"
#include "host/host.h"
#include "numerics/closest_points.h"
#include "numerics/gaussian.h"
#include "numerics/inverse_hessian.h"
#include "numerics/line_search.h"
#include "numerics/marginal_likelihood.h"
#include "numerics/noise_table.h"
#include "numerics/polyhedron.h"
#include "numerics/regression.h"
#include "numerics/sifting.h"

#include <string.h>

#define LARGEST 10000

static size_t size_in(SEXP given, const char *name) {
  return (size_t)list_int(given, name, 0, LARGEST);
}

static void copy_in(double *to, SEXP given, const char *name, size_t count) {
  if (count > 0) memcpy(to, list_reals(given, name, count), count * sizeof(double));
}

/* The arrays one after another. */
static SEXP joined(const double *first, size_t count, const double *second, size_t more) {
  SEXP out = Rf_allocVector(REALSXP, (R_xlen_t)(count + more));
  memcpy(REAL(out), first, count * sizeof(double));
  memcpy(REAL(out) + count, second, more * sizeof(double));
  return out;
}

/* The solution, and the multipliers. */
static SEXP try_subproblem(SEXP given, store *s, const machine *m, size_t n) {
  const size_t rows = size_in(given, "rows");
  const size_t losses = (size_t)list_int(given, "loss_rows", 0, (int)rows);
  subproblem p;
  sifter solver;
  (void)s;
  subproblem_open(&p, n, rows);
  sifter_open(&solver, &p, m, n, rows);
  subproblem_begin(&p, n, losses, rows - losses);
  copy_in(p.factor, given, "factor", (n + 1) * (n + 1));
  copy_in(p.slope, given, "slope", n);
  copy_in(p.lower, given, "lower", n);
  copy_in(p.upper, given, "upper", n);
  copy_in(p.matrix, given, "matrix", rows * n);
  copy_in(p.values, given, "values", rows);
  copy_in(p.below, given, "below", rows);
  copy_in(p.above, given, "above", rows);
  p.length = 1;
  p.negligible = 0;
  if (list_has(given, "tolerance")) sifter_solve(&solver, list_real(given, "tolerance"));
  if (!sifter_solve(&solver, 0)) return R_NilValue;
  return joined(p.solution, n, p.multipliers, rows);
}

/* The nearest point, and the multipliers. The first `equal` rows are equalities. */
static SEXP try_polyhedron(SEXP given, store *s, const machine *m, size_t n) {
  const size_t rows = size_in(given, "rows"), equal = size_in(given, "equal");
  const double *normals = list_reals(given, "normals", n * rows);
  double *point = host_memory(n, sizeof(double));
  double *multipliers = host_memory(rows, sizeof(double));
  polyhedron p;
  (void)s;
  polyhedron_open(&p, m, n, rows);
  polyhedron_begin(&p, n);
  for (size_t i = 0; i < rows; i++) {
    memcpy(polyhedron_next(&p), normals + i * n, n * sizeof(double));
    polyhedron_add(&p, list_reals(given, "limits", rows)[i], i < equal);
  }
  copy_in(point, given, "point", n);
  if (!polyhedron_project(&p, point)) return R_NilValue;
  for (size_t i = 0; i < rows; i++) multipliers[i] = polyhedron_multiplier(&p, i);
  return joined(point, n, multipliers, rows);
}

/* The inverse Hessian times a vector, and its factor, after the pairs and any dilation. */
static SEXP try_metric(SEXP given, store *s, const machine *m, size_t n) {
  const size_t pairs = size_in(given, "pairs");
  const double *steps = list_reals(given, "steps", n * pairs);
  const double *changes = list_reals(given, "changes", n * pairs);
  double *out = host_memory(n, sizeof(double));
  metric h;
  metric_open(&h, s, m, n, 0);
  for (size_t k = 0; k < pairs; k++) metric_learn(&h, steps + k * n, changes + k * n);
  if (list_has(given, "dilated") && h.pairs > 0 && h.memory == 0)
    metric_dilate(&h, list_reals(given, "dilated", n), list_real(given, "shrinkage"));
  if (h.pairs > 0) metric_apply(&h, list_reals(given, "vector", n), out);
  return joined(out, n, &h.factor, 1);
}

/* The move of the mean, sigma and the covariance, after one generation that is in order of rank. */
static SEXP try_gaussian(SEXP given, store *s, const machine *m, size_t n) {
  const int size = list_int(given, "size", 2, LARGEST);
  int *order = host_memory((size_t)size, sizeof(int));
  double *move = host_memory(n + 1, sizeof(double));
  gaussian g;
  gaussian_open(&g, s, m, n, 1);
  gaussian_reset(&g, 1);
  for (int k = 0; k < size; k++) order[k] = k;
  gaussian_learn(&g, &(ranking){list_reals(given, "draws", n * (size_t)size), order, size, size},
                 move);
  move[n] = g.sigma;
  return joined(move, n + 1, g.covariance, n * n);
}

/* Minus the log likelihood; the mean and the variance at the last move, and the gradient of their
   sum; the variance at the last but one, once the last is believed; and the likelihood's gradient.
 */
static SEXP try_process(SEXP given, store *s, const machine *m, size_t n) {
  const size_t count = size_in(given, "count");
  const double *moves = list_reals(given, "moves", n * (count + 2));
  double *z = host_memory(n, sizeof(double)), *out = host_memory(n + 4, sizeof(double));
  gaussian_process p;
  hyperparameters h;
  process_open(&p, m->kernels, n, count + 2, list_ints(given, "is_unordered", n));
  hyperparameters_open(&h, s, &p);
  copy_in(h.parameters, given, "parameters", SCALAR_PARAMETERS + n * n);
  copy_in(p.values, given, "values", count);
  memcpy(p.moves, moves, n * count * sizeof(double));
  p.reach = 1;
  process_factor(&p, count);
  out[0] = process_condition(&p);
  likelihood_gradient(&h);
  process_coordinates(&p, moves + n * (count + 1), z);
  const prediction at = process_predict(&p, z, moves + n * (count + 1));
  out[1] = at.mean;
  out[2] = at.variance;
  process_gradient(&p, (prediction){1, 1}, out + 3);
  process_believe(&p);
  process_coordinates(&p, moves + n * count, z);
  out[n + 3] = process_predict(&p, z, moves + n * count).variance;
  return joined(out, n + 4, h.gradient, SCALAR_PARAMETERS + n * n);
}

/* The best step, the chosen one and the number of trials, on the R function `along`. */
static SEXP try_line(SEXP given, store *s, const machine *m, size_t n) {
  const line_request request = {list_real(given, "slope"), list_real(given, "first"), 1e-12,
                                list_real(given, "overshoot"), 0};
  double step = 0, value = 0, trials = 0;
  line_search l;
  (void)s, (void)m;
  line_start(&l, 0, request);
  do {
    line_choose(&l, &step, 1);
    SEXP arguments = PROTECT(Rf_list1(Rf_ScalarReal(step)));
    value = Rf_asReal(call_function(list_element(given, "along"), arguments));
    UNPROTECT(1);
    trials++;
  } while (!line_learn(&l, &(line_trials){&step, &value, 1}, n));
  return joined((double[]){l.best.t, l.chosen.t}, 2, &trials, 1);
}

static SEXP try_noise(SEXP given, store *s, const machine *m, size_t n) {
  (void)s, (void)m;
  return Rf_ScalarReal(table_noise(list_reals(given, "values", n), (int)n));
}

/* The slope and the curvature. */
static SEXP try_fit(SEXP given, store *s, const machine *m, size_t n) {
  const size_t count = size_in(given, "count");
  regression q;
  (void)s;
  regression_open(&q, m, n, count);
  if (!regression_fit(&q, list_reals(given, "points", n * count),
                      list_reals(given, "values", count), count))
    return R_NilValue;
  return joined(q.slope, n, q.curvature, n * n);
}

/* The points, and their squared distances. */
static SEXP try_closest(SEXP given, store *s, const machine *m, size_t n) {
  const size_t most = (size_t)list_int(given, "most", 1, LARGEST);
  const rounding_problem p = {n,
                              size_in(given, "continuous"),
                              list_reals(given, "metric", n * n),
                              list_reals(given, "goal", n),
                              list_reals(given, "lower", n),
                              list_reals(given, "upper", n)};
  double *points = host_memory(n * most, sizeof(double)),
         *distances = host_memory(most, sizeof(double));
  (void)s, (void)m;
  const size_t count = closest_points(&p, most, points, distances, host_memory(n, sizeof(double)));
  return joined(points, n * count, distances, count);
}

SEXP zosub_numerics(SEXP given) {
  static const char *const names[] = {"subproblem", "metric",     "gaussian", "process", "line",
                                      "noise",      "polyhedron", "fit",      "closest", NULL};
  static SEXP (*const parts[])(SEXP, store *, const machine *, size_t) = {
      try_subproblem, try_metric,     try_gaussian, try_process, try_line,
      try_noise,      try_polyhedron, try_fit,      try_closest};
  const machine m = list_machine(given);
  store *s = store_open(R_NilValue, PROTECT(new_keeper()));
  SEXP out = parts[list_choice(given, "part", names)](given, s, &m,
                                                      (size_t)list_int(given, "n", 1, LARGEST));
  UNPROTECT(1);
  return out;
}
