/* Sums the slopes along waves into an estimate g of the gradient, and after every few steps to
   prox(x - t g), within the box. 1 / t follows the curvature that the steps meet, and that
   curvature times a step is added to g. So a step to a minimum uses g up, while one that a limit
   has stopped leaves it to be added to, as in dual averaging (Nesterov, 2009).

   AFRESH it ends with YIELDED after a first gain, unless a limit holds it back. Otherwise it ends
   with DONE when its gains die away, or the waves have spanned every variable. */
#include "probes/slopes.h"
#include "solvers/subspace/state.h"
#include "solvers/subspace/wave_sum.h"

#include <float.h>

/* The first round has so many slopes, and a later one this share of those so far, within limits.
   There is no upper one while steps are stopped, since the sum then gains only as the root of its
   slopes. */
#define FIRST_ROUND 3
#define ROUND_SHARE 0.2
#define SHORTEST_ROUND 5
#define LONGEST_FREE_ROUND 16
/* A step is stopped if less than this share of it is let through. A box is close if a step takes
   the second share of the variables to a bound. */
#define STOPPED 0.9
#define CLOSE_BOX 0.1
/* The first steps are short, so a box is looked for with up to so many slopes, and this share of a
   gradient's. */
#define MOST_FOR_BOX 8
#define SHARE_FOR_BOX 0.07
/* The factor by which one step may change t; and the most by which a step may aim beyond the
   longest so far. */
#define MOST_CHANGE 30
#define MOST_OVERREACH 100
/* The curvature is a mean over the steps, weighed by their squared lengths so that a kink which a
   short one meets does not jam the rest. Each keeps this share of that, and counts up to so many
   times 1 / t. */
#define MEMORY 0.7
#define MOST_CURVED 10
/* At a steady pace a third of the gain is recent. It has died away below these shares, of which the
   second is for steps that are stopped; or when t has fallen to the third share of its highest. */
#define LEAST_RECENT 0.15
#define LEAST_RECENT_IF_STOPPED 0.01
#define JAMMED 0.3
/* The calls in which there must be a first gain, and the slopes after which t is taken as known. */
#define PATIENCE 12
#define SETTLED 8

typedef enum { SLOPING, STEPPING, RETRYING, VALUING } summing_phase;

typedef struct {
  wave_sum sum;
  int phase;
  /* Whether the last step was stopped, whether the limits are close, and how it is to end. */
  int is_stopped, is_confined, outcome;
  /* t: as it is, as the round began, and at its highest. */
  double rate, round_rate, highest_rate;
  /* The two sums behind the mean curvature, and the longest step so far. */
  double curvatures, weights, longest;
  /* The calls as the stage and the round began. */
  double began, round_began;
  /* The gain of the round, of all rounds, and of those by the square of how recent they are. */
  double gain, whole_gain, recent_gain;
} summer;

/* The step from the workspace to the iterate, in the units of parscale. */
typedef struct {
  double predicted, square;
} step_taken;

static void open_fields(summer *m, subspaces *own) {
  store *st = store_within(own->search->store, "summed.");
  wave_sum_open(&m->sum, own->search);
  store_int(st, "phase", &m->phase, SLOPING, SLOPING, VALUING);
  store_flag(st, "is_stopped", &m->is_stopped);
  store_flag(st, "is_confined", &m->is_confined);
  store_int(st, "outcome", &m->outcome, GOING, GOING, YIELDED);
  store_real(st, "rate", &m->rate, 0);
  store_real(st, "round_rate", &m->round_rate, 0);
  store_real(st, "highest_rate", &m->highest_rate, 0);
  store_real(st, "curvatures", &m->curvatures, 0);
  store_real(st, "weights", &m->weights, 0);
  store_real(st, "longest", &m->longest, 0);
  store_real(st, "began", &m->began, 0);
  store_real(st, "round_began", &m->round_began, 0);
  store_real(st, "gain", &m->gain, 0);
  store_real(st, "whole_gain", &m->whole_gain, 0);
  store_real(st, "recent_gain", &m->recent_gain, 0);
}

static stage_outcome begin_round(summer *m, search *s) {
  const double most = m->is_stopped ? INFINITY : fmax(LONGEST_FREE_ROUND, s->settings.samples);
  const double slopes = clamp(ROUND_SHARE * m->sum.count, SHORTEST_ROUND, most);
  wave_sum_begin_round(&m->sum, s, m->sum.count > 0 ? slopes : FIRST_ROUND);
  m->phase = SLOPING;
  m->round_began = s->calls;
  m->round_rate = m->rate;
  m->gain = 0;
  return GOING;
}

static int begin(summer *m, subspaces *own, int how) {
  if (how == AFRESH) {
    wave_sum_reset(&m->sum, own->search);
    *m = (summer){.sum = m->sum};
  }
  m->began = own->search->calls;
  m->whole_gain = m->recent_gain = m->is_stopped = 0;
  return begin_round(m, own->search);
}

static double move_of(const subspaces *own, size_t i) {
  const double unit = unit_of(&own->search->domain, i);
  return unit > 0 ? (own->search->x[i] - own->workspace[i]) / unit : 0;
}

static step_taken step_of(const summer *m, const subspaces *own) {
  step_taken step = {0, 0};
  for (size_t i = 0; i < own->search->domain.n; i++) {
    const double move = move_of(own, i);
    step.predicted -= m->sum.gradient[i] * move;
    step.square += move * move;
  }
  return step;
}

static double norm_of_sum(const summer *m, const search *s) {
  return scaled_distance(m->sum.gradient, NULL, NULL, s->domain.n);
}

/* A step must promise more than a call has gained in this round. With a penalty in `prox` the
   slopes show only part of that, but it is at least what the step's length implies. */
static int is_worth_a_call(const summer *m, const subspaces *own) {
  const search *s = own->search;
  const step_taken step = step_of(m, own);
  const double implied = step.square / m->rate, pace = m->gain / (s->calls - m->round_began);
  const double promise = fmax(step.predicted, implied) - implied / 2;
  return promise > fmax(pace, stall_gain(s, noise_level(s))) && promise < INFINITY;
}

static void propose(summer *m, subspaces *own) {
  batch *b = &own->search->batch;
  if (m->phase == SLOPING)
    wave_sum_propose(&m->sum, own->search);
  else if (m->phase == VALUING)
    b->estimate = batch_add(b, NONE, 0);
  else if (is_worth_a_call(m, own))
    batch_add(b, NONE, 0);
}

/* Goes on, or ends with this outcome. The iterate needs a call first if it is to be an estimate, or
   has been put back on its bounds, where other stages must find it. */
static stage_outcome after_round(summer *m, search *s, int outcome) {
  const int is_leaving = outcome != GOING, has_prox = s->settings.has_prox;
  const int needs_call =
      has_prox ? s->trusts_estimates && m->gain > 0 : is_leaving && wave_sum_release(&m->sum, s);
  if (is_leaving && has_prox) s->step_length = m->longest;
  m->phase = VALUING;
  m->outcome = outcome;
  return needs_call ? GOING : is_leaving ? (stage_outcome)outcome : begin_round(m, s);
}

static int has_died_away(const summer *m, const subspaces *own) {
  const search *s = own->search;
  const double least = m->is_stopped ? LEAST_RECENT_IF_STOPPED : LEAST_RECENT;
  if (m->sum.is_swept) return 1;
  if (m->whole_gain == 0) return s->calls - m->began >= PATIENCE;
  if (m->recent_gain < least * m->whole_gain) return 1;
  return !m->is_confined && (m->rate < JAMMED * m->highest_rate || s->calls >= own->handover_at);
}

static int makes_way_for_splitting(const summer *m, const subspaces *own) {
  const domain *d = &own->search->domain;
  const double least = d->lower ? fmin(MOST_FOR_BOX, SHARE_FOR_BOX * (double)d->n) : 0;
  if (own->contest.is_on || own->search->settings.has_prox) return 0;
  return (!m->is_confined && m->sum.count >= least) || wave_sum_is_sparse(&m->sum);
}

static stage_outcome end_round(summer *m, subspaces *own) {
  search *s = own->search;
  const double earlier = (m->round_began - m->began) / (s->calls - m->began);
  m->whole_gain += m->gain;
  m->recent_gain = m->gain + earlier * earlier * m->recent_gain;
  if (m->weights > 0)
    m->rate = fmin(m->weights / fmax(m->curvatures, 0), MOST_CHANGE * fmax(m->rate, m->round_rate));
  if (m->sum.count > SETTLED) m->highest_rate = fmax(m->highest_rate, m->rate);
  const int outcome = has_died_away(m, own)             ? DONE
                      : makes_way_for_splitting(m, own) ? YIELDED
                                                        : GOING;
  /* Unless the sum has been worth their whole allotment, the other subspaces keep that. It may have
   ended on a kink, where random steps could not find their own length. */
  if (outcome != GOING && s->calls < own->handover_at) {
    own->handover_at += s->calls - m->began;
    if (outcome == DONE) s->step_length = m->longest;
  }
  return after_round(m, s, outcome);
}

/* A variable that began on its bound tells nothing of how wide the box is. */
static int is_box_close(const summer *m, const subspaces *own) {
  const search *s = own->search;
  const domain *d = &s->domain;
  double arrivals = 0;
  for (size_t i = 0; d->lower && i < d->n; i++)
    arrivals += is_on_bound(s, i) && fabs(move_of(own, i)) > 2 * WAVE_MARGIN * m->sum.width;
  return arrivals > CLOSE_BOX * (double)d->n;
}

/* The driver applies `prox`, or repairs the point. */
static stage_outcome begin_step(summer *m, subspaces *own, summing_phase phase) {
  search *s = own->search;
  const domain *d = &s->domain;
  const double norm = norm_of_sum(m, s);
  const double first = fmin(FIRST_STEP * typical_radius(s), s->typical_size * sqrt(m->sum.count));
  const double most = m->longest > 0 ? MOST_OVERREACH * m->longest : INFINITY;
  const double length = m->rate > 0 ? fmin(m->rate * norm, most) : first;
  if (!(norm > 0 && length < sqrt(DBL_MAX) && isfinite(length / norm))) return end_round(m, own);
  m->rate = s->prox_step = length / norm;
  vector_copy(&d->machine, own->workspace, s->x, d->n);
  for (size_t i = 0; i < d->n; i++) s->x[i] -= m->rate * m->sum.gradient[i] * unit_of(d, i);
  clamp_to_box(d, s->x);
  m->is_confined |= is_box_close(m, own);
  if (!s->settings.has_prox) wave_sum_pull_inside(&m->sum, s);
  m->phase = phase;
  return GOING;
}

static void note_curvature(summer *m, const search *s, step_taken step, double curvature) {
  if (m->phase == STEPPING)
    m->is_stopped = sqrt(step.square) < STOPPED * m->rate * norm_of_sum(m, s);
  m->is_confined |= m->is_stopped && (s->settings.has_prox || s->feasibility.constraints);
  if (!isfinite(curvature)) return;
  m->curvatures = MEMORY * m->curvatures + fmin(curvature, MOST_CURVED / m->rate) * step.square;
  m->weights = MEMORY * m->weights + step.square;
}

/* A stopped step is short, so stale slopes spoil its own figure for the curvature. */
static stage_outcome accept(summer *m, subspaces *own, step_taken step, double curvature) {
  search *s = own->search;
  const double met = m->is_stopped ? fmin(m->curvatures / m->weights, 1 / m->rate) : curvature;
  for (size_t i = 0; met > 0 && i < s->domain.n; i++) m->sum.gradient[i] += met * move_of(own, i);
  s->value = s->batch.values[0];
  m->longest = fmax(m->longest, sqrt(step.square));
  m->rate = clamp(1 / fmax(curvature, 0), m->rate / MOST_CHANGE, MOST_CHANGE * m->rate);
  return begin_step(m, own, STEPPING);
}

/* A step whose curvature is below 2 / t lowers the sum of the objective and any penalty. */
static stage_outcome take_step(summer *m, subspaces *own) {
  search *s = own->search;
  const int was_tried = s->batch.count > 0;
  const step_taken step = step_of(m, own);
  const double fall = was_tried ? s->value - s->batch.values[0] : NAN;
  const double curvature = 2 * (step.predicted - fall) / step.square;
  const double gain = s->trusts_estimates ? step.square * (1 / m->rate - curvature / 2) : fall;
  if (was_tried) note_curvature(m, s, step, curvature);
  if (gain > 0) {
    m->gain += gain;
    return accept(m, own, step, curvature);
  }
  search_move_to(s, own->workspace, s->value);
  if (!was_tried || m->phase == RETRYING || m->gain > 0) return end_round(m, own);
  const double effective = fmin(m->rate, step.square / fabs(step.predicted));
  m->rate = clamp(1 / fmax(curvature, 0), effective / MOST_CHANGE, m->rate / 2);
  return begin_step(m, own, RETRYING);
}

static stage_outcome take_slopes(summer *m, subspaces *own) {
  const round_status status = wave_sum_take(&m->sum, own->search);
  if (status == ROUND_GOES_ON) return GOING;
  if (status == ROUND_FAILED) return after_round(m, own->search, DONE);
  search_end_iteration(own->search);
  return begin_step(m, own, STEPPING);
}

static int take(summer *m, subspaces *own) {
  search *s = own->search;
  if (m->phase == SLOPING) return take_slopes(m, own);
  if (m->phase != VALUING) return take_step(m, own);
  s->value = s->batch.values[0];
  if (!isfinite(s->value)) search_return_to_best(s);
  return m->outcome == GOING ? begin_round(m, s) : m->outcome == YIELDED ? YIELDED : DONE;
}

DEFINE_STAGE(summed_slopes, STAGE_SUMMED_SLOPES, summer, open_fields, begin, propose, take,
             go_on_at_once);
