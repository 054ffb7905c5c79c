/* Steps on a linear model of the residuals. After a good step the model is mended by Broyden's
   secant, and after a poor one it is taken afresh. It is DONE if the residuals vanish, and has
   STALLED if the model held but offers no more. It YIELDS when the model cannot predict even short
   steps, as at a kink in the residuals, or gains too little. */
#include "numerics/model_step.h"
#include "stages/stage.h"

#include <string.h>

/* As shares of each variable's size. */
#define FIRST_RADIUS 0.3
#define PUSH 0.01
/* The share of its predicted fall that a step needs to be taken, and not to shrink the radius; that
   at which the radius grows; and the distance from 1 within which it grows fast. */
#define ACCEPTABLE 0.01
#define POOR 0.25
#define GOOD 0.7
#define EXACT 0.1
#define SHRINKAGE 0.5
#define GROWTH 2
#define FAST_GROWTH 4
/* A mended model is taken afresh once it promises less than this share of the last gain. */
#define WORN_OUT 0.01
/* A step that bends away from the model is corrected for that, if the correction keeps this share
   of its promise and is no more than so many times as long; and again while the shortfall shrinks.
 */
#define KEPT_PROMISE 0.3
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
/* A long Jacobian gets a step on its first so many columns, and each time that those have doubled.
 */
#define FIRST_PREVIEW 32
/* Wide differences, as a share of a variable, see through noise and rounding. */
#define WIDE 0.03

typedef enum { AT_BASE, PUSHING, DIFFERENCING, PREVIEWING, STEPPING, CORRECTING } fit_phase;

typedef struct {
  jacobian jacobian;
  model_step step;
  int phase;
  /* Whether the model is of differences at this very point, and whether those are wide. */
  int is_fresh, is_wide;
  /* The short steps that it has missed, and the idle Jacobians in a row. */
  int misses, idle;
  double radius, damping;
  /* The step that is being corrected: its length, its predicted fall, and the share of that by
     which it last fell short. */
  double first_length, first_fall, shortfall;
  /* The value when the last Jacobian was taken, and what the last step gained. */
  double differenced_at, gain;
} fitter;

static void open_fields(void *self, search *s) {
  fitter *f = self;
  store *st = s->run->store;
  jacobian_open(&f->jacobian, s->run);
  model_step_open(&f->step, &f->jacobian, s->run);
  store_int(st, "fit.phase", &f->phase, AT_BASE, AT_BASE, CORRECTING);
  store_flag(st, "fit.is_fresh", &f->is_fresh);
  store_flag(st, "fit.is_wide", &f->is_wide);
  store_int(st, "fit.misses", &f->misses, 0, 0, MOST_MISSES);
  store_int(st, "fit.idle", &f->idle, 0, 0, MOST_IDLE);
  store_real(st, "fit.radius", &f->radius, 0);
  store_real(st, "fit.damping", &f->damping, 0);
  store_real(st, "fit.first_length", &f->first_length, 0);
  store_real(st, "fit.first_fall", &f->first_fall, 0);
  store_real(st, "fit.shortfall", &f->shortfall, 0);
  store_real(st, "fit.differenced_at", &f->differenced_at, 0);
  store_real(st, "fit.gain", &f->gain, 0);
}

static void set_out(fitter *f, fit_phase phase) {
  f->step.curvature.has_slopes = f->misses = f->idle = 0;
  f->radius = f->damping = f->gain = 0;
  f->differenced_at = INFINITY;
  f->phase = phase;
}

/* A model that missed, or saw nothing, tries wide differences before it gives way. */
static stage_outcome yield(fitter *f, search *s) {
  const int widens = !f->is_wide && (f->misses > 0 || f->gain == 0);
  run_return_to_best(s->run);
  s->trusts_model = 0;
  if (!widens) return YIELDED;
  f->is_wide = 1;
  set_out(f, AT_BASE);
  model_step_forget(&f->step, &f->jacobian);
  return GOING;
}

static stage_outcome refresh(fitter *f, search *s) {
  const run *r = s->run;
  const jacobian *j = &f->jacobian;
  const double share = j->is_whole ? IDLE_GAIN : fmin(2.0 * j->columns / j->deck.count, 0.5);
  const double scale = fmin(fabs(r->value), r->gate.start_value - r->value);
  f->idle = f->differenced_at - r->value < share * scale ? f->idle + 1 : 0;
  if (f->idle >= (j->is_whole && !f->is_wide ? MOST_IDLE : MOST_IDLE_IF_ROUGH)) return yield(f, s);
  f->differenced_at = r->value;
  jacobian_begin(&f->jacobian);
  f->phase = DIFFERENCING;
  return GOING;
}

static void move_to_probe(fitter *f, search *s) {
  run *r = s->run;
  batch_point(&r->batch, 0, r->x);
  memcpy(f->jacobian.residuals, residuals_of(&r->residuals, 0), f->jacobian.rows * sizeof(double));
  s->lowest = r->value = r->batch.values[0];
}

static void plan_push(const fitter *f, search *s) {
  const jacobian *j = &f->jacobian;
  for (int k = 0; k < j->columns; k++) {
    const size_t i = member_index(j->deck.members[k]);
    s->scale[i] = PUSH * j->size[k] * unit_of(&s->run->domain, i);
  }
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  fitter *f = self;
  run *r = s->run;
  if (r->gate.evaluations > 1) run_return_to_best(r);
  if (how == PUSHED) {
    plan_push(f, s);
  } else {
    s->rise = NAN;
    if (f->jacobian.is_whole || r->settings.global) coordinates_begin(s);
    model_step_forget(&f->step, &f->jacobian);
  }
  f->is_wide = r->settings.noise > 0;
  s->trusts_model = !f->is_wide;
  set_out(f, how == PUSHED ? PUSHING : AT_BASE);
  if (r->gate.evaluations > 1) return GOING;
  move_to_probe(f, s);
  return refresh(f, s);
}

static int next_stop(const jacobian *j) {
  int columns = FIRST_PREVIEW;
  while (columns <= j->known) columns *= 2;
  return 2 * columns <= j->columns ? columns : j->columns;
}

static int is_negligible(const model_step *m, const search *s) {
  return m->fall + m->forgone <= stall_gain(s, noise_level(&s->noise, s->run));
}

/* Residuals that are heading for zero are followed, however little is left of them. */
static int is_worth_trying(const fitter *f, const search *s) {
  const model_step *m = &f->step;
  const double value = fabs(s->run->value);
  if (!(m->length > 0 && isfinite(m->length) && m->fall > 0)) return 0;
  if (f->phase == CORRECTING)
    return m->length < LONGEST_CORRECTION * f->first_length &&
           m->fall > KEPT_PROMISE * f->first_fall;
  if (is_negligible(m, s)) return 2 * m->fall > value && (f->is_fresh || f->gain > value);
  return f->is_fresh || m->fall > WORN_OUT * fmin(f->gain, value);
}

static void propose(void *self, search *s) {
  fitter *f = self;
  jacobian *j = &f->jacobian;
  batch *b = &s->run->batch;
  if (f->phase == AT_BASE) {
    batch_add(b, NONE, 0);
  } else if (f->phase == PUSHING) {
    draw_push(s);
    batch_add(b, 0, 1);
  } else if (f->phase == DIFFERENCING) {
    jacobian_propose(j, s, next_stop(j), f->is_wide ? WIDE : 0);
  } else {
    if (f->phase == CORRECTING)
      model_step_correct(&f->step, j, s, f->damping, f->first_length);
    else
      model_step_find(&f->step, j, s, f->radius > 0 ? f->radius : FIRST_RADIUS * f->step.reach,
                      f->damping);
    if (!is_worth_trying(f, s)) return;
    jacobian_expand(j, s->run, f->step.step, batch_line(b));
    batch_add(b, 0, 1);
  }
}

static stage_outcome take_differences(fitter *f, search *s) {
  jacobian *j = &f->jacobian;
  const int stop = next_stop(j);
  jacobian_take(j, s->run);
  if (j->known < stop) return GOING;
  model_step_weigh(&f->step, j);
  f->is_fresh = 1;
  f->phase = stop < j->columns ? PREVIEWING : STEPPING;
  if (f->phase == PREVIEWING) return GOING;
  curvature_learn(&f->step.curvature, j, f->step.weight);
  if (f->radius == 0) f->radius = FIRST_RADIUS * f->step.reach;
  return GOING;
}

/* No loss but these three is known to be least at zero. */
static int has_vanished(const fitter *f, const search *s) {
  const run *r = s->run;
  const loss_kind kind = r->settings.loss.kind;
  const double tolerance = pow(r->settings.tolerance, kind == LOSS_SQUARES ? 2 : 1);
  return kind != LOSS_MAX && kind != LOSS_FUNCTION && !f->is_wide &&
         r->value <= tolerance * r->gate.start_value && jacobian_sees_zero(&f->jacobian);
}

static stage_outcome settle(fitter *f, search *s) {
  const int has_held = f->jacobian.is_whole && f->misses == 0 && f->gain > 0 && !f->is_wide;
  return has_vanished(f, s) ? DONE : has_held ? STALLED : yield(f, s);
}

static stage_outcome shrink(fitter *f) {
  f->radius = SHRINKAGE * fmin(f->radius, f->first_length);
  f->phase = STEPPING;
  return GOING;
}

static stage_outcome accept(fitter *f, search *s, double ratio) {
  run *r = s->run;
  const double length = f->step.length;
  if (ratio > GOOD)
    f->radius = fmax(f->radius, (fabs(ratio - 1) < EXACT ? FAST_GROWTH : GROWTH) * length);
  if (ratio < POOR && f->is_fresh) f->radius = SHRINKAGE * fmin(f->radius, length);
  f->gain = r->value - r->batch.values[0];
  model_step_learn(&f->step, &f->jacobian, f->is_fresh);
  f->is_fresh = 0;
  f->phase = STEPPING;
  move_to_probe(f, s);
  run_end_iteration(r);
  if (has_vanished(f, s)) return DONE;
  if (f->jacobian.is_whole && has_returned(s, s->scale, 1)) return RETURNED;
  return ratio < POOR || f->step.is_curved ? refresh(f, s) : GOING;
}

static stage_outcome take_step(fitter *f, search *s) {
  const run *r = s->run;
  model_step *m = &f->step;
  const int is_first = f->phase == STEPPING;
  if (r->batch.count == 0)
    return !is_first ? shrink(f) : f->is_fresh ? settle(f, s) : refresh(f, s);
  if (is_first) {
    f->damping = m->damping;
    f->first_length = m->length;
    f->first_fall = m->fall;
    f->shortfall = INFINITY;
  }
  const double gain = r->value - r->batch.values[0], ratio = gain / f->first_fall;
  const double error = model_step_error(m, &f->jacobian, r);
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

static stage_outcome take(void *self, search *s) {
  fitter *f = self;
  if (f->phase == DIFFERENCING) return take_differences(f, s);
  if (f->phase >= STEPPING) return take_step(f, s);
  if (f->phase == PREVIEWING) {
    f->phase = DIFFERENCING;
    return GOING;
  }
  if (!isfinite(s->run->batch.values[0])) return yield(f, s);
  move_to_probe(f, s);
  return refresh(f, s);
}

const stage residual_model = {30,    "residual model", MODEL, sizeof(fitter), open_fields,
                              begin, propose,          take};
