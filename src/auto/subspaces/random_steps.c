/* The paper's random steps, with the length of the step set by what it achieves. */
#include "auto/subspaces/multipliers.h"
#include "auto/subspaces/room.h"
#include "auto/subspaces/subspaces.h"
#include "host/host.h"
#include "probes/slopes.h"

/* On a parabola the greedy step achieves half of its promise. Asking for less makes steps longer
   than greedy, which keeps them from jamming on kinks; the lowest never jams, however slow. */
#define TARGET_RATIO 0.35
#define LOWEST_TARGET 0.02
/* The log length moves by this multiple of a step's surplus, which counts up to a limit. A step
   far worse than that is undone. More directions make the surplus more telling, up to a point. */
#define ADAPTATION 0.3
#define LARGEST_SURPLUS 2
#define DISASTER 10
#define USUAL_DIRECTIONS 8.0
#define TELLING_DIRECTIONS 16
/* The running steepness forgets this share for each direction, and at most half at a time. */
#define FORGETTING 0.025
#define MOST_FORGOTTEN 20
/* Probes this many steps away see the objective smoothed at the scale that matters to a step.
   Narrow ones are a sliver of a step, or a multiple of what balances curvature against noise. */
#define WIDE 2
#define NARROW 1e-5
#define NARROW_OVER_BALANCE 4
/* Forward differences are compared with central ones so often, and may differ by this square. */
#define AUDIT_EVERY 12
#define AGREEMENT 0.05
/* Those that differ by far more are unlikely to agree soon. */
#define FAR_APART 0.15
#define RARE_AUDIT_EVERY 48
/* The first and the shortest step under noise, as shares of the distance that clears it. */
#define FIRST_ON_ROUNDING 0.3
#define SHORTEST_UNDER_NOISE 0.1
/* That distance moves by this power of a bounded correction, and stays near the steps' scale. */
#define REACH_LEARNING 0.2
#define REACH_MEMORY 0.8
#define MOST_CORRECTION 4.0
#define FARTHEST_REACH 1e3
/* The share of a step that the bounds let through falls by at most this factor, to this floor. */
#define MOST_CONFINEMENT 4
#define LEAST_FREEDOM 1e-6
/* The average spans about this share of the iterates, and is tried so often. */
#define AVERAGED_SHARE 0.1
#define AVERAGED_UNDER_NOISE 0.3
#define AVERAGE_EVERY 8
/* Steps in a row that promise nothing, or are this share of the tolerance, before a stall. */
#define PATIENCE 8
#define NEGLIGIBLE_STEP 1e-2
/* Random noise has won once the calls come to this multiple of those that the last real gain took,
   and so many more for each variable. */
#define DROWNED_RATIO 2
#define DROWNED_EACH 5
/* On rounded values, the evaluations without a record before a descent is tried again: so many for
   each variable, and as many as for a few more. */
#define IDLE_EACH 20
#define IDLE_EXTRA 10

typedef struct {
  /* Whether there has been a trial before. */
  int was_pushed;
  /* The running root mean square of the slopes' norm, by which steps are divided. */
  double steepness;
  /* The share of the promised decrease that a step is to achieve. */
  double target;
  /* The decrease that the last step promised; NaN when there is no step to judge. */
  double promised;
  /* The least distance at which probes are clear of the noise. */
  double reach;
  /* How far narrow forward differences have lately been from wide central ones. */
  double disagreement;
  /* The share of the last steps' length that the bounds or `prox` let through. */
  double freedom;
  double steps, averaged;
  /* On rounded values, the best so far. */
  double mark;
  /* The last step that met a wall, against which a return proves nothing. */
  double walled_at;
  int averaging, idle;
  double *average;
  /* The slopes along the batch's directions. */
  double *slopes;
  /* Unused without bounds or `prox`. */
  multipliers multipliers;
} stepper;

static void open_fields(void *self, subspaces *s) {
  stepper *w = self;
  run *r = s->run;
  store *st = r->store;
  store_flag(st, "random_steps.was_pushed", &w->was_pushed);
  store_real(st, "random_steps.steepness", &w->steepness, 0);
  store_real(st, "random_steps.target", &w->target, TARGET_RATIO);
  store_real(st, "random_steps.promised", &w->promised, NAN);
  store_real(st, "random_steps.reach", &w->reach, 0);
  store_real(st, "random_steps.disagreement", &w->disagreement, 0);
  store_real(st, "random_steps.freedom", &w->freedom, 1);
  store_real(st, "random_steps.steps", &w->steps, 0);
  store_real(st, "random_steps.averaged", &w->averaged, 0);
  store_real(st, "random_steps.mark", &w->mark, -INFINITY);
  store_real(st, "random_steps.walled_at", &w->walled_at, 0);
  store_flag(st, "random_steps.averaging", &w->averaging);
  store_int(st, "random_steps.idle", &w->idle, 0, 0, PATIENCE);
  w->average = store_reals(st, "random_steps.average", r->settings.has_prox ? 0 : r->domain.n);
  w->slopes = host_memory((size_t)r->settings.samples, sizeof(double));
  multipliers_open(&w->multipliers, r);
}

/* Another trial means that the steps shrank faster than this objective allows, and jammed. */
static void begin_trial(stepper *w, const subspaces *s) {
  if (w->was_pushed) w->target = fmax(w->target / 2, LOWEST_TARGET);
  w->was_pushed = 1;
  s->shared->step_length = trial_breadth(s->shared);
}

static void allot_after_record(stepper *w, subspaces *s) {
  const run *r = s->run;
  w->mark = r->gate.local_value;
  s->handover_at = r->gate.evaluations + IDLE_EACH * (double)(r->domain.n + IDLE_EXTRA);
}

static void take_over(stepper *w, subspaces *s) {
  trial_cancel(s->shared);
  run_return_to_best(s->run);
  s->shared->step_length = FIRST_ON_ROUNDING * s->shared->noise.reach;
  allot_after_record(w, s);
}

static stage_outcome begin(void *self, subspaces *s, stage_entry how) {
  stepper *w = self;
  if (how == ONWARD) return GOING;
  if (how == PUSHED) begin_trial(w, s);
  if (how == ON_ROUNDING) take_over(w, s);
  if (how != AFRESH) s->hold = 0;
  w->reach = s->shared->noise.reach;
  w->promised = NAN;
  w->freedom = 1;
  w->steepness = w->steps = w->walled_at = w->averaged = w->disagreement = 0;
  w->averaging = w->idle = 0;
  return GOING;
}

/* Undoes the last step, which began at the workspace, so that the iterate's value is known. */
static void step_back(stepper *w, subspaces *s) {
  run *r = s->run;
  if (!isnan(w->promised)) vector_copy(&r->domain.machine, r->x, s->workspace, r->domain.n);
  w->promised = NAN;
}

/* Forward differences cost half as much, so they are used while an audit finds them as good. */
static int audits(const stepper *w, const subspaces *s) {
  const run *r = s->run;
  const double every = w->disagreement > FAR_APART ? RARE_AUDIT_EVERY : AUDIT_EVERY;
  return r->settings.difference == EITHER && w->steps >= s->hold &&
         fmod(w->steps - s->hold, every) == 0;
}

static int probes_forward(const stepper *w, const subspaces *s) {
  const run *r = s->run;
  if (r->settings.difference != EITHER) return r->settings.difference == FORWARD;
  return w->steps >= s->hold && (audits(w, s) || w->disagreement < AGREEMENT);
}

static int probes_central(const stepper *w, const subspaces *s) {
  return audits(w, s) || !probes_forward(w, s);
}

static double wide_distance(const stepper *w, const subspaces *s) {
  return fmax(WIDE * s->shared->step_length * w->freedom, w->reach);
}

/* Balances the error from curvature against that from noise. */
static double narrow_distance(const stepper *w, const subspaces *s) {
  if (w->steepness == 0) return fmax(NARROW * s->shared->step_length, w->reach);
  const double noise_length = noise_level(&s->shared->noise, s->run) / w->steepness;
  return fmax(
      NARROW * s->shared->step_length,
      fmin(NARROW_OVER_BALANCE * sqrt(noise_length * s->shared->step_length), wide_distance(w, s)));
}

static void propose_average(const stepper *w, run *r) {
  vector_step(&r->domain.machine, batch_line(&r->batch), w->average, -1, r->x, r->domain.n);
  r->batch.estimate = batch_add(&r->batch, 0, 1);
}

/* The base comes first, then each direction's forward probe, then its two central ones. */
static void propose(void *self, subspaces *s) {
  const stepper *w = self;
  run *r = s->run;
  batch *b = &r->batch;
  if (w->averaging) {
    propose_average(w, r);
    return;
  }
  const double size = direction_length(&r->sampler, &r->domain);
  double narrow = narrow_distance(w, s) / size, wide = wide_distance(w, s) / size;
  if (r->settings.has_mu)
    narrow = wide =
        r->hooks.mu(r->hooks.self, r->iterations) * probe_factor(&r->sampler, &r->domain);
  draw_for_random_step(s);
  batch_add(b, NONE, 0);
  /* After a push, only the end of the descent is worth trusting. */
  if (r->settings.has_prox && (!is_trial(s->shared) || w->idle > 0)) b->estimate = 0;
  for (int k = 0; k < b->directions; k++) {
    if (probes_forward(w, s)) batch_add(b, k, narrow);
    if (!probes_central(w, s)) continue;
    batch_add(b, k, wide);
    batch_add(b, k, -wide);
  }
  b->in_subspace = 1;
  b->sharing = b->count;
}

static int probes_each(const run *r) { return (r->batch.count - 1) / r->batch.directions; }

static double forward_slope(const run *r, int k, double size) {
  const int j = 1 + k * probes_each(r);
  const double slope = (r->batch.values[j] - r->value) / (r->batch.scale[j] * size);
  return isfinite(slope) ? slope : 0;
}

/* Along direction k scaled to unit length. */
static double slope(const run *r, int k, double size) {
  const batch *b = &r->batch;
  const int j = (k + 1) * probes_each(r) - 1;
  if (probes_each(r) == 1) return forward_slope(r, k, size);
  return central_slope(b->values[j], r->value, b->values[j + 1], b->scale[j] * size);
}

static void audit(stepper *w, const subspaces *s, double size, double norm) {
  const run *r = s->run;
  double apart = 0;
  for (int k = 0; k < r->batch.directions; k++)
    apart = hypot(apart, slope(r, k, size) - forward_slope(r, k, size));
  const double share = norm > 0 ? fmin(apart / norm, 1) : 1;
  w->disagreement = w->steps == s->hold ? share * share : (w->disagreement + share * share) / 2;
}

/* Keeps `reach` at the distance where probes differ from the base by a clear change. */
static void track_reach(stepper *w, const subspaces *s) {
  const batch *b = &s->run->batch;
  double change = 0;
  for (int j = 1; j < b->count; j++) change = hypot(change, b->values[j] - b->values[0]);
  const double wanted = noise_clear_change(&s->shared->noise, s->run) * sqrt(b->count - 1);
  const double distance =
      wide_distance(w, s) * clamp(sqrt(wanted / change), 1 / MOST_CORRECTION, MOST_CORRECTION);
  w->reach = fmin(pow(w->reach, REACH_MEMORY) * pow(distance, REACH_LEARNING),
                  FARTHEST_REACH * fmax(s->longest_step, s->shared->noise.reach));
}

/* Bounds and `prox` change a step, and with it what the step can be expected to achieve. */
static double expected_decrease(stepper *w, const subspaces *s) {
  if (!w->multipliers.pull) return w->target * w->promised;
  const step_effect effect = multipliers_review(&w->multipliers, s->run, s->workspace);
  w->freedom =
      clamp(sqrt(effect.squared_share), fmax(w->freedom / MOST_CONFINEMENT, LEAST_FREEDOM), 1);
  const double linear = w->promised * effect.share + effect.pressure_gain;
  w->promised *= effect.squared_share;
  return linear - (1 - w->target) * w->promised;
}

/* Lengthens the step if the last one did better than expected, and shortens it if worse. Returns
   whether that step is to be kept. */
static int judge_step(stepper *w, subspaces *s, double value) {
  const run *r = s->run;
  const double noise = noise_level(&s->shared->noise, r);
  const double surplus = r->value - value - expected_decrease(w, s);
  const double typical = s->shared->step_length * w->steepness * w->freedom * w->freedom;
  const double ratio = surplus / fmax(typical, GAIN_OVER_NOISE * noise);
  const int settled = w->promised <= stall_gain(s->shared, noise) ||
                      s->shared->step_length * w->freedom <
                          NEGLIGIBLE_STEP * r->settings.tolerance * s->longest_step;
  w->idle = settled && !is_noisy(s->shared) ? w->idle + 1 : 0;
  if (!isfinite(value) || (w->steps > s->hold && ratio < -DISASTER)) {
    s->shared->step_length /= 2;
    return 0;
  }
  const double rate =
      ADAPTATION * sqrt(fmin(r->batch.directions, TELLING_DIRECTIONS) / USUAL_DIRECTIONS);
  if (w->steps > s->hold && !settled)
    s->shared->step_length *= exp(rate * clamp(ratio, -LARGEST_SURPLUS, LARGEST_SURPLUS));
  if (w->steps > s->hold && settled) s->shared->step_length *= exp(-rate);
  /* Under noise the ratio always disappoints. Steps stay long, and averaging does the rest. */
  s->shared->step_length =
      fmax(s->shared->step_length,
           SHORTEST_UNDER_NOISE * w->reach * sqrt(r->batch.directions / USUAL_DIRECTIONS));
  return 1;
}

static void step(stepper *w, subspaces *s, double size, double norm) {
  run *r = s->run;
  const domain *d = &r->domain;
  const batch *b = &r->batch;
  const double memory = w->steepness > 0 ? 1 - FORGETTING * fmin(b->directions, MOST_FORGOTTEN) : 0;
  w->steepness = hypot(sqrt(memory) * w->steepness, sqrt(1 - memory) * norm);
  const double rate = w->steepness > 0 ? s->shared->step_length / w->steepness : 0;
  vector_copy(&d->machine, s->workspace, r->x, d->n);
  for (int k = 0; k < b->directions; k++) batch_move(b, k, -rate * w->slopes[k] / size, r->x);
  w->promised = rate * norm * norm;
  s->longest_step = fmax(s->longest_step, s->shared->step_length);
  /* On average the step is this multiple of the gradient. */
  r->prox_step = rate * b->directions / (double)d->n;
  if (w->multipliers.pull) multipliers_press(&w->multipliers, r, s->workspace, r->prox_step);
}

/* Later iterates weigh more, so that the average forgets the start. */
static void average(stepper *w, const subspaces *s) {
  const run *r = s->run;
  const double weight =
      1 / (1 + (is_noisy(s->shared) ? AVERAGED_UNDER_NOISE : AVERAGED_SHARE) * w->averaged++);
  for (size_t i = 0; i < r->domain.n; i++) w->average[i] += weight * (r->x[i] - w->average[i]);
  w->averaging = fmod(w->averaged, AVERAGE_EVERY) == 0;
}

static void advance(stepper *w, subspaces *s) {
  run *r = s->run;
  const double size = direction_length(&r->sampler, &r->domain);
  double norm = 0;
  for (int k = 0; k < r->batch.directions; k++) {
    w->slopes[k] = slope(r, k, size) - multipliers_slope(&w->multipliers, &r->batch, k) / size;
    norm = hypot(norm, w->slopes[k]);
  }
  if (audits(w, s)) audit(w, s, size, norm);
  if (w->reach > 0 && !r->settings.has_mu && probes_each(r) > 1) track_reach(w, s);
  step(w, s, size, norm);
  if (!r->settings.has_prox) average(w, s);
  w->steps++;
}

static stage_outcome take_batch(stepper *w, subspaces *s) {
  run *r = s->run;
  const double value = r->batch.values[0];
  if (w->averaging) {
    w->averaging = 0;
    return DONE;
  }
  const int first = isnan(w->promised), kept = first ? isfinite(value) : judge_step(w, s, value);
  s->shared->lowest = r->gate.trusts_estimates ? value : fmin(s->shared->lowest, value);
  run_end_iteration(r);
  for (int j = 0; j < r->batch.count && !r->settings.has_prox; j++)
    if (!isfinite(r->batch.values[j])) w->walled_at = w->steps;
  /* A single step may land near the anchor by luck, or on the same corner of the set. */
  if (w->steps - w->walled_at >= PATIENCE && has_returned(s->shared, r->x, s->shared->lowest))
    return RETURNED;
  if (w->idle == PATIENCE) return STALLED;
  if (kept) {
    r->value = value;
    advance(w, s);
  } else if (first) {
    run_return_to_best(r);
    trial_cancel(s->shared);
  } else {
    step_back(w, s);
  }
  return w->averaging ? GOING : DONE;
}

/* Steps must go on under `prox` or a given `mu`, and in other runs they give way to a descent. */
static int is_drowned(const run *r) {
  const settings *set = &r->settings;
  if (r->gate.scatter == 0 || may_leave_subspaces(set) || set->has_prox || set->has_mu) return 0;
  return r->gate.evaluations >
         DROWNED_RATIO * r->gate.improved_at + DROWNED_EACH * (double)r->domain.n;
}

static stage_outcome take(void *self, subspaces *s) {
  const stage_outcome outcome = take_batch(self, s);
  if (outcome != DONE) return outcome;
  stepper *w = self;
  if (s->run->gate.local_value < w->mark) allot_after_record(w, s);
  if (s->contest.is_on && contest_note_random_step(s)) {
    step_back(w, s);
    return YIELDED;
  }
  if (!s->contest.is_on && s->run->gate.evaluations >= s->handover_at) return SPENT;
  if (is_drowned(s->run)) return DROWNED;
  if (!noise_is_stale(&s->shared->noise, s->run) || s->run->settings.has_prox) return GOING;
  step_back(self, s);
  return NOISE_STALE;
}

const stage random_steps = {STAGE_RANDOM_STEPS, sizeof(stepper), open_fields, begin, propose, take};
