/* The descent's own steps: a gradient by differences, a direction from that and the earlier ones,
   and a line search. Under constraints the metric learns from the Lagrangian, and the line search
   is repaired, so values need no penalty. It is DONE after each step. */
#include "auto/descent/lessons.h"
#include "auto/descent/rest.h"
#include "auto/shared/stride.h"
#include "host/host.h"
#include "probes/linearised.h"

/* The first step of a trial, in pushes: in each variable's own, or in the length of them all. */
#define AFTER_PUSH 5
#define AFTER_RECALL 10
/* Among kinks, a gradient is taken this share of the step beyond the line's minimum, where it shows
   a new face. Above this roughness, the next step then sets out from that minimum again. */
#define OVERSHOOT 0.6
#define ROUGH_ENOUGH_TO_RETREAT 0.06
/* No slope is known there, so the line search goes by this share of the promised fall. */
#define SLOPE_OF_PROMISE 0.6
/* A trial that has risen shows a new face too. It stands if the rise, over the promised fall, is
   below the cube of this over the number of variables: with many, a gradient is too dear. */
#define CHEAP_GRADIENT 12.6

typedef enum { DIFFERENCING, AIMING, SEARCHING } step_phase;

typedef struct {
  int phase;
  /* Whether the gradient under way is the first of a trial that keeps the metric. */
  int is_recalled;
  gradient gradient;
  director director;
  learner learner;
  /* Its lengths are in natural units. */
  stride stride;
  /* Where the last gradient was taken, and the value there; and the value that the step from there
     led to, before any other stage moved on. */
  int has_previous;
  double *previous, previous_value, stepped_to;
  /* Of the last line search: its step and first trial, as shares of the direction; whether it found
     a lower point; and its lowest point, if there is a bundle. */
  double share, first;
  int has_gained;
  double *lowest, lowest_value;
  rest rest;
  /* In natural units: the constraints' gradients times their multipliers. */
  double *forces;
  /* Not saved. */
  double *step, *change, *slopes;
} stepper;

static void open_fields(void *self, descent *s) {
  stepper *q = self;
  run *r = s->run;
  const size_t n = r->domain.n;
  store *st = store_within(r->store, "steps.");
  gradient_open(&q->gradient, r);
  director_open(&q->director, s);
  learner_open(&q->learner, st);
  stride_open(&q->stride, st);
  store_int(st, "phase", &q->phase, DIFFERENCING, DIFFERENCING, SEARCHING);
  store_flag(st, "is_recalled", &q->is_recalled);
  store_flag(st, "has_previous", &q->has_previous);
  q->previous = store_reals(st, "previous", n);
  store_real(st, "previous_value", &q->previous_value, 0);
  store_real(st, "stepped_to", &q->stepped_to, 0);
  store_real(st, "share", &q->share, 0);
  store_real(st, "first", &q->first, 0);
  store_flag(st, "has_gained", &q->has_gained);
  q->lowest = store_reals(st, "lowest", q->director.planes.room > 0 ? n : 0);
  store_real(st, "lowest_value", &q->lowest_value, INFINITY);
  rest_open(&q->rest, st, n);
  q->forces = store_reals(st, "forces", q->gradient.may_break ? n : 0);
  q->step = host_memory(n, sizeof(double));
  q->change = host_memory(n, sizeof(double));
  q->slopes = host_memory(q->gradient.may_break ? n : 0, sizeof(double));
}

static double first_length(const stepper *q, const handover *h, stage_entry how) {
  if (how == PUSHED) return AFTER_PUSH;
  if (how == RECALLED) {
    for (size_t i = 0; i < h->run->domain.n; i++) q->step[i] = trial_push(h, i);
    return natural_distance(h, q->step, NULL) * AFTER_RECALL;
  }
  return h->step_length > 0 ? AFTER_RANDOM_STEPS * h->step_length : FIRST_STEP * h->noise.size;
}

/* No trial keeps the bundle: one plane from differences across a kink can be a false floor, and
   would lead straight back to it. */
static stage_outcome begin(void *self, descent *s, stage_entry how) {
  stepper *q = self;
  const double roughness = q->learner.roughness;
  q->phase = DIFFERENCING;
  if (q->gradient.may_break) s->run->stage = STAGE_FEASIBLE_DESCENT;
  if (how == ONWARD) {
    gradient_plan(&q->gradient, s, &s->metric, q->stride.gain, stride_is_in_doubt(&q->stride),
                  q->director.shaping > 0);
    return GOING;
  }
  if (how != IN_NEW_UNITS) {
    q->stride.length = first_length(q, s->shared, how);
    alternation_reset(s);
  }
  s->shared->lowest = s->run->value;
  stride_reset(&q->stride, s->run);
  director_forget(&q->director);
  learner_reset(&q->learner);
  q->has_previous = 0;
  q->lowest_value = INFINITY;
  rest_reset(&q->rest);
  q->is_recalled = how == RECALLED;
  if (how == RECALLED)
    q->learner.roughness = roughness;
  else if (how != AFRESH || !s->metric.is_guess)
    metric_forget(&s->metric);
  gradient_plan_first(&q->gradient, s);
  return GOING;
}

/* Finding the direction can be interrupted, so it is done here, in a batch with no probes. */
static void propose(void *self, descent *s) {
  stepper *q = self;
  if (q->phase == DIFFERENCING) {
    gradient_propose(&q->gradient, s);
  } else if (q->phase == AIMING) {
    director_aim(&q->director, s, &q->gradient, q->learner.freedom * q->stride.length,
                 q->learner.roughness);
    conjugate_lend(&q->gradient.conjugate, q->director.has_whole_root ? q->director.root : NULL,
                   s->run->domain.n);
  } else {
    line_propose_along(&s->line, s->run, s->direction);
    s->run->batch.sticks = 1;
  }
}

static void find_forces(const stepper *q, const descent *s, double *forces) {
  const size_t n = s->run->domain.n;
  vector_fill(forces, 0, n);
  add_forces(s->run, q->director.multipliers, 0, forces);
  for (size_t i = 0; i < n; i++) forces[i] *= s->shared->scale[i];
}

/* Returns the slopes of the Lagrangian, with the multipliers of the last step, and adds the
   constraints' part to the change in them. */
static const double *add_constraints(stepper *q, const descent *s) {
  find_forces(q, s, q->slopes);
  for (size_t i = 0; i < s->run->domain.n; i++) {
    if (q->step[i] != 0) q->change[i] += q->slopes[i] - q->forces[i];
    q->slopes[i] += q->gradient.whole[i];
  }
  return q->slopes;
}

static void teach_metric(stepper *q, descent *s) {
  const gradient *g = &q->gradient;
  const lesson last = {.step = q->step,
                       .slopes = g->may_break ? add_constraints(q, s) : g->slopes,
                       .change = q->change,
                       .fall = q->previous_value - s->run->value,
                       .rounding = gradient_rounding(g, s, q->step),
                       .share = q->share,
                       .first = q->first,
                       .is_own = q->stepped_to == s->run->value,
                       .has_gained = q->has_gained,
                       .has_bundle = q->director.planes.count > 0,
                       .was_shaped = q->director.shaping > 0};
  learn_lesson(&q->learner, &s->metric, &last);
}

/* Among kinks the metric has shrunk with the steps, so a trial sets its size by the rise. */
static void resize_metric(stepper *q, descent *s) {
  const size_t n = s->run->domain.n;
  q->is_recalled = 0;
  if (s->metric.pairs == 0) return;
  const double *slopes = q->gradient.may_break ? add_constraints(q, s) : q->gradient.slopes;
  metric_apply(&s->metric, slopes, q->change);
  const double promise = vector_dot(&s->run->domain.machine, slopes, q->change, n);
  const double factor = 2 * trial_climb(s->shared) / promise;
  if (isfinite(factor) && factor > 0) metric_scale(&s->metric, factor);
}

static void learn(stepper *q, descent *s) {
  const run *r = s->run;
  const double *scale = s->shared->scale;
  for (size_t i = 0; i < r->domain.n; i++)
    q->step[i] = q->has_previous && scale[i] > 0 ? (r->x[i] - q->previous[i]) / scale[i] : 0;
  /* Under noise a plane's height and slopes are both in doubt, so none is kept. */
  if (s->shared->noise.reach > 0)
    q->director.planes.count = 0;
  else if (q->has_previous)
    bundle_add(&q->director.planes, q->gradient.whole, 0, 0);
  gradient_read(&q->gradient, s, q->step, q->change);
  if (q->is_recalled) resize_metric(q, s);
  if (q->has_previous) {
    teach_metric(q, s);
    director_follow(&q->director, s, q->step, r->value - q->previous_value);
  }
  vector_copy(&r->domain.machine, q->previous, r->x, r->domain.n);
  q->previous_value = r->value;
  q->has_previous = 1;
  if (q->lowest_value < r->value && q->learner.roughness > ROUGH_ENOUGH_TO_RETREAT)
    director_retreat(&q->director, s, &q->gradient, q->lowest, q->lowest_value);
}

static double widths_spanned(const stepper *q, const descent *s) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is about the root of the fall that it promises. */
  double widths = g->is_conjugate ? sqrt(q->director.promise) / g->conjugate.width : 0;
  for (size_t i = 0; !g->is_conjugate && i < s->run->domain.n; i++)
    if (s->direction[i] != 0) widths = fmax(widths, fabs(s->direction[i]) / g->width[i]);
  return widths;
}

static double first_slope(const stepper *q, const descent *s) {
  if (q->director.drop > 0) return -SLOPE_OF_PROMISE * q->director.promise;
  double slope = 0;
  for (size_t i = 0; i < s->run->domain.n; i++)
    if (s->direction[i] != 0) slope += s->direction[i] / s->shared->scale[i] * q->gradient.whole[i];
  return slope;
}

static stage_outcome begin_line(stepper *q, descent *s) {
  run *r = s->run;
  director *d = &q->director;
  const double slope = first_slope(q, s);
  if (d->is_unsound) metric_forget(&s->metric);
  if (q->gradient.may_break) {
    balance_offer(&s->shared->balance, r, &s->shared->noise, d->whole_multipliers, d->promise,
                  d->imbalance);
    find_forces(q, s, q->forces);
    vector_step(&r->domain.machine, q->slopes, q->gradient.whole, 1, q->forces, r->domain.n);
    gradient_note_rest(&q->gradient, s, q->slopes);
  }
  if (!(slope < 0 && isfinite(slope) && d->promise > 0)) {
    /* Old planes may be wrong, so the gradient alone has the last word. */
    if (d->shaping > 0) {
      d->planes.count = 0;
      d->drop = 0;
      return GOING;
    }
    run_end_iteration(r);
    /* Slopes that lead nowhere are held back by bounds or constraints. */
    const int is_held_back =
        (q->gradient.may_break || r->domain.lower) && !gradient_is_blind(&q->gradient, r);
    return end_at_record(&q->rest, s, is_held_back ? AT_REST : STALLED);
  }
  stride_begin_line(&q->stride, s->shared, &s->line, slope,
                    natural_distance(s->shared, s->direction, NULL), widths_spanned(q, s));
  q->stride.promise = d->promise;
  if (d->shaping > 0 || d->drop > 0) {
    s->line.request.tolerated = pow(CHEAP_GRADIENT / (double)r->domain.n, 3) * d->promise;
    s->line.request.overshoot = OVERSHOOT;
  }
  s->line.must_cross = q->learner.is_jammed;
  q->phase = SEARCHING;
  return GOING;
}

static stage_outcome end_line(stepper *q, descent *s) {
  run *r = s->run;
  handover *h = s->shared;
  const line_search *l = &s->line;
  const double lowest = h->lowest;
  if (q->director.planes.room > 0) {
    batch_point_at(&r->batch, 0, l->best.t, q->lowest);
    q->lowest_value = l->best.value;
  }
  rest_note_line(&q->rest, s);
  const int is_at_rest = shows_minimum(s, &q->director, lowest, q->gradient.noise);
  stride_move(&q->stride, r, l, natural_distance(h, s->direction, NULL));
  q->stepped_to = r->value;
  q->share = l->chosen.t;
  q->first = l->request.first;
  q->has_gained = l->best.t > 0;
  h->lowest = fmin(h->lowest, l->best.value);
  stride_spend_patience(&q->stride, h, h->lowest, q->gradient.noise, (double)r->domain.n);
  run_end_iteration(r);
  rest *w = &q->rest;
  if (has_returned(h, w->record, w->record_value)) return end_at_record(w, s, AT_REST);
  if (is_crawling(w, s, q->learner.roughness)) return end_at_record(w, s, STALLED);
  if (is_at_rest) return end_at_record(w, s, AT_REST);
  if (stride_has_stalled(&q->stride)) return end_at_record(w, s, STALLED);
  alternation_note_step(s, lowest - h->lowest, gradient_is_blind(&q->gradient, r));
  return DONE;
}

static stage_outcome take(void *self, descent *s) {
  stepper *q = self;
  if (q->phase == AIMING) return begin_line(q, s);
  if (q->phase == SEARCHING) return line_take(&s->line, s->run) ? end_line(q, s) : GOING;
  if (!gradient_take(&q->gradient, s)) return GOING;
  learn(q, s);
  q->phase = AIMING;
  return GOING;
}

const stage steps = {STAGE_BFGS, sizeof(stepper), open_fields, begin, propose, take};
