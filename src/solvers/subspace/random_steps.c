/* The paper's random steps, with the length of the step set by what it achieves. */
#include "host/host.h"
#include "probes/slopes.h"
#include "solvers/subspace/bound_pressure.h"
#include "solvers/subspace/state.h"
#include "solvers/subspace/subspace_method.h"

/* On a parabola the greedy step achieves half of its predicted reduction. Asking for less makes
   steps longer than greedy, which keeps them from jamming on kinks; the lowest never jams, however
   slow. */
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
/* Steps in a row that predict nothing, or are this share of the tolerance, before a
   stall. */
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
  int was_perturbed;
  /* The running root mean square of the slopes' norm, by which steps are divided. */
  double steepness;
  /* The share of the predicted decrease that a step is to achieve. */
  double target;
  /* The decrease that the last step predicted; NaN when there is no step to judge. */
  double predicted;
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
  bound_pressure pressure;
} stepper;

static void open_fields(stepper *w, subspaces *own) {
  search *s = own->search;
  store *st = s->store;
  store_flag(st, "random_steps.was_perturbed", &w->was_perturbed);
  store_real(st, "random_steps.steepness", &w->steepness, 0);
  store_real(st, "random_steps.target", &w->target, TARGET_RATIO);
  store_real(st, "random_steps.predicted", &w->predicted, NAN);
  store_real(st, "random_steps.reach", &w->reach, 0);
  store_real(st, "random_steps.disagreement", &w->disagreement, 0);
  store_real(st, "random_steps.freedom", &w->freedom, 1);
  store_real(st, "random_steps.steps", &w->steps, 0);
  store_real(st, "random_steps.averaged", &w->averaged, 0);
  store_real(st, "random_steps.mark", &w->mark, -INFINITY);
  store_real(st, "random_steps.walled_at", &w->walled_at, 0);
  store_flag(st, "random_steps.averaging", &w->averaging);
  store_int(st, "random_steps.idle", &w->idle, 0, 0, PATIENCE);
  w->average = store_reals(st, "random_steps.average", s->settings.has_prox ? 0 : s->domain.n);
  w->slopes = host_memory((size_t)s->settings.samples, sizeof(double));
  pressure_open(&w->pressure, s);
}

/* Another trial means that the steps shrank faster than this objective allows, and jammed. */
static void begin_trial(stepper *w, const subspaces *own) {
  if (w->was_perturbed) w->target = fmax(w->target / 2, LOWEST_TARGET);
  w->was_perturbed = 1;
  own->search->step_length = own->search->request.incumbent.breadth;
}

static void allot_after_record(stepper *w, subspaces *own) {
  const search *s = own->search;
  w->mark = s->best.value;
  own->handover_at = s->calls + IDLE_EACH * (double)(s->domain.n + IDLE_EXTRA);
}

static void take_over(stepper *w, subspaces *own) {
  trial_cancel(own->search);
  search_return_to_best(own->search);
  own->search->step_length = FIRST_ON_ROUNDING * own->search->noise.reach;
  allot_after_record(w, own);
}

static int begin(stepper *w, subspaces *own, int how) {
  if (how == ONWARD) return GOING;
  if (how == PERTURBED) begin_trial(w, own);
  if (how == ON_ROUNDING) take_over(w, own);
  if (how != AFRESH) own->hold = 0;
  w->reach = own->search->noise.reach;
  w->predicted = NAN;
  w->freedom = 1;
  w->steepness = w->steps = w->walled_at = w->averaged = w->disagreement = 0;
  w->averaging = w->idle = 0;
  return GOING;
}

/* Undoes the last step, which began at the workspace, so that the iterate's value is known. */
static void step_back(stepper *w, subspaces *own) {
  search *s = own->search;
  if (!isnan(w->predicted)) vector_copy(&s->domain.machine, s->x, own->workspace, s->domain.n);
  w->predicted = NAN;
}

/* Forward differences cost half as much, so they are used while an audit finds them as good. */
static int audits(const stepper *w, const subspaces *own) {
  const search *s = own->search;
  const double every = w->disagreement > FAR_APART ? RARE_AUDIT_EVERY : AUDIT_EVERY;
  return s->settings.difference == EITHER && w->steps >= own->hold &&
         fmod(w->steps - own->hold, every) == 0;
}

static int probes_forward(const stepper *w, const subspaces *own) {
  const search *s = own->search;
  if (s->settings.difference != EITHER) return s->settings.difference == FORWARD;
  return w->steps >= own->hold && (audits(w, own) || w->disagreement < AGREEMENT);
}

static int probes_central(const stepper *w, const subspaces *own) {
  return audits(w, own) || !probes_forward(w, own);
}

static double wide_distance(const stepper *w, const subspaces *own) {
  return fmax(WIDE * own->search->step_length * w->freedom, w->reach);
}

/* Balances the error from curvature against that from noise. */
static double narrow_distance(const stepper *w, const subspaces *own) {
  if (w->steepness == 0) return fmax(NARROW * own->search->step_length, w->reach);
  const double noise_length = noise_level(own->search) / w->steepness;
  return fmax(NARROW * own->search->step_length,
              fmin(NARROW_OVER_BALANCE * sqrt(noise_length * own->search->step_length),
                   wide_distance(w, own)));
}

/* Of an iterate that no step has moved. */
static int is_value_known(const search *s) {
  return !s->settings.has_prox && !s->settings.approximate && !s->feasibility.constraints &&
         !is_trial(s) && s->noise.scatter == 0 && !s->noise.has_differed;
}

static void propose_average(const stepper *w, search *s) {
  vector_step(&s->domain.machine, batch_line(&s->batch), w->average, -1, s->x, s->domain.n);
  s->batch.estimate = batch_add(&s->batch, 0, 1);
}

/* The base comes first unless its value is known, then each direction's forward probe, then its two
 * central ones. */
static void propose(const stepper *w, subspaces *own) {
  search *s = own->search;
  batch *b = &s->batch;
  if (w->averaging) {
    propose_average(w, s);
    return;
  }
  const double size = direction_length(&s->sampler, &s->domain);
  double narrow = narrow_distance(w, own) / size, wide = wide_distance(w, own) / size;
  if (s->settings.has_mu)
    narrow = wide =
        s->hooks.mu(s->hooks.self, s->iterations) * probe_factor(&s->sampler, &s->domain);
  draw_for_random_step(own);
  if (!isnan(w->predicted) || !is_value_known(s)) batch_add(b, NONE, 0);
  /* After a perturbation, only the end of the descent is worth trusting. */
  if (s->settings.has_prox && (!is_trial(s) || w->idle > 0)) b->estimate = 0;
  for (int k = 0; k < b->directions; k++) {
    if (probes_forward(w, own)) batch_add(b, k, narrow);
    if (!probes_central(w, own)) continue;
    batch_add(b, k, wide);
    batch_add(b, k, -wide);
  }
  b->in_subspace = 1;
  b->sharing = b->count;
}

static int first_probe(const search *s) { return s->batch.direction[0] == NONE; }

static int probes_each(const search *s) {
  return (s->batch.count - first_probe(s)) / s->batch.directions;
}

static double forward_slope(const search *s, int k, double size) {
  const int j = first_probe(s) + k * probes_each(s);
  const double slope = (s->batch.values[j] - s->value) / (s->batch.scale[j] * size);
  return isfinite(slope) ? slope : 0;
}

/* Along direction k scaled to unit length. */
static double slope(const search *s, int k, double size) {
  const batch *b = &s->batch;
  const int j = first_probe(s) + (k + 1) * probes_each(s) - 2;
  if (probes_each(s) == 1) return forward_slope(s, k, size);
  return central_slope(b->values[j], s->value, b->values[j + 1], b->scale[j] * size);
}

static void audit(stepper *w, const subspaces *own, double size, double norm) {
  const search *s = own->search;
  double apart = 0;
  for (int k = 0; k < s->batch.directions; k++)
    apart = hypot(apart, slope(s, k, size) - forward_slope(s, k, size));
  const double share = norm > 0 ? fmin(apart / norm, 1) : 1;
  w->disagreement = w->steps == own->hold ? share * share : (w->disagreement + share * share) / 2;
}

/* Keeps `reach` at the distance where probes differ from the base by a clear change. */
static void track_reach(stepper *w, const subspaces *own) {
  const search *s = own->search;
  const batch *b = &s->batch;
  double change = 0;
  for (int j = first_probe(s); j < b->count; j++) change = hypot(change, b->values[j] - s->value);
  const double wanted = noise_clear_change(s) * sqrt(b->count - first_probe(s));
  const double distance =
      wide_distance(w, own) * clamp(sqrt(wanted / change), 1 / MOST_CORRECTION, MOST_CORRECTION);
  w->reach = fmin(pow(w->reach, REACH_MEMORY) * pow(distance, REACH_LEARNING),
                  FARTHEST_REACH * fmax(own->longest_step, own->search->noise.reach));
}

/* Bounds and `prox` change a step, and with it what the step can be expected to achieve. */
static double expected_decrease(stepper *w, const subspaces *own) {
  if (!w->pressure.pull) return w->target * w->predicted;
  const step_effect effect = pressure_review(&w->pressure, own->search, own->workspace);
  w->freedom =
      clamp(sqrt(effect.squared_share), fmax(w->freedom / MOST_CONFINEMENT, LEAST_FREEDOM), 1);
  const double linear = w->predicted * effect.share + effect.pressure_gain;
  w->predicted *= effect.squared_share;
  return linear - (1 - w->target) * w->predicted;
}

/* Lengthens the step if the last one did better than expected, and shortens it if worse. Returns
   whether that step is to be kept. */
static int judge_step(stepper *w, subspaces *own, double value) {
  search *s = own->search;
  const double noise = noise_level(s);
  const double surplus = s->value - value - expected_decrease(w, own);
  const double typical = s->step_length * w->steepness * w->freedom * w->freedom;
  const double ratio = surplus / fmax(typical, GAIN_OVER_NOISE * noise);
  const int settled =
      w->predicted <= stall_gain(s, noise) ||
      s->step_length * w->freedom < NEGLIGIBLE_STEP * s->settings.tolerance * own->longest_step;
  w->idle = settled && !is_noisy(s) ? w->idle + 1 : 0;
  if (!isfinite(value) || (w->steps > own->hold && ratio < -DISASTER)) {
    s->step_length /= 2;
    return 0;
  }
  const double rate =
      ADAPTATION * sqrt(fmin(s->batch.directions, TELLING_DIRECTIONS) / USUAL_DIRECTIONS);
  if (w->steps > own->hold && !settled)
    s->step_length *= exp(rate * clamp(ratio, -LARGEST_SURPLUS, LARGEST_SURPLUS));
  if (w->steps > own->hold && settled) s->step_length *= exp(-rate);
  /* Under noise the ratio always disappoints. Steps stay long, and averaging does the rest. */
  s->step_length = fmax(s->step_length, SHORTEST_UNDER_NOISE * w->reach *
                                            sqrt(s->batch.directions / USUAL_DIRECTIONS));
  return 1;
}

static void step(stepper *w, subspaces *own, double size, double norm) {
  search *s = own->search;
  const domain *d = &s->domain;
  const batch *b = &s->batch;
  const double memory = w->steepness > 0 ? 1 - FORGETTING * fmin(b->directions, MOST_FORGOTTEN) : 0;
  w->steepness = hypot(sqrt(memory) * w->steepness, sqrt(1 - memory) * norm);
  const double rate = w->steepness > 0 ? s->step_length / w->steepness : 0;
  vector_copy(&d->machine, own->workspace, s->x, d->n);
  for (int k = 0; k < b->directions; k++) batch_move(b, k, -rate * w->slopes[k] / size, s->x);
  w->predicted = rate * norm * norm;
  own->longest_step = fmax(own->longest_step, s->step_length);
  /* On average the step is this multiple of the gradient. */
  s->prox_step = rate * b->directions / (double)d->n;
  if (w->pressure.pull) pressure_apply(&w->pressure, s, own->workspace, s->prox_step);
}

/* Later iterates weigh more, so that the average forgets the start. */
static void average(stepper *w, const subspaces *own) {
  const search *s = own->search;
  const double weight =
      1 / (1 + (is_noisy(s) ? AVERAGED_UNDER_NOISE : AVERAGED_SHARE) * w->averaged++);
  for (size_t i = 0; i < s->domain.n; i++) w->average[i] += weight * (s->x[i] - w->average[i]);
  w->averaging = fmod(w->averaged, AVERAGE_EVERY) == 0;
}

static void advance(stepper *w, subspaces *own) {
  search *s = own->search;
  const double size = direction_length(&s->sampler, &s->domain);
  double norm = 0;
  for (int k = 0; k < s->batch.directions; k++) {
    w->slopes[k] = slope(s, k, size) - pressure_slope(&w->pressure, &s->batch, k) / size;
    norm = hypot(norm, w->slopes[k]);
  }
  if (audits(w, own)) audit(w, own, size, norm);
  if (w->reach > 0 && !s->settings.has_mu && probes_each(s) > 1) track_reach(w, own);
  step(w, own, size, norm);
  if (!s->settings.has_prox) average(w, own);
  w->steps++;
}

static stage_outcome take_batch(stepper *w, subspaces *own) {
  search *s = own->search;
  const double value = first_probe(s) ? s->batch.values[0] : s->value;
  if (w->averaging) {
    w->averaging = 0;
    return DONE;
  }
  const int first = isnan(w->predicted), kept = first ? isfinite(value) : judge_step(w, own, value);
  s->lowest = s->trusts_estimates ? value : fmin(s->lowest, value);
  search_end_iteration(s);
  for (int j = 0; j < s->batch.count && !s->settings.has_prox; j++)
    if (!isfinite(s->batch.values[j])) w->walled_at = w->steps;
  /* A single step may land near the incumbent by luck, or on the same corner of the set. */
  if (w->steps - w->walled_at >= PATIENCE && has_returned(s, s->x, s->lowest)) return RETURNED;
  if (w->idle == PATIENCE) return STALLED;
  if (kept) {
    s->value = value;
    advance(w, own);
  } else if (first) {
    search_return_to_best(s);
    trial_cancel(s);
  } else {
    step_back(w, own);
  }
  return w->averaging ? GOING : DONE;
}

/* Steps must go on under `prox` or a given `mu`, and in other runs they give way to a descent. */
static int is_drowned(const search *s) {
  const settings *set = &s->settings;
  if (s->noise.scatter == 0 || may_leave_subspaces(set) || set->has_prox || set->has_mu) return 0;
  return s->calls > DROWNED_RATIO * s->progress.at + DROWNED_EACH * (double)s->domain.n;
}

static int take(stepper *w, subspaces *own) {
  const stage_outcome outcome = take_batch(w, own);
  if (outcome != DONE) return outcome;
  if (own->search->best.value < w->mark) allot_after_record(w, own);
  if (own->contest.is_on && contest_note_random_step(own)) {
    step_back(w, own);
    return YIELDED;
  }
  if (!own->contest.is_on && own->search->calls >= own->handover_at) return SPENT;
  if (is_drowned(own->search)) return DROWNED;
  if (!noise_is_stale(own->search) || own->search->settings.has_prox) return GOING;
  step_back(w, own);
  return NOISE_STALE;
}

DEFINE_STAGE(random_steps, STAGE_RANDOM_STEPS, stepper, open_fields, begin, propose, take,
             go_on_at_once);
