/* BFGS under `prox`. The gradient g splits into the gradient mapping G = (x - prox(x - t g)) / t,
   which vanishes at the answer, and the part that presses on the set or the penalty. The metric H
   is learnt from G, and a line search follows prox(x - a (H G + t (g - G))). That is the two-metric
   projection of Gafni and Bertsekas (1984), with the active set left to `prox`. */
#include "numerics/inverse_hessian.h"
#include "probes/stride.h"
#include "probes/sweep.h"
#include "solvers/subspace/state.h"

/* A difference is this share of a variable, or the second of a recent step if that is less, so that
   few kinks lie within it. It is never below the third share of a variable. */
#define WIDTH 1e-8
#define WIDTH_IN_STEPS 1e-3
#define LEAST_WIDTH 1e-12
/* t G is about this share of a recent step. */
#define MAPPED_SHARE 0.3

/* In perturbations: how near a return must be that no value bears out. */
#define NEAR_UNDER_PENALTY 0.01

/* A corner has a kink if a rise from it misses what the slopes foretell by this share. */
#define KINK_IN_CORNER 0.01

typedef enum { SWEEPING, MAPPING, CORNERED, SEARCHING, ARRIVING, RESTING } descent_phase;

typedef struct {
  int phase, has_previous;
  sweep sweep;
  metric metric;
  stride stride;
  /* g, and then the direction before `prox`; G; the last step; and the change in G. */
  double *direction, *mapping, *step, *change;
  /* t, and the a that is being tried. */
  double rate, trial;
  double width;
  /* A bound on the objective and the penalty together, up to a constant. */
  double merit;
} descent;

static void open_fields(descent *q, subspaces *own) {
  search *s = own->search;
  store *st = store_within(s->store, "proximal.");
  const size_t n = s->domain.n;
  store_int(st, "phase", &q->phase, SWEEPING, SWEEPING, RESTING);
  store_flag(st, "has_previous", &q->has_previous);
  sweep_open(&q->sweep, st, n, NULL);
  metric_open(&q->metric, st, &s->domain.machine, n, 0);
  stride_open(&q->stride, st);
  q->direction = store_reals(st, "direction", n);
  q->mapping = store_reals(st, "mapping", n);
  q->step = store_reals(st, "step", n);
  q->change = store_reals(st, "change", n);
  store_real(st, "rate", &q->rate, 0);
  store_real(st, "trial", &q->trial, 0);
  store_real(st, "width", &q->width, 0);
  store_real(st, "merit", &q->merit, 0);
}

static double norm_of(const search *s, const double *v) {
  return scaled_distance(v, NULL, NULL, s->domain.n);
}

static stage_outcome begin_sweep(descent *q, search *s) {
  const domain *d = &s->domain;
  const int is_central = stride_is_in_doubt(&q->stride) || s->noise.reach > 0;
  const double size = fmax(magnitude_of_iterate(s), TRACE * s->typical_size);
  const double of_step = WIDTH_IN_STEPS * q->stride.length / sqrt((double)d->n);
  q->width = fmax(clamp(of_step, LEAST_WIDTH * size, WIDTH * size), s->noise.reach);
  for (size_t i = 0; i < d->n; i++) sweep_plan(&q->sweep, s, i, q->width, is_central);
  q->phase = SWEEPING;
  return GOING;
}

/* A trial must not inherit the metric that may have jammed. */
static int begin(descent *q, subspaces *own, int how) {
  search *s = own->search;
  if (how == ONWARD) return begin_sweep(q, s);
  if (how == PERTURBED) metric_forget(&q->metric);
  stride_reset(&q->stride, s);
  q->stride.length = how == PERTURBED ? s->request.incumbent.breadth
                                      : fmax(s->step_length, FIRST_STEP * s->typical_size);
  q->rate = q->stride.fall = q->has_previous = 0;
  q->merit = s->value;
  return begin_sweep(q, s);
}

/* In a corner the slopes along the axes all rise, and yet a kink may lead down between them. A move
   of all the variables together shows that. */
static void propose_corner(const descent *q, search *s) {
  double *move = batch_line(&s->batch);
  for (size_t i = 0; i < s->domain.n; i++)
    move[i] = unit_of(&s->domain, i) * copysign(q->width, q->direction[i]);
  batch_add(&s->batch, 0, 1);
}

static void propose(const descent *q, subspaces *own) {
  search *s = own->search;
  if (q->phase == SWEEPING) sweep_propose(&q->sweep, s);
  if (q->phase == CORNERED) propose_corner(q, s);
  if (q->phase >= SEARCHING) batch_add(&s->batch, NONE, 0);
  /* After a perturbation, only the end of the descent is worth trusting. */
  if (q->phase == (is_trial(s) ? RESTING : ARRIVING)) s->batch.estimate = 0;
}

/* The workspace holds the point where the gradient was taken. The driver applies `prox`. */
static stage_outcome go_to(descent *q, subspaces *own, descent_phase phase, double a) {
  search *s = own->search;
  vector_step(&s->domain.machine, s->x, own->workspace, a, q->direction, s->domain.n);
  if (!all_finite(s->x, s->domain.n)) {
    search_move_to(s, own->workspace, s->value);
    return STALLED;
  }
  clamp_to_box(&s->domain, s->x);
  s->prox_step = a * q->rate;
  q->trial = a;
  q->phase = phase;
  return GOING;
}

/* 0 for a variable that is fixed. */
static double slope_of(const sweep *w, size_t i) {
  const double above = slope_above(w, i), below = slope_below(w, i);
  if (isnan(above)) return isnan(below) ? 0 : below;
  return isnan(below) ? above : (above + below) / 2;
}

static stage_outcome take_sweep(descent *q, subspaces *own) {
  search *s = own->search;
  const size_t n = s->domain.n;
  if (!sweep_take(&q->sweep, s)) return GOING;
  for (size_t i = 0; i < n; i++) q->direction[i] = slope_of(&q->sweep, i);
  const double norm = norm_of(s, q->direction);
  if (q->rate == 0 && norm == 0) return FLAT;
  if (q->rate == 0) q->rate = q->stride.length / norm;
  if (!(q->rate > 0 && q->rate < INFINITY)) return STALLED;
  search_end_iteration(s);
  vector_copy(&s->domain.machine, own->workspace, s->x, n);
  vector_scale(q->direction, -q->rate, n);
  return go_to(q, own, MAPPING, 1);
}

static stage_outcome try_next(descent *q, subspaces *own) {
  double a;
  line_choose(&own->line, &a, 1);
  return go_to(q, own, SEARCHING, a);
}

/* To the incumbent of a trial. It is 0 if `prox` has put the iterate in the same corner. */
static double distance_left(const search *s) {
  return perturbations_apart(s, s->x, s->request.incumbent.point);
}

/* Values that leave out a penalty cannot tell a return from passing by, so that takes a rest. */
static stage_outcome come_to_rest(descent *q, const search *s) {
  if (s->trusts_estimates && is_trial(s) && q->phase != RESTING) {
    q->phase = RESTING;
    return GOING;
  }
  if (!has_returned(s, s->x, s->lowest)) return STALLED;
  return !s->trusts_estimates || distance_left(s) <= NEAR_UNDER_PENALTY ? RETURNED : STALLED;
}

static stage_outcome take_corner(descent *q, const search *s) {
  const double foretold = vector_dot(&s->domain.machine, q->direction, s->batch.dense, s->domain.n);
  const double miss = fabs(s->batch.values[0] - s->value - foretold);
  return miss <= KINK_IN_CORNER * foretold + rounding_of(s->value) ? come_to_rest(q, s) : STALLED;
}

/* Reads G from the iterate, which it puts back, and leaves g - G in the direction. */
static void read_mapping(descent *q, subspaces *own) {
  search *s = own->search;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double mapping = (own->workspace[i] - s->x[i]) / q->rate;
    q->change[i] = mapping - q->mapping[i];
    q->mapping[i] = mapping;
    q->direction[i] = -q->direction[i] / q->rate - mapping;
  }
  search_move_to(s, own->workspace, s->value);
  if (q->has_previous)
    metric_learn_step(&q->metric, q->step, q->change, q->mapping, q->stride.fall);
  q->has_previous = 1;
}

/* Along the path t grows with the step, or that would lift variables out of the active set. */
static stage_outcome take_mapping(descent *q, subspaces *own) {
  search *s = own->search;
  const size_t n = s->domain.n;
  read_mapping(q, own);
  if (norm_of(s, q->mapping) == 0) {
    q->phase = CORNERED;
    return is_trial(s) && q->stride.fall > 0 ? GOING : STALLED;
  }
  if (q->metric.pairs > 0) metric_apply(&q->metric, q->mapping, q->step);
  for (size_t i = 0; q->metric.pairs == 0 && i < n; i++) q->step[i] = q->rate * q->mapping[i];
  const double slope = -vector_dot(&s->domain.machine, q->mapping, q->step, n);
  const double length = norm_of(s, q->step);
  if (!(slope < 0 && isfinite(slope))) return STALLED;
  q->rate = length / norm_of(s, q->mapping);
  for (size_t i = 0; i < n; i++) q->direction[i] = -q->step[i] - q->rate * q->direction[i];
  stride_begin_line(&q->stride, s, &own->line, slope, length, length / sqrt((double)n) / q->width);
  return try_next(q, own);
}

/* `prox` gives a subgradient of the penalty where it lands, which bounds the rise in that. */
static double rise_of_penalty(const descent *q, const subspaces *own) {
  const search *s = own->search;
  double rise = 0;
  if (!s->trusts_estimates) return 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double move = s->x[i] - own->workspace[i];
    rise += (q->trial * q->direction[i] - move) * move;
  }
  return rise / (q->trial * q->rate);
}

static stage_outcome arrive(descent *q, subspaces *own) {
  search *s = own->search;
  stride *d = &q->stride;
  const size_t n = s->domain.n;
  s->value = s->batch.values[0];
  s->lowest = s->trusts_estimates ? s->value : fmin(s->lowest, s->value);
  vector_step(&s->domain.machine, q->step, s->x, -1, own->workspace, n);
  const double moved = norm_of(s, q->step);
  stride_note_move(d, &own->line, moved);
  d->fall = own->line.origin_value - own->line.chosen.value;
  q->merit -= d->fall;
  q->rate = MAPPED_SHARE * d->length / norm_of(s, q->mapping);

  own->longest_step = fmax(own->longest_step, d->length);
  stride_spend_patience(d, s, q->merit, noise_level(s), (double)n);
  if (stride_has_stalled(d) || !(moved > 0)) return come_to_rest(q, s);
  if (!s->trusts_estimates && has_returned(s, s->x, s->lowest) && distance_left(s) > 0)
    return RETURNED;
  return s->calls >= own->handover_at ? SPENT : begin_sweep(q, s);
}

static stage_outcome take_trial(descent *q, subspaces *own) {
  search *s = own->search;
  line_search *l = &own->line;
  const double value = s->batch.values[0] + rise_of_penalty(q, own);
  if (!line_learn(l, &(line_trials){&q->trial, &value, 1}, s->domain.n)) return try_next(q, own);
  if (!isfinite(l->chosen.value)) {
    search_move_to(s, own->workspace, s->value);
    return STALLED;
  }
  if (l->chosen.t == q->trial && !s->trusts_estimates) return arrive(q, own);
  return go_to(q, own, ARRIVING, l->chosen.t);
}

static int take(descent *q, subspaces *own) {
  if (q->phase == SWEEPING) return take_sweep(q, own);
  if (q->phase == MAPPING) return take_mapping(q, own);
  if (q->phase == CORNERED) return take_corner(q, own->search);
  if (q->phase == RESTING) return come_to_rest(q, own->search);
  return q->phase == SEARCHING ? take_trial(q, own) : arrive(q, own);
}

DEFINE_STAGE(proximal_descent, STAGE_PROXIMAL_DESCENT, descent, open_fields, begin, propose, take,
             go_on_at_once);
