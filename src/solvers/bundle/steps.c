/* The descent's own steps: a gradient by differences, a direction from that and the earlier ones,
   and a line search. Under constraints the metric learns from the Lagrangian, and the line search
   is repaired, so values need no penalty. It is DONE after each step. */
#include "host/host.h"
#include "probes/sizing.h"
#include "probes/stride.h"
#include "search/linearised.h"
#include "solvers/bundle/metric_update.h"
#include "solvers/bundle/rest.h"

/* The first step of a trial, in perturbations: in each variable's own, or in the length of them
   all. */
#define AFTER_PERTURBATION 5
#define AFTER_RECALL 10
/* Among kinks, a gradient is taken this share of the step beyond the line's minimum, where it shows
   a new face. Above this nonsmoothness, the next step then sets out from that minimum again. */
#define OVERSHOOT 0.6
#define NONSMOOTH_ENOUGH_TO_RETREAT 0.06
/* No slope is known there, so the line search goes by this share of the predicted reduction. */
#define SLOPE_OF_PREDICTION 0.6
/* A trial that has risen shows a new face too. It stands if the rise, over the predicted reduction,
   is below the cube of this over the number of variables: with many, a gradient is too dear. */
#define CHEAP_GRADIENT 12.6
/* A first step that leaves this share of the slope has come down from a spike. */
#define OFF_SPIKE 1e-6

typedef enum { DIFFERENCING, SOLVING, SEARCHING } step_phase;

typedef struct {
  int phase;
  /* Whether the gradient under way is the first of a trial that keeps the metric. */
  int is_recalled;
  /* The steps since it began. */
  double steps;
  gradient gradient;
  bundle_subproblem subproblem;
  updater updater;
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
  double *constraint_term;
  /* Not saved. */
  double *step, *change, *slopes;
} stepper;

static void open_fields(stepper *q, descent *own) {
  search *s = own->search;
  const size_t n = s->domain.n;
  store *st = store_within(s->store, "steps.");
  gradient_open(&q->gradient, s);
  direction_open(&q->subproblem, own);
  updater_open(&q->updater, st);
  stride_open(&q->stride, st);
  store_int(st, "phase", &q->phase, DIFFERENCING, DIFFERENCING, SEARCHING);
  store_flag(st, "is_recalled", &q->is_recalled);
  store_real(st, "steps", &q->steps, 0);
  store_flag(st, "has_previous", &q->has_previous);
  q->previous = store_reals(st, "previous", n);
  store_real(st, "previous_value", &q->previous_value, 0);
  store_real(st, "stepped_to", &q->stepped_to, 0);
  store_real(st, "share", &q->share, 0);
  store_real(st, "first", &q->first, 0);
  store_flag(st, "has_gained", &q->has_gained);
  q->lowest = store_reals(st, "lowest", q->subproblem.cuts.room > 0 ? n : 0);
  store_real(st, "lowest_value", &q->lowest_value, INFINITY);
  rest_open(&q->rest, st, n);
  q->constraint_term = store_reals(st, "constraint_term", q->gradient.may_break ? n : 0);
  q->step = host_memory(n, sizeof(double));
  q->change = host_memory(n, sizeof(double));
  q->slopes = host_memory(q->gradient.may_break ? n : 0, sizeof(double));
}

static double first_length(const stepper *q, const search *s, int how) {
  if (how == PERTURBED) return AFTER_PERTURBATION;
  if (how == RECALLED) {
    for (size_t i = 0; i < s->domain.n; i++) q->step[i] = trial_perturbation(s, i);
    return natural_distance(s, q->step, NULL) * AFTER_RECALL;
  }
  return s->step_length > 0 ? AFTER_RANDOM_STEPS * s->step_length : FIRST_STEP * s->typical_size;
}

/* No trial keeps the bundle: one cut from differences across a kink can be a false floor, and would
   lead straight back to it. */
static int begin(stepper *q, descent *own, int how) {
  const double nonsmoothness = q->updater.nonsmoothness;
  q->phase = DIFFERENCING;
  if (q->gradient.may_break) own->search->label = STAGE_FEASIBLE_DESCENT;
  if (how == ONWARD) {
    gradient_plan(&q->gradient, own, &own->metric, q->stride.gain, stride_is_in_doubt(&q->stride),
                  q->subproblem.shaping > 0);
    return GOING;
  }
  if (how == SIZED) {
    metric_forget(&own->metric);
    gradient_enter_units(&q->gradient, own);
    q->stride.length = first_length(q, own->search, AFRESH);
    q->phase = SOLVING;
    return GOING;
  }
  if (how != IN_NEW_UNITS) {
    q->stride.length = first_length(q, own->search, how);
    alternation_reset(own);
  }
  own->search->lowest = own->search->value;
  stride_reset(&q->stride, own->search);
  direction_forget(&q->subproblem);
  updater_reset(&q->updater);
  q->steps = q->has_previous = 0;
  q->lowest_value = INFINITY;
  rest_reset(&q->rest);
  q->is_recalled = how == RECALLED;
  if (how == RECALLED)
    q->updater.nonsmoothness = nonsmoothness;
  else if (how != AFRESH || !own->metric.is_guess)
    metric_forget(&own->metric);
  gradient_plan_first(&q->gradient, own);
  return GOING;
}

/* Finding the direction can be interrupted, so it is done here, in a batch with no probes. */
static void propose(stepper *q, descent *own) {
  if (q->phase == DIFFERENCING) {
    gradient_propose(&q->gradient, own);
  } else if (q->phase == SOLVING) {
    direction_find(&q->subproblem, own, &q->gradient, q->updater.freedom * q->stride.length,
                   q->updater.nonsmoothness);
    conjugate_lend(&q->gradient.conjugate, q->subproblem.has_whole_root ? q->subproblem.root : NULL,
                   own->search->domain.n);
  } else {
    line_propose_along(&own->line, own->search, own->direction);
    own->search->batch.sticks = 1;
  }
}

static void find_constraint_term(const stepper *q, const descent *own, double *constraint_term) {
  const size_t n = own->search->domain.n;
  vector_fill(constraint_term, 0, n);
  add_constraint_term(own->search, q->subproblem.multipliers, 0, constraint_term);
  for (size_t i = 0; i < n; i++) constraint_term[i] *= own->search->scale[i];
}

/* Returns the slopes of the Lagrangian, with the multipliers of the last step, and adds the
   constraints' part to the change in them. */
static const double *add_constraints(stepper *q, const descent *own) {
  find_constraint_term(q, own, q->slopes);
  for (size_t i = 0; i < own->search->domain.n; i++) {
    if (q->step[i] != 0) q->change[i] += q->slopes[i] - q->constraint_term[i];
    q->slopes[i] += q->gradient.whole[i];
  }
  return q->slopes;
}

static void update_from_step(stepper *q, descent *own) {
  const gradient *g = &q->gradient;
  const secant_pair last = {.step = q->step,
                            .slopes = g->may_break ? add_constraints(q, own) : g->slopes,
                            .change = q->change,
                            .reduction = q->previous_value - own->search->value,
                            .rounding = gradient_rounding(g, own, q->step),
                            .share = q->share,
                            .first = q->first,
                            .is_own = q->stepped_to == own->search->value,
                            .has_gained = q->has_gained,
                            .has_bundle = q->subproblem.cuts.count > 0,
                            .was_shaped = q->subproblem.shaping > 0};
  update_metric(&q->updater, &own->metric, &last);
}

/* Among kinks the metric has shrunk with the steps, so a trial sets its size by the rise. */
static void resize_metric(stepper *q, descent *own) {
  const size_t n = own->search->domain.n;
  q->is_recalled = 0;
  if (own->metric.pairs == 0) return;
  const double *slopes = q->gradient.may_break ? add_constraints(q, own) : q->gradient.slopes;
  metric_apply(&own->metric, slopes, q->change);
  const double predicted = vector_dot(&own->search->domain.machine, slopes, q->change, n);
  const double factor = 2 * own->search->request.incumbent.climb / predicted;
  if (isfinite(factor) && factor > 0) metric_scale(&own->metric, factor);
}

static void learn(stepper *q, descent *own) {
  const search *s = own->search;
  const double *scale = s->scale;
  for (size_t i = 0; i < s->domain.n; i++)
    q->step[i] = q->has_previous && scale[i] > 0 ? (s->x[i] - q->previous[i]) / scale[i] : 0;
  /* Under noise a cut's height and slopes are both in doubt, so none is kept. */
  if (s->noise.reach > 0)
    q->subproblem.cuts.count = 0;
  else if (q->has_previous)
    bundle_add(&q->subproblem.cuts, q->gradient.whole, 0, 0);
  gradient_read(&q->gradient, own, q->step, q->change);
  if (q->is_recalled) resize_metric(q, own);
  if (q->has_previous) {
    update_from_step(q, own);
    direction_follow(&q->subproblem, own, q->step, s->value - q->previous_value);
  }
  vector_copy(&s->domain.machine, q->previous, s->x, s->domain.n);
  q->previous_value = s->value;
  q->has_previous = 1;
  if (q->lowest_value < s->value && q->updater.nonsmoothness > NONSMOOTH_ENOUGH_TO_RETREAT)
    direction_retreat(&q->subproblem, own, &q->gradient, q->lowest, q->lowest_value);
}

static double widths_spanned(const stepper *q, const descent *own) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is about the root of the reduction that it predicts. */
  double widths = g->is_conjugate ? sqrt(q->subproblem.predicted) / g->conjugate.width : 0;
  for (size_t i = 0; !g->is_conjugate && i < own->search->domain.n; i++)
    if (own->direction[i] != 0) widths = fmax(widths, fabs(own->direction[i]) / g->width[i]);
  return widths;
}

static double first_slope(const stepper *q, const descent *own) {
  if (q->subproblem.drop > 0) return -SLOPE_OF_PREDICTION * q->subproblem.predicted;
  double slope = 0;
  for (size_t i = 0; i < own->search->domain.n; i++)
    if (own->direction[i] != 0)
      slope += own->direction[i] / own->search->scale[i] * q->gradient.whole[i];
  return slope;
}

static stage_outcome begin_line(stepper *q, descent *own) {
  search *s = own->search;
  bundle_subproblem *d = &q->subproblem;
  const double slope = first_slope(q, own);
  if (d->is_unsound) metric_forget(&own->metric);
  if (q->gradient.may_break) {
    multipliers_offer(s, d->whole_multipliers, d->predicted, d->kkt_residual);
    find_constraint_term(q, own, q->constraint_term);
    vector_step(&s->domain.machine, q->slopes, q->gradient.whole, 1, q->constraint_term,
                s->domain.n);
    gradient_note_rest(&q->gradient, own, q->slopes);
  }
  if (!(slope < 0 && isfinite(slope) && d->predicted > 0)) {
    /* Old cuts may be wrong, so the gradient alone has the last word. */
    if (d->shaping > 0) {
      d->cuts.count = 0;
      d->drop = 0;
      return GOING;
    }
    search_end_iteration(s);
    /* Slopes that lead nowhere are held back by bounds or constraints. */
    const int is_held_back = d->is_solved && (q->gradient.may_break || s->domain.lower) &&
                             !gradient_is_blind(&q->gradient, s);
    return end_at_record(&q->rest, own, is_held_back ? AT_REST : STALLED);
  }
  stride_begin_line(&q->stride, s, &own->line, slope, natural_distance(s, own->direction, NULL),
                    widths_spanned(q, own));
  q->stride.predicted = d->predicted;
  if (d->shaping > 0 || d->drop > 0) {
    own->line.request.tolerated = pow(CHEAP_GRADIENT / (double)s->domain.n, 3) * d->predicted;
    own->line.request.overshoot = OVERSHOOT;
  }
  own->line.must_cross = q->updater.is_jammed;
  q->phase = SEARCHING;
  return GOING;
}

/* That lands on zero whether or not a kink is there, which only the next gradient tells. */
static int has_just_stuck(const stepper *q, const search *s) {
  for (size_t i = 0; i < s->domain.n; i++)
    if (is_on_zero_kink(s, i) && q->previous[i] != 0) return 1;
  return 0;
}

static stage_outcome end_line(stepper *q, descent *own) {
  search *s = own->search;
  const line_search *l = &own->line;
  const double lowest = s->lowest;
  if (q->subproblem.cuts.room > 0) {
    batch_point_at(&s->batch, 0, l->best.t, q->lowest);
    q->lowest_value = l->best.value;
  }
  rest_note_line(&q->rest, own);
  const int is_at_rest = shows_minimum(own, &q->subproblem, lowest, q->gradient.noise);
  stride_move(&q->stride, s, l, natural_distance(s, own->direction, NULL));
  q->stepped_to = s->value;
  q->share = l->chosen.t;
  q->first = l->request.first;
  q->has_gained = l->best.t > 0;
  q->steps++;
  s->lowest = fmin(s->lowest, l->best.value);
  stride_spend_patience(&q->stride, s, s->lowest, q->gradient.noise, (double)s->domain.n);
  search_end_iteration(s);
  rest *w = &q->rest;
  if (has_returned(s, w->record, w->record_value) && !has_just_stuck(q, s))
    return end_at_record(w, own, AT_REST);
  if (is_crawling(w, own, q->updater.nonsmoothness)) return end_at_record(w, own, STALLED);
  if (is_at_rest) return end_at_record(w, own, AT_REST);
  if (stride_has_stalled(&q->stride)) return end_at_record(w, own, STALLED);
  alternation_note_step(own, lowest - s->lowest, gradient_is_blind(&q->gradient, s));
  return DONE;
}

/* Probes that are repaired would measure the constraints, those under noise are wide already, and
   a random event would pass for a steep slope. Under constraints a guess may be in any units. */
static int needs_sizes(const stepper *q, const descent *own) {
  const search *s = own->search;
  const int is_unsized_guess = own->metric.is_guess && s->feasibility.constraints;
  if (q->steps > 0 || is_trial(s) || own->has_sized) return 0;
  if (own->metric.pairs > 0 && !is_unsized_guess) return 0;
  if (s->noise.reach > 0 || may_be_random(s)) return 0;
  if (!s->feasibility.constraints) return are_uneven(s, q->gradient.slopes);
  return q->gradient.may_break && are_widely_uneven(s, q->gradient.slopes);
}

/* What it would learn from the step off a spike holds nowhere else. */
static int take_gradient(stepper *q, descent *own) {
  search *s = own->search;
  const double norm_before = q->gradient.norm;
  learn(q, own);
  if (q->steps == 1 && !is_trial(s) && s->noise.scatter == 0 &&
      q->gradient.norm < OFF_SPIKE * norm_before) {
    s->start_value = s->value;
    return begin(q, own, AFRESH);
  }
  q->phase = SOLVING;
  if (!needs_sizes(q, own)) return GOING;
  gradient_leave_units(&q->gradient, s);
  own->promised = sizes_suggested(s, q->gradient.slopes, own->direction);
  return UNEVEN;
}

static int take(stepper *q, descent *own) {
  if (q->phase == SOLVING) return begin_line(q, own);
  if (q->phase == SEARCHING) return line_take(&own->line, own->search) ? end_line(q, own) : GOING;
  return gradient_take(&q->gradient, own) ? take_gradient(q, own) : GOING;
}

DEFINE_STAGE(steps, STAGE_BFGS, stepper, open_fields, begin, propose, take, go_on_at_once);
