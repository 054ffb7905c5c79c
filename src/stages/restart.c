/* After a stall: measures a scale for each variable at the best point, then pushes the iterate away
   by that much. The scales expose a variable that the descent was blind to. */
#include "stages/stage.h"

/* A scale starts as a share of the way that the variable has come, of its size, or of a typical
   variable's, whichever is most. */
#define OF_TRAVEL 0.1
#define OF_SIZE 0.01
#define OF_TYPICAL 1e-6
/* It is corrected by a power between a parabola's 1/2 and a kink's 1, by a bounded factor, until a
   correction is small. */
#define CORRECTION_POWER 0.7
#define MOST_CORRECTION 100.0
#define SMALL_CORRECTION 5.0
#define MOST_SWEEPS 9
/* The rise is at least this share of the run's decrease, and this many of the least gains. */
#define OF_DECREASE 1e-4
#define LEAST_GAINS 1e4
/* A push that climbs this many rises would start a different problem, and is shortened. */
#define TOO_HIGH 1e3
#define SHORTENING 0.7
#define MOST_PUSHES 30
/* A probe that has gained this fraction of the rise is a better start than the push. */
#define WORTH_KEEPING 100

typedef struct {
  /* The change in value that a variable's scale should cause. */
  double rise;
  int rounds, pushing;
} pusher;

static void open_fields(void *self, search *s) {
  pusher *t = self;
  store_real(s->run->store, "restart.rise", &t->rise, 0);
  store_int(s->run->store, "restart.rounds", &t->rounds, 0, 0, MOST_PUSHES);
  store_flag(s->run->store, "restart.pushing", &t->pushing);
}

static double first_scale(const search *s, size_t i) {
  const run *r = s->run;
  const double unit = unit_of(&r->domain, i);
  const double scale = fmax(OF_TRAVEL * fabs(r->x[i] - s->origin[i]), OF_SIZE * fabs(r->x[i]));
  return unit == 0 ? 0 : fmax(scale, OF_TYPICAL * s->noise.size * unit);
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  pusher *t = self;
  (void)how;
  run *r = s->run;
  drop_anchor(s);
  t->rounds = t->pushing = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    s->scale[i] = first_scale(s, i);
    sweep_plan(&s->sweep, r, i, s->scale[i], 1);
  }
  return GOING;
}

/* Signs are random, except where the sweep found one side closed. */
static void propose_push(const pusher *t, const search *s) {
  run *r = s->run;
  double *push = r->batch.dense;
  draw_sign_line(&r->sampler, &r->batch, s->scale);
  for (size_t i = 0; i < r->domain.n; i++) {
    if (s->direction[i] != 0) push[i] = copysign(push[i], s->direction[i]);
    /* Unequal lengths break the ties that equal ones would keep. */
    push[i] *= 0.5 + scrambled_share((uint64_t)r->gate.evaluations + i);
  }
  batch_add(&r->batch, 0, pow(SHORTENING, t->rounds) / sqrt((double)r->domain.n));
}

static void propose(void *self, search *s) {
  const pusher *t = self;
  if (t->pushing)
    propose_push(t, s);
  else
    sweep_propose(&s->sweep, s->run);
}

/* The median change, unless that dwarfs what the run has gained or is lost in the noise. */
static double choose_rise(search *s) {
  const run *r = s->run;
  double *changes = s->direction;
  size_t count = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    const double change = sweep_change(&s->sweep, i);
    if (change > 0 && isfinite(change)) changes[count++] = change;
  }
  const double decrease = r->gate.start_value - r->value, noise = noise_level(&s->noise, r);
  double rise = lower_median(changes, count);
  if (decrease > TRACE * fabs(r->value))
    rise = fmin(rise, fmax(fmin(fabs(r->value), decrease), OF_DECREASE * decrease));
  vector_fill(s->direction, 0, r->domain.n);
  return fmax(rise, LEAST_GAINS * least_gain(s, noise));
}

/* Returns whether variable i is to be probed again, at its new scale. */
static int rescale(const pusher *t, search *s, size_t i) {
  const domain *d = &s->run->domain;
  const sweep *w = &s->sweep;
  if (w->up[i] == 0 && w->down[i] == 0) return 0;
  const double change = sweep_change(w, i), factor = pow(t->rise / change, CORRECTION_POWER);
  const double room = upper_of(d, i) - lower_of(d, i);
  s->direction[i] = !isfinite(slope_below(w, i)) - !isfinite(slope_above(w, i));
  if (change == 0 && (t->rounds == MOST_SWEEPS || s->scale[i] >= room)) {
    s->scale[i] = fmin(first_scale(s, i), room);
    return 0;
  }
  if (factor > 1 && s->scale[i] >= room) return 0;
  s->scale[i] = fmin(s->scale[i] * clamp(factor, 1 / MOST_CORRECTION, MOST_CORRECTION), room);
  return t->rounds < MOST_SWEEPS && (factor < 1 / SMALL_CORRECTION || factor > SMALL_CORRECTION);
}

static void take_sweep(pusher *t, search *s) {
  const run *r = s->run;
  if (t->rounds++ == 0) t->rise = choose_rise(s);
  t->pushing = 1;
  for (size_t i = 0; i < r->domain.n; i++) {
    const int again = rescale(t, s, i);
    sweep_plan(&s->sweep, r, i, again ? s->scale[i] : 0, 1);
    if (again) t->pushing = 0;
  }
  if (t->pushing) t->rounds = 0;
}

static stage_outcome take(void *self, search *s) {
  pusher *t = self;
  run *r = s->run;
  if (!t->pushing) {
    if (sweep_take(&s->sweep, r)) take_sweep(t, s);
    return GOING;
  }
  const double value = r->batch.values[0];
  if (!(value - r->value < TOO_HIGH * t->rise) && ++t->rounds < MOST_PUSHES) return GOING;
  s->rise = t->rise;
  if (r->gate.best_value < s->reference - t->rise / WORTH_KEEPING) {
    run_return_to_best(r);
  } else if (isfinite(value)) {
    batch_point(&r->batch, 0, r->x);
    r->value = value;
  }
  return DONE;
}

const stage restart = {7, "restart", DESCENT, sizeof(pusher), open_fields, begin, propose, take};
