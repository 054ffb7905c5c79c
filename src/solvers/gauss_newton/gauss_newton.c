#include "solvers/gauss_newton/gauss_newton.h"

#include "search/linearised.h"
#include "search/progress.h"
#include "search/scales.h"
#include "solvers/gauss_newton/model_step.h"

#include <string.h>

/* As a share of each variable's size. */
#define FIRST_RADIUS 0.3
/* The share of its predicted reduction that a step needs to be taken, and not to shrink the radius;
   that at which the radius grows; and the distance from 1 within which it grows fast. */
#define ACCEPTABLE 0.01
#define POOR 0.25
#define GOOD 0.7
#define EXACT 0.1
#define SHRINKAGE 0.5
#define GROWTH 2
#define FAST_GROWTH 4
/* A model that Broyden's update has changed is taken afresh once it predicts less than this share
   of the last gain, or than the share by which it was then wrong. A fresh one stays so over a step
   that gains less than the second multiple of the tolerance. */
#define WORN_OUT 0.01
#define STILL_FRESH 10
/* A step that bends away from the model is corrected for that, if the correction keeps this share
   of its predicted reduction and is no more than so many times as long; and again while the
   shortfall shrinks. */
#define KEPT_PREDICTION 0.3
#define LONGEST_CORRECTION 2
#define CLOSING 0.6
/* A smooth model is not this wrong over so short a share of a variable, so many times. */
#define WRONG 0.1
#define SHORT 1e-3
#define MOST_MISSES 3
/* A Jacobian is idle if it gains less than this share of the value, or of the decrease so far. In a
   subspace the share is what a whole gradient might gain for as many evaluations. A model in a
   subspace, or of wide differences, is only rough, and gets fewer. */
#define IDLE_GAIN 1e-3
#define MOST_IDLE 10
#define MOST_IDLE_IF_ROUGH 2
/* A long Jacobian gets a step on its first so many columns, and each time that those have
   doubled. */
#define FIRST_PREVIEW 32
/* Wide differences, as a share of a variable, see through noise and rounding. */
#define WIDE 0.03

typedef enum { AT_BASE, DIFFERENCING, PREVIEWING, STEPPING, CORRECTING } fit_phase;

typedef struct {
  jacobian jacobian;
  model_step step;
  int phase;
  /* Whether the model is of differences at this very point, and whether those are wide. */
  int is_fresh, is_wide;
  /* The short steps that it has missed, and the idle Jacobians in a row. */
  int misses, idle;
  double radius, damping;
  /* The step that is being corrected: its length, its predicted reduction, and the share of that by
     which it last fell short. */
  double first_length, first_predicted, shortfall;
  /* The value when the last Jacobian was taken, what the last step gained, and the model's error on
     it. */
  double differenced_at, gain, error;
} fitter;

static void open_fields(fitter *f, search *s) {
  store *st = s->store;
  jacobian_open(&f->jacobian, s);
  model_step_open(&f->step, &f->jacobian, s);
  store_int(st, "fit.phase", &f->phase, AT_BASE, AT_BASE, CORRECTING);
  store_flag(st, "fit.is_fresh", &f->is_fresh);
  store_flag(st, "fit.is_wide", &f->is_wide);
  store_int(st, "fit.misses", &f->misses, 0, 0, MOST_MISSES);
  store_int(st, "fit.idle", &f->idle, 0, 0, MOST_IDLE);
  store_real(st, "fit.radius", &f->radius, 0);
  store_real(st, "fit.damping", &f->damping, 0);
  store_real(st, "fit.first_length", &f->first_length, 0);
  store_real(st, "fit.first_predicted", &f->first_predicted, 0);
  store_real(st, "fit.shortfall", &f->shortfall, 0);
  store_real(st, "fit.differenced_at", &f->differenced_at, 0);
  store_real(st, "fit.gain", &f->gain, 0);
  store_real(st, "fit.error", &f->error, 0);
}

static void set_out(fitter *f, fit_phase phase) {
  f->step.curvature.has_slopes = f->misses = f->idle = 0;
  f->radius = f->damping = f->gain = 0;
  f->differenced_at = INFINITY;
  f->phase = phase;
}

/* A model that missed, or saw nothing, tries wide differences before it gives way. */
static int yield(fitter *f, search *s) {
  const int widens = !f->is_wide && (f->misses > 0 || f->gain == 0);
  if (is_correction(s)) return MODEL_AT_REST;
  search_return_to_best(s);
  trial_cancel(s);
  s->model_holds = 0;
  if (!widens) return GAUSS_NEWTON_UNFIT;
  f->is_wide = 1;
  jacobian_note_blur(&f->jacobian);
  set_out(f, AT_BASE);
  model_step_forget(&f->step, &f->jacobian);
  return GOING;
}

static int refresh(fitter *f, search *s) {
  const jacobian *j = &f->jacobian;
  const double share = j->is_whole ? IDLE_GAIN : fmin(2.0 * j->columns / j->deck.count, 0.5);
  const double scale = fmin(fabs(s->value), s->start_value - s->value);
  f->idle = f->differenced_at - s->value < share * scale ? f->idle + 1 : 0;
  if (f->idle >= (j->is_whole && !f->is_wide ? MOST_IDLE : MOST_IDLE_IF_ROUGH)) return yield(f, s);
  f->differenced_at = s->value;
  jacobian_begin(&f->jacobian);
  f->phase = DIFFERENCING;
  return GOING;
}

/* Of the first probe, which is at the iterate. */
static void take_residuals(fitter *f, search *s) {
  memcpy(f->jacobian.residuals, residuals_of(&s->residuals, 0), f->jacobian.rows * sizeof(double));
  s->lowest = s->value;
}

static void move_to_probe(fitter *f, search *s) {
  batch_point(&s->batch, 0, s->x);
  s->value = s->batch.values[0];
  take_residuals(f, s);
}

static int begin_trial(fitter *f, search *s, int keeps_model) {
  take_residuals(f, s);
  f->is_wide = f->is_fresh = 0;
  set_out(f, STEPPING);
  if (!keeps_model) {
    model_step_forget(&f->step, &f->jacobian);
    return refresh(f, s);
  }
  f->radius = FIRST_RADIUS * f->step.reach;
  return GOING;
}

/* Repaired probes would give the slopes of the repair too. */
static int has_plain_slopes(const fitter *f, const search *s) {
  const jacobian *j = &f->jacobian;
  return j->is_whole && !j->held && !f->is_wide &&
         (j->constraint_rows > 0 || !s->feasibility.constraints);
}

static int begin_measuring(fitter *f, search *s) {
  f->is_wide = 0;
  set_out(f, AT_BASE);
  search_return_to_best(s);
  return has_plain_slopes(f, s) ? GOING : SEARCH_MEASURED;
}

static int begin(fitter *f, search *s, int how) {
  s->label = STAGE_RESIDUAL_MODEL;
  f->jacobian.blur = f->jacobian.held = 0;
  if (s->request.purpose == MEASURE) return begin_measuring(f, s);
  for (int k = 0; how != AFRESH && k < f->jacobian.columns; k++)
    if (is_held(s, member_index(f->jacobian.deck.members[k]))) f->jacobian.held = k + 1;
  if (how != AFRESH) return begin_trial(f, s, s->request.is_warm);
  if (f->jacobian.constraint_rows == 0 && has_many_constraints(s)) {
    s->model_holds = 0;
    return GAUSS_NEWTON_UNFIT;
  }
  const int is_after_start = s->calls == 1 && s->batch.count == 1;
  search_return_to_best(s);
  trial_cancel(s);
  if (f->jacobian.is_whole || s->domain.whole.count > 0) reset_scales(s);
  model_step_forget(&f->step, &f->jacobian);
  f->is_wide = s->settings.noise > 0;
  s->model_holds = !f->is_wide;
  s->fits_exactly = 0;
  set_out(f, AT_BASE);
  if (!is_after_start) return GOING;
  take_residuals(f, s);
  return refresh(f, s);
}

static int next_stop(const jacobian *j) {
  int columns = FIRST_PREVIEW;
  while (columns <= j->known) columns *= 2;
  return 2 * columns <= j->columns ? columns : j->columns;
}

/* No loss but these three is known to be least at zero. */
static int is_exact(const fitter *f, const search *s) {
  const loss_kind kind = s->settings.loss.kind;
  return kind != LOSS_MAX && kind != LOSS_FUNCTION && !f->is_wide &&
         jacobian_sees_zero(&f->jacobian, s);
}

static int is_negligible(const model_step *m, const search *s) {
  return m->predicted + m->forgone <= stall_gain(s, noise_level(s));
}

/* Residuals that are heading for zero are followed, however little is left of them. */
static int is_worth_trying(const fitter *f, const search *s) {
  const model_step *m = &f->step;
  const double value = fabs(s->value);
  if (f->is_fresh && is_exact(f, s)) return 0;
  if (!(m->length > 0 && isfinite(m->length) && m->predicted > 0)) return 0;
  if (f->phase == CORRECTING)
    return m->length < LONGEST_CORRECTION * f->first_length &&
           m->predicted > KEPT_PREDICTION * f->first_predicted;
  if (is_negligible(m, s)) return 2 * m->predicted > value && (f->is_fresh || f->gain > value);
  return f->is_fresh || m->predicted > fmin(WORN_OUT, f->error) * fmin(f->gain, value);
}

static void propose(fitter *f, search *s) {
  jacobian *j = &f->jacobian;
  batch *b = &s->batch;
  if (f->phase == AT_BASE) {
    batch_add(b, NONE, 0);
  } else if (f->phase == DIFFERENCING) {
    jacobian_propose(j, s, next_stop(j), f->is_wide ? WIDE : 0);
  } else {
    if (f->phase == CORRECTING)
      model_step_correct(&f->step, j, s, f->damping, f->first_length);
    else
      model_step_find(&f->step, j, s, f->radius > 0 ? f->radius : FIRST_RADIUS * f->step.reach,
                      f->damping);
    if (!is_worth_trying(f, s)) return;
    jacobian_expand(j, s, f->step.step, batch_line(b));
    batch_add(b, 0, 1);
  }
}

static int take_differences(fitter *f, search *s) {
  jacobian *j = &f->jacobian;
  const int stop = next_stop(j);
  jacobian_take(j, s);
  if (j->known == j->columns && has_plain_slopes(f, s))
    sensitivity_offer(s, j->matrix, j->size, JACOBIAN_WIDTH);
  if (s->request.purpose == MEASURE) return j->known == j->columns ? SEARCH_MEASURED : GOING;
  if (j->known < stop) return GOING;
  model_step_weigh(&f->step, j);
  f->is_fresh = 1;
  f->phase = stop < j->columns ? PREVIEWING : STEPPING;
  if (f->phase == PREVIEWING) return GOING;
  curvature_learn(&f->step.curvature, j, f->step.weight);
  if (f->radius == 0) f->radius = FIRST_RADIUS * f->step.reach;
  return GOING;
}

/* The convergence test gets the distances at which the variables change the residuals by their own
 * size. */
static int come_to_rest(const fitter *f, search *s) {
  const jacobian *j = &f->jacobian;
  const double size = scaled_distance(j->residuals, NULL, NULL, j->rows);
  for (int k = 0; j->is_whole && k < j->columns; k++) {
    const size_t i = member_index(j->deck.members[k]);
    s->scale[i] = size / jacobian_norm(j, k) * unit_of(&s->domain, i);
  }
  return MODEL_AT_REST;
}

static int sees_all(const jacobian *j) {
  for (int k = 0; k < j->columns; k++)
    if (jacobian_norm(j, k) == 0) return 0;
  return 1;
}

static int settle(fitter *f, search *s) {
  const int has_seen = f->gain > 0 || is_trial(s) || sees_all(&f->jacobian);
  const int has_held = f->jacobian.is_whole && f->misses == 0 && has_seen && !f->is_wide;
  if (f->jacobian.held) return MODEL_AT_REST;
  if (!is_correction(s) && s->value <= s->best.value) s->fits_exactly = is_exact(f, s);
  if (!s->fits_exactly && !has_held) return yield(f, s);
  come_to_rest(f, s);
  if (s->fits_exactly || f->step.is_solved) return MODEL_AT_REST;
  /* A subproblem that was not solved predicts too little, which is no evidence of a minimum. */
  s->model_holds = 0;
  return DESCENT_STALLED;
}

static int shrink(fitter *f) {
  f->radius = SHRINKAGE * fmin(f->radius, f->first_length);
  f->phase = STEPPING;
  return GOING;
}

static int accept(fitter *f, search *s, double ratio) {
  const double length = f->step.length;
  if (ratio > GOOD)
    f->radius = fmax(f->radius, (fabs(ratio - 1) < EXACT ? FAST_GROWTH : GROWTH) * length);
  if (ratio < POOR && f->is_fresh) f->radius = SHRINKAGE * fmin(f->radius, length);
  f->gain = s->value - s->batch.values[0];
  model_step_broyden(&f->step, &f->jacobian, f->is_fresh);
  f->is_fresh &=
      fabs(ratio - 1) < EXACT && f->gain < STILL_FRESH * s->settings.tolerance * fabs(s->value);
  f->phase = STEPPING;
  move_to_probe(f, s);
  search_end_iteration(s);
  if (has_returned(s, s->x, s->value)) return come_to_rest(f, s);
  return !f->is_fresh && (ratio < POOR || is_exact(f, s) || f->step.is_curved) ? refresh(f, s)
                                                                               : GOING;
}

/* The damping is what balances the gradient that the constraints leave. A loss in R is minimised
   without multipliers. */
static void offer_multipliers(const fitter *f, search *s) {
  const model_step *m = &f->step;
  const jacobian *j = &f->jacobian;
  if (j->constraint_rows == 0 || f->is_wide || j->held || s->settings.loss.kind == LOSS_FUNCTION)
    return;
  double kkt_residual = 0;
  for (int k = 0; k < j->columns; k++)
    kkt_residual = hypot(kkt_residual, m->damping * m->step[k] * m->weight[k] * m->weight[k]);
  multipliers_offer(s, m->multipliers, m->predicted, kkt_residual);
}

static int take_step(fitter *f, search *s) {
  model_step *m = &f->step;
  const int is_first = f->phase == STEPPING;
  if (is_first && f->is_fresh) offer_multipliers(f, s);
  if (s->batch.count == 0)
    return !is_first ? shrink(f) : f->is_fresh ? settle(f, s) : refresh(f, s);
  if (is_first) {
    f->damping = m->damping;
    f->first_length = m->length;
    f->first_predicted = m->predicted;
    f->shortfall = INFINITY;
  }
  const double gain = s->value - s->batch.values[0], ratio = gain / f->first_predicted;
  const double error = f->error = model_step_error(m, &f->jacobian, s);
  if (f->is_fresh && is_first) {
    if (is_negligible(m, s) && ratio < POOR) return settle(f, s);
    model_step_compare(m, gain);
    const int is_short = model_step_share(m, &f->jacobian) < (f->is_wide ? WIDE : SHORT);
    f->misses += is_short && !(error < WRONG) && !(f->is_wide && ratio > POOR);
    if (f->misses >= MOST_MISSES) return yield(f, s);
  }
  if (ratio > ACCEPTABLE) return accept(f, s, ratio);
  if (!f->is_fresh) return refresh(f, s);
  if (!(error < 1 && 1 - ratio < CLOSING * f->shortfall)) return shrink(f);
  f->shortfall = 1 - ratio;
  f->phase = CORRECTING;
  return GOING;
}

static int take(fitter *f, search *s) {
  if (f->phase == DIFFERENCING) return take_differences(f, s);
  if (f->phase >= STEPPING) return take_step(f, s);
  if (f->phase == PREVIEWING) {
    f->phase = DIFFERENCING;
    return GOING;
  }
  if (!isfinite(s->batch.values[0]))
    return s->request.purpose == MEASURE ? SEARCH_MEASURED : yield(f, s);
  move_to_probe(f, s);
  return refresh(f, s);
}

DEFINE_STAGE(gauss_newton_solver, NONE, fitter, open_fields, begin, propose, take, go_on_at_once);
