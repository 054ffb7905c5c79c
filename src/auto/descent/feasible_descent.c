/* BFGS under constraints. Each direction is the minimum of a quadratic model within the linearised
   constraints, and the line search along it is repaired, so values need no penalty. The metric
   learns the curvature of the Lagrangian, kinks included (Curtis, Mitchell and Overton, 2017). */
#include "auto/descent/room.h"
#include "auto/shared/stride.h"
#include "host/host.h"
#include "kernels/blas.h"
#include "kernels/triangular.h"
#include "probes/linearised.h"
#include "probes/slopes.h"

#include <float.h>
#include <string.h>

/* The first step, in pushes. */
#define AFTER_PUSH 0.5
/* Relative to a variable: the first width of a difference, and the widest without noise. */
#define FIRST_WIDTH 1e-7
#define WIDEST 1e-6
/* A variable that has come near zero still counts as this share of its first size. */
#define OF_FIRST_SIZE 0.1
/* Curvature must be this multiple of its rounding to count. Without it, a step of this share of its
   first trial loosens the metric by the factor. */
#define CLEAR_OF_ROUNDING 3
#define WHOLE_STEP 0.9
#define LOOSENING 10
/* As a share of the least gain that counts. */
#define NEGLIGIBLE 1e-3

typedef enum { DIFFERENCING, AIMING, SEARCHING } descent_phase;

typedef struct {
  int phase, central, has_previous;
  /* Whether the last step stopped short of a kink, and so taught the metric nothing. */
  int is_jammed;
  stride stride;
  /* For each variable: in natural units the objective's slope, and the Lagrangian's at the last
     point, bounds aside; and in the user's units the width of a difference. */
  double *slopes, *pull, *width;
  double *previous, *multipliers;
  /* The norm of the Lagrangian's gradient, and the noise in the values. */
  double norm, noise;
  /* Until there is a metric, how long a step would be without the constraints. */
  double freedom;
  /* Not saved. */
  subproblem subproblem;
  double *factors, *step, *change, *root, *work;
  int *column;
} descender;

static void open_fields(void *self, descent *s) {
  descender *q = self;
  run *r = s->run;
  store *st = r->store;
  const size_t n = r->domain.n, rows = linearised_rows(r);
  stride_open(&q->stride, store_within(st, "feasible."));
  store_int(st, "feasible.phase", &q->phase, DIFFERENCING, DIFFERENCING, SEARCHING);
  store_flag(st, "feasible.central", &q->central);
  store_flag(st, "feasible.has_previous", &q->has_previous);
  store_flag(st, "feasible.is_jammed", &q->is_jammed);
  store_real(st, "feasible.norm", &q->norm, 0);
  store_real(st, "feasible.freedom", &q->freedom, 0);
  store_real(st, "feasible.noise", &q->noise, 0);
  q->slopes = store_reals(st, "feasible.slopes", n);
  q->pull = store_reals(st, "feasible.pull", n);
  q->width = store_reals(st, "feasible.width", n);
  q->previous = store_reals(st, "feasible.previous", n);
  q->multipliers =
      store_reals(st, "feasible.multipliers", constraint_count(r->feasibility.constraints));
  subproblem_open(&q->subproblem, n, rows);
  q->factors = host_memory(rows, sizeof(double));
  q->step = host_memory(n + 1, sizeof(double));
  q->change = host_memory(n, sizeof(double));
  q->work = host_memory(n + 1, sizeof(double));
  q->root = host_memory(2 * n * (n + 1), sizeof(double));
  q->column = host_memory(n, sizeof(int));
  for (size_t i = 0; i < n; i++) q->column[i] = (int)i;
}

static double size_of(const descent *s, size_t i) {
  return fmax(fabs(s->run->x[i]), OF_FIRST_SIZE * s->run->feasibility.constraints->sizes[i]);
}

static stage_outcome plan_differences(descender *q, descent *s) {
  for (size_t i = 0; i < s->run->domain.n; i++)
    sweep_plan(&s->sweep, s->run, i, q->width[i], q->central);
  q->phase = DIFFERENCING;
  return GOING;
}

static stage_outcome begin(void *self, descent *s, stage_entry how) {
  descender *q = self;
  const run *r = s->run;
  q->freedom = q->stride.length = how == PUSHED ? AFTER_PUSH : FIRST_STEP * s->shared->noise.size;
  s->shared->lowest = r->value;
  stride_reset(&q->stride, r);
  metric_forget(&s->metric);
  q->has_previous = q->is_jammed = 0;
  q->central = r->settings.difference == CENTRAL;
  for (size_t i = 0; i < r->domain.n; i++)
    q->width[i] =
        fmax(FIRST_WIDTH * size_of(s, i), s->shared->noise.reach * unit_of(&r->domain, i));
  return plan_differences(q, s);
}

/* With the inverse Hessian U'U, the model's factor is that of the rows of U'^-1. */
static void pose_curvature(descender *q, const descent *s) {
  const metric *h = &s->metric;
  subproblem *p = &q->subproblem;
  const size_t n = p->size;
  const kernel_table *k = s->run->domain.machine.kernels;
  double *inverse = q->root + n * n;
  if (h->pairs == 0 || !cholesky(k, h->matrix, h->factor, n, q->root)) {
    const double stiffness = scaled_distance(q->slopes, NULL, NULL, n) / q->freedom;
    for (size_t i = 0; i < n; i++) p->factor[i * (n + 2)] = sqrt(stiffness > 0 ? stiffness : 1);
    return;
  }
  vector_fill(inverse, 0, n * (n + 1));
  for (size_t i = 0; i < n; i++) {
    inverse[i * n + i] = 1;
    solve_transposed(k, q->root, n, inverse + i * n);
  }
  lapack_absorb_rows(p->factor, n + 1, inverse, n, 0, q->work);
}

/* A side where the objective is not finite is closed, as by a bound. */
static void pose_limits(descender *q, const descent *s) {
  const run *r = s->run;
  subproblem *p = &q->subproblem;
  for (size_t i = 0; i < r->domain.n; i++) {
    if (s->shared->scale[i] == 0) continue;
    p->lower[i] = isinf(slope_below(&s->sweep, i))
                      ? 0
                      : (lower_of(&r->domain, i) - r->x[i]) / s->shared->scale[i];
    p->upper[i] = isinf(slope_above(&s->sweep, i))
                      ? 0
                      : (upper_of(&r->domain, i) - r->x[i]) / s->shared->scale[i];
  }
}

/* The gradient of the objective, with the constraints' by their multipliers. */
static void find_pull(const descender *q, const descent *s, double *pull) {
  const size_t n = s->run->domain.n;
  vector_fill(pull, 0, n);
  add_forces(s->run, q->multipliers, 0, pull);
  for (size_t i = 0; i < n; i++) pull[i] = pull[i] * s->shared->scale[i] + q->slopes[i];
}

/* Sets the direction and the multipliers, and changes nothing that it reads. */
static void aim(descender *q, descent *s) {
  const run *r = s->run;
  subproblem *p = &q->subproblem;
  subproblem_begin(p, r->domain.n, 0, linearised_rows(r));
  memcpy(p->slope, q->slopes, r->domain.n * sizeof(double));
  p->length = q->stride.length;
  p->negligible = NEGLIGIBLE * least_gain(s->shared, q->noise);
  pose_curvature(q, s);
  pose_limits(q, s);
  linearised_pose(p, r, q->column, s->shared->scale, q->factors);
  subproblem_solve(p);
  linearised_multipliers(p, r, q->factors, q->multipliers);
  for (size_t i = 0; i < r->domain.n; i++)
    s->direction[i] = move_within_box(r, i, p->solution[i] * s->shared->scale[i]);
}

static void propose_differences(const descender *q, descent *s) {
  run *r = s->run;
  const sweep *w = &s->sweep;
  if (w->next == 0) {
    for (size_t i = 0; i < r->domain.n; i++) q->work[i] = w->up[i] > 0 ? w->up[i] : -w->down[i];
    feasibility_linearise(&r->feasibility, s->shared->noise.reach > 0 ? NULL : q->work,
                          r->gate.evaluations);
  }
  sweep_propose(w, r);
  r->batch.may_break = 1;
}

/* The subproblem can be interrupted, so it is solved here, in a batch with no probes. */
static void propose(void *self, descent *s) {
  descender *q = self;
  if (q->phase == DIFFERENCING)
    propose_differences(q, s);
  else if (q->phase == AIMING)
    aim(q, s);
  else
    line_propose_along(&s->line, s->run, s->direction);
}

/* Returns whether every variable that was probed has a finite side. */
static int read_slopes(descender *q, const descent *s) {
  const sweep *w = &s->sweep;
  int is_whole = 1;
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double above = slope_above(w, i), below = slope_below(w, i);
    const double slope = !isfinite(above) ? below
                         : !isfinite(below)
                             ? above
                             : (w->change_up[i] - w->change_down[i]) / (w->up[i] + w->down[i]);
    q->slopes[i] = isfinite(slope) ? slope * s->shared->scale[i] : 0;
    is_whole &= isfinite(slope) || s->shared->scale[i] == 0;
  }
  return is_whole;
}

/* Rounding the variables adds to the noise, as far as the objective depends on them. */
static void weigh_noise(descender *q, const descent *s) {
  const run *r = s->run;
  double leverage = 0;
  for (size_t i = 0; i < r->domain.n; i++)
    if (s->shared->scale[i] > 0)
      leverage = hypot(leverage, q->slopes[i] * size_of(s, i) / s->shared->scale[i]);
  q->noise = noise_level(&s->shared->noise, r) + DBL_EPSILON * leverage;
}

/* Along a flat face the change in slope is mere rounding, from which the metric would learn to
   leap. It is loosened by a fixed factor instead, unless the step was cut short. */
static void learn(descender *q, descent *s) {
  const run *r = s->run;
  double curvature = 0, rounding = 0, *pull = q->work;
  find_pull(q, s, pull);
  for (size_t i = 0; i < r->domain.n; i++) {
    const double move = r->x[i] - q->previous[i];
    q->step[i] = move != 0 ? move / s->shared->scale[i] : 0;
    q->change[i] = move != 0 ? pull[i] - q->pull[i] : 0;
    curvature += q->step[i] * q->change[i];
    if (move != 0) rounding = hypot(rounding, q->noise / q->width[i] * move);
  }
  const int is_flat = !(curvature > CLEAR_OF_ROUNDING * rounding);
  q->is_jammed = is_flat && s->line.chosen.t < WHOLE_STEP * s->line.request.first;
  if (!is_flat)
    metric_learn_step(&s->metric, q->step, q->change, pull, q->stride.fall);
  else if (!q->is_jammed)
    *(s->metric.pairs > 0 ? &s->metric.factor : &q->freedom) *= LOOSENING;
}

static stage_outcome take_differences(descender *q, descent *s) {
  if (!sweep_take(&s->sweep, s->run)) return GOING;
  if (!read_slopes(q, s) && !q->central) {
    q->central = 1;
    return plan_differences(q, s);
  }
  weigh_noise(q, s);
  if (q->has_previous) learn(q, s);
  memcpy(q->previous, s->run->x, s->run->domain.n * sizeof(double));
  q->has_previous = 1;
  q->phase = AIMING;
  return GOING;
}

static stage_outcome begin_line(descender *q, descent *s) {
  run *r = s->run;
  double slope = 0, widths = 0;
  find_pull(q, s, q->pull);
  q->norm = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    if (s->direction[i] == 0) continue;
    slope += s->direction[i] / s->shared->scale[i] * q->slopes[i];
    widths = fmax(widths, fabs(s->direction[i]) / q->width[i]);
    q->norm = hypot(q->norm, q->pull[i]);
  }
  if (!(slope < 0 && isfinite(slope))) {
    run_end_iteration(r);
    return STALLED;
  }
  stride_begin_line(&q->stride, s->shared, &s->line, slope,
                    natural_distance(s->shared, s->direction, NULL), widths);
  s->line.must_cross = q->is_jammed;
  q->phase = SEARCHING;
  return GOING;
}

static stage_outcome end_line(descender *q, descent *s) {
  run *r = s->run;
  stride *d = &q->stride;
  const double n = (double)r->domain.n;
  stride_move(d, s->run, &s->line, natural_distance(s->shared, s->direction, NULL));
  weigh_noise(q, s);
  s->shared->lowest = fmin(s->shared->lowest, s->line.best.value);
  stride_spend_patience(d, s->shared, &s->line, s->shared->lowest, q->noise, n);
  run_end_iteration(r);
  if (has_returned(s->shared, s->shared->scale, 1)) return RETURNED;
  if (stride_has_stalled(d)) return STALLED;
  q->central = stride_is_in_doubt(d) || needs_central(r, d->gain, q->noise, n);
  const double change = probe_change(d->gain, q->noise, n, q->central);
  for (size_t i = 0; i < r->domain.n; i++) {
    const double widest =
        fmax(WIDEST * size_of(s, i), s->shared->noise.reach * unit_of(&r->domain, i));
    q->width[i] =
        fmin(balanced_width(q->width[i], s->shared->scale[i], q->norm, 1 / n, change, n), widest);
  }
  return plan_differences(q, s);
}

static stage_outcome take(void *self, descent *s) {
  descender *q = self;
  if (q->phase == DIFFERENCING) return take_differences(q, s);
  if (q->phase == AIMING) return begin_line(q, s);
  return line_take(&s->line, s->run) ? end_line(q, s) : GOING;
}

const stage feasible_descent = {
    STAGE_FEASIBLE_DESCENT, sizeof(descender), open_fields, begin, propose, take};
