#include "walk.h"

#include "host.h"

#include <float.h>

/* On a parabola the greedy step achieves half of its promise. Asking for less makes steps longer
   than greedy, which keeps them from jamming on kinks. */
#define TARGET_RATIO 0.35
#define ADAPTATION 0.3
/* Probes this many steps away see the objective smoothed at the scale that matters to a step. */
#define WIDE 2
/* As a share of the distance that clears the noise. */
#define SHORTEST_UNDER_NOISE 0.1
#define NARROW 1e-5
#define AUDIT_EVERY 12
#define AGREEMENT 0.05
#define AVERAGE_EVERY 8
#define PATIENCE 8

void walk_open(walk *w, run *r) {
  store *s = r->store;
  const size_t n = r->domain.n;
  store_real(s, "walk.length", &w->length, 0);
  store_real(s, "walk.longest", &w->longest, 0);
  store_real(s, "walk.push", &w->push, 0);
  store_real(s, "walk.steepness", &w->steepness, 0);
  store_real(s, "walk.target", &w->target, TARGET_RATIO);
  store_real(s, "walk.promised", &w->promised, NAN);
  store_real(s, "walk.reach", &w->reach, 0);
  store_real(s, "walk.disagreement", &w->disagreement, 0);
  store_real(s, "walk.freedom", &w->freedom, 1);
  store_real(s, "walk.steps", &w->steps, 0);
  store_real(s, "walk.averaged", &w->averaged, 0);
  store_real(s, "walk.hold", &w->hold, 0);
  store_flag(s, "walk.averaging", &w->averaging);
  store_int(s, "walk.idle", &w->idle, 0, 0, PATIENCE);
  w->previous = store_reals(s, "walk.previous", n);
  w->average = store_reals(s, "walk.average", r->settings.has_prox ? 0 : n);
  w->slopes = host_memory((size_t)r->settings.samples, sizeof(double));
  constraint_open(&w->constraint, r);
}

void walk_begin(walk *w, search *s, double length, double hold) {
  w->length = length;
  w->hold = hold;
  w->reach = s->survey.reach;
  w->promised = NAN;
  w->freedom = 1;
  w->steepness = w->steps = w->averaged = w->disagreement = 0;
  w->averaging = w->idle = 0;
}

/* Every variable moves, by a share of its own size at least, so that one which the walk cannot feel
   fails to come back. */
void walk_push(walk *w, search *s) {
  run *r = s->run;
  const domain *d = &r->domain;
  const double each = 0.1 * w->longest / sqrt((double)d->n);
  /* A jam means that the steps shrank faster than this objective allows. */
  if (!isnan(s->rise)) w->target = fmax(w->target / 2, LOWEST_TARGET);
  search_drop_anchor(s);
  for (size_t i = 0; i < d->n; i++) {
    const double move = fmax(each * unit_of(d, i), 0.01 * fabs(r->x[i])) / (1 + s->failures);
    r->x[i] += scramble((uint64_t)r->gate.evaluations + i) >> 63 ? move : -move;
  }
  w->push = scaled_distance(r->x, s->anchor, d->unit, d->n);
  clamp_to_box(d, r->x);
  r->prox_step = 0;
  walk_begin(w, s, w->push, 0);
}

void walk_step_back(walk *w, run *r) {
  if (!isnan(w->promised)) vector_copy(&r->domain.machine, r->x, w->previous, r->domain.n);
  w->promised = NAN;
}

/* Forward differences cost half as much, so they are used while an audit finds them as good. */
static int audits(const walk *w, const run *r) {
  return r->settings.difference == EITHER && w->steps >= w->hold &&
         fmod(w->steps - w->hold, AUDIT_EVERY) == 0;
}

static int probes_forward(const walk *w, const run *r) {
  if (r->settings.difference != EITHER) return r->settings.difference == FORWARD;
  return w->steps >= w->hold && (audits(w, r) || w->disagreement < AGREEMENT);
}

static int probes_central(const walk *w, const run *r) {
  return audits(w, r) || !probes_forward(w, r);
}

static double wide_distance(const walk *w) { return fmax(WIDE * w->length * w->freedom, w->reach); }

/* Balances the error from curvature against that from noise. */
static double narrow_distance(const walk *w, const search *s) {
  if (w->steepness == 0) return fmax(NARROW * w->length, w->reach);
  const double noise_length = survey_noise(&s->survey, s->run) / w->steepness;
  return fmax(NARROW * w->length, fmin(4 * sqrt(noise_length * w->length), wide_distance(w)));
}

static void propose_average(const walk *w, run *r) {
  vector_step(&r->domain.machine, batch_line(&r->batch), w->average, -1, r->x, r->domain.n);
  r->batch.estimate = batch_add(&r->batch, 0, 1);
}

/* The base comes first, then each direction's forward probe, then its two central ones. */
void walk_propose(walk *w, search *s) {
  run *r = s->run;
  batch *b = &r->batch;
  if (w->averaging) {
    propose_average(w, r);
    return;
  }
  const double size = direction_length(&r->sampler, &r->domain);
  double narrow = narrow_distance(w, s) / size, wide = wide_distance(w) / size;
  if (r->settings.has_mu)
    narrow = wide =
        r->hooks.mu(r->hooks.self, r->iterations) * probe_factor(&r->sampler, &r->domain);
  draw_directions(&r->sampler, b);
  batch_add(b, NONE, 0);
  /* After a push, only the end of the descent is worth trusting. */
  if (r->settings.has_prox && (isnan(s->rise) || w->idle > 0)) b->estimate = 0;
  for (int k = 0; k < b->directions; k++) {
    if (probes_forward(w, r)) batch_add(b, k, narrow);
    if (!probes_central(w, r)) continue;
    batch_add(b, k, wide);
    batch_add(b, k, -wide);
  }
  b->in_subspace = 1;
}

/* A side where the objective is not finite repels, so that the walk slides along the edge. */
double walk_slope(double up, double centre, double down, double distance) {
  if (isfinite(up) && isfinite(down)) return (up - down) / (2 * distance);
  if (isfinite(up)) return -fabs(up - centre) / distance;
  return isfinite(down) ? fabs(centre - down) / distance : 0;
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
  return walk_slope(b->values[j], r->value, b->values[j + 1], b->scale[j] * size);
}

static void audit(walk *w, const run *r, double size, double norm) {
  double apart = 0;
  for (int k = 0; k < r->batch.directions; k++)
    apart = hypot(apart, slope(r, k, size) - forward_slope(r, k, size));
  const double share = norm > 0 ? fmin(apart / norm, 1) : 1;
  w->disagreement = w->steps == w->hold ? share * share : (w->disagreement + share * share) / 2;
}

/* Keeps `reach` at the distance where probes differ from the base by a clear change. */
static void track_reach(walk *w, const search *s) {
  const batch *b = &s->run->batch;
  double change = 0;
  for (int j = 1; j < b->count; j++) change = hypot(change, b->values[j] - b->values[0]);
  const double wanted = survey_clear_change(&s->survey, s->run) * sqrt(b->count - 1);
  const double distance = wide_distance(w) * clamp(sqrt(wanted / change), 0.25, 4);
  w->reach = fmin(pow(w->reach, 0.8) * pow(distance, 0.2), 1e3 * fmax(w->longest, s->survey.reach));
}

/* Bounds and `prox` change a step, and with it what the step can be expected to achieve. */
static double expected_decrease(walk *w, const run *r) {
  if (!w->constraint.pull) return w->target * w->promised;
  const step_effect effect = constraint_review(&w->constraint, r, w->previous);
  w->freedom = clamp(sqrt(effect.squared_share), fmax(w->freedom / 4, 1e-6), 1);
  const double linear = w->promised * effect.share + effect.pressure_gain;
  w->promised *= effect.squared_share;
  return linear - (1 - w->target) * w->promised;
}

/* Lengthens the step if the last one did better than expected, and shortens it if worse. Returns
   whether that step is to be kept. */
static int judge_step(walk *w, search *s, double value) {
  const run *r = s->run;
  const double noise = survey_noise(&s->survey, r);
  const double surplus = r->value - value - expected_decrease(w, r);
  const double typical = w->length * w->steepness * w->freedom * w->freedom;
  const double ratio = surplus / fmax(typical, 4 * noise);
  const int settled = w->promised <= search_stall_gain(s, noise) ||
                      w->length * w->freedom < 1e-2 * r->settings.tolerance * w->longest;
  w->idle = settled && !search_is_noisy(s) ? w->idle + 1 : 0;
  if (!isfinite(value) || (w->steps > w->hold && ratio < -10)) {
    w->length /= 2;
    return 0;
  }
  const double rate = ADAPTATION * sqrt(fmin(r->batch.directions, 16) / 8);
  if (w->steps > w->hold && !settled) w->length *= exp(rate * clamp(ratio, -2, 2));
  if (w->steps > w->hold && settled) w->length *= exp(-rate);
  /* Under noise the ratio always disappoints. Steps stay long, and averaging does the rest. */
  w->length = fmax(w->length, SHORTEST_UNDER_NOISE * w->reach * sqrt(r->batch.directions / 8.0));
  return 1;
}

static void step(walk *w, run *r, double size, double norm) {
  const domain *d = &r->domain;
  const batch *b = &r->batch;
  const double memory = w->steepness > 0 ? 1 - 0.025 * fmin(b->directions, 20) : 0;
  w->steepness = hypot(sqrt(memory) * w->steepness, sqrt(1 - memory) * norm);
  const double rate = w->steepness > 0 ? w->length / w->steepness : 0;
  vector_copy(&d->machine, w->previous, r->x, d->n);
  for (int k = 0; k < b->directions; k++) batch_move(b, k, -rate * w->slopes[k] / size, r->x);
  w->promised = rate * norm * norm;
  w->longest = fmax(w->longest, w->length);
  /* On average the step is this multiple of the gradient. */
  r->prox_step = rate * b->directions / (double)d->n;
  if (w->constraint.pull) constraint_press(&w->constraint, r, w->previous, r->prox_step);
}

/* Later iterates weigh more, so that the average forgets the start. */
static void average(walk *w, const search *s) {
  const run *r = s->run;
  const double weight = 1 / (1 + (search_is_noisy(s) ? 0.3 : 0.1) * w->averaged++);
  for (size_t i = 0; i < r->domain.n; i++) w->average[i] += weight * (r->x[i] - w->average[i]);
  w->averaging = fmod(w->averaged, AVERAGE_EVERY) == 0;
}

static void advance(walk *w, search *s) {
  run *r = s->run;
  const double size = direction_length(&r->sampler, &r->domain);
  double norm = 0;
  for (int k = 0; k < r->batch.directions; k++) {
    w->slopes[k] = slope(r, k, size) - constraint_slope(&w->constraint, &r->batch, k) / size;
    norm = hypot(norm, w->slopes[k]);
  }
  if (audits(w, r)) audit(w, r, size, norm);
  if (w->reach > 0 && !r->settings.has_mu && probes_each(r) > 1) track_reach(w, s);
  step(w, r, size, norm);
  if (!r->settings.has_prox) average(w, s);
  w->steps++;
}

stage_outcome walk_take(walk *w, search *s) {
  run *r = s->run;
  const double value = r->batch.values[0];
  if (w->averaging) {
    w->averaging = 0;
    return PAUSED;
  }
  const int first = isnan(w->promised), kept = first ? isfinite(value) : judge_step(w, s, value);
  s->lowest = r->gate.trusts_estimates ? value : fmin(s->lowest, value);
  run_end_iteration(r);
  /* A single step may land near the anchor by luck, or on the same corner of the set. */
  if (w->steps >= PATIENCE && w->push > 0 && search_has_returned(s, r->domain.unit, w->push / 10))
    return RETURNED;
  if (w->idle == PATIENCE) return STALLED;
  if (kept) {
    if (s->rise == 0) s->rise = fmax(fabs(value - s->reference), DBL_MIN);
    r->value = value;
    advance(w, s);
  } else if (first) {
    run_return_to_best(r);
    s->lowest = s->reference = INFINITY;
  } else {
    walk_step_back(w, r);
  }
  return w->averaging ? GOING : PAUSED;
}
