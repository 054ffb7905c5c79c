#include "solvers/quadratic/quadratic.h"

#include "host/host.h"
#include "kernels/blas.h"
#include "numerics/quadratic_model.h"
#include "probes/sizing.h"
#include "search/progress.h"
#include "search/scales.h"

/* The shares and factors here were tuned together, on the problems of More and Wild and of NIST
   from jittered starts. The first radius is this multiple of the first probes' combined length. */
#define FIRST_RADIUS 2.5
/* The first axes even out this power of the probes' changes, within a limit. */
#define EVENING_POWER 0.3
#define MOST_UNEVEN 100
/* No step moves a variable by more than this share of its size, or it might land on a plateau. */
#define LONGEST_MOVE 0.33
/* A step that achieves less than the first share of its prediction has failed, and the radius then
   shrinks; after one that achieves the second, it grows. It never falls by more than the last. */
#define POOR 0.15
#define GOOD 0.7
#define AFTER_FAILURE 0.9
#define AFTER_FAIR 1.1
#define AFTER_GOOD 2.2
#define STEEPEST_FALL 0.4
/* After a failure, a poisedness constant above this calls for a geometry step of so many radii.
   Otherwise the radius is to blame, and shrinks again. */
#define ILL_POISED 4
#define GEOMETRY_RADII 1.2
#define IF_WELL_POISED 0.8
/* A model that predicts nothing is checked at ever smaller radii, down to this share of the
   longest. */
#define CHECK_RATIO 10
#define CHECKED_RADIUS 1e-3
#define SMALLEST_RADIUS 1e-8
#define MOST_STEPS_EACH 100
/* When fewer than this share of recent steps came within half of their prediction, a line is tested
   for a kink: a fourth difference above the second share of the second. */
#define INACCURATE 0.33
#define KINKED 0.2
/* For BFGS, curvatures count as at least this share of the slope over the radius, and steps are
   made longer by the factor, since it corrects a metric that is too large the more quickly. */
#define LEAST_CURVATURE 0.07
#define BOLDER 2
/* From this many variables, a descent is quicker wherever its narrow differences can be trusted. So
   a line is screened first, at this spacing in each variable's size. It is clean if its fourth
   difference is less than this share of its rise. */
#define FEWEST_TO_SCREEN 7
#define SCREEN_SPACING 0.01
#define CLEAN 1e-3
/* Slopes on the two sides of a variable that differ by less than this share show no curvature. */
#define STRAIGHT 1e-6
/* Its multiples give each variable a different share of that line. */
#define GOLDEN 0.618034

typedef enum { SCREENING, SWEEPING, STEPPING, IMPROVING_GEOMETRY, TESTING } trust_phase;

typedef struct {
  quadratic_model model;
  sweep sweep;
  int phase, sizings;
  /* Whether nothing has yet spoken against a descent. */
  int is_unsurveyed, may_stand_aside;
  double radius, longest, steps;
  /* The running share of steps that came near their prediction. */
  double accuracy;
  /* The step being tried, along the model's axes, and under TESTING its value. */
  double *step, step_value;
  double *point;
} trust;

static void open_fields(trust *t, search *s) {
  need_scales(s);
  quadratic_open(&t->model, s->store, s->domain.machine.kernels, s->domain.n, s->x, &s->value);
  sweep_open(&t->sweep, store_within(s->store, "trust."), s->domain.n, s->has_mattered);
  store_int(s->store, "trust.phase", &t->phase, SCREENING, SCREENING, TESTING);
  store_int(s->store, "trust.sizings", &t->sizings, 0, 0, MOST_SIZINGS);
  store_flag(s->store, "trust.may_stand_aside", &t->may_stand_aside);
  store_flag(s->store, "trust.is_unsurveyed", &t->is_unsurveyed);
  store_real(s->store, "trust.radius", &t->radius, 0);
  store_real(s->store, "trust.longest", &t->longest, 0);
  store_real(s->store, "trust.steps", &t->steps, 0);
  store_real(s->store, "trust.accuracy", &t->accuracy, 1);
  store_real(s->store, "trust.step_value", &t->step_value, 0);
  t->step = store_reals(s->store, "trust.step", s->domain.n);
  t->point = host_memory(s->domain.n, sizeof(double));
}

static int begin_sweep(trust *t, search *s) {
  t->phase = SWEEPING;
  sizing_plan(&t->sweep, s);
  return GOING;
}

static int set_out(trust *t, search *s) {
  t->may_stand_aside = t->is_unsurveyed;
  t->phase = SCREENING;
  return t->may_stand_aside && s->domain.n >= FEWEST_TO_SCREEN ? GOING : begin_sweep(t, s);
}

static int set_out_again(trust *t, search *s) {
  t->sizings++;
  return set_out(t, s);
}

static int leave_spike(trust *t, search *s) {
  search_return_to_best(s);
  s->start_value = s->value;
  return set_out_again(t, s);
}

static int begin(trust *t, search *s, int how) {
  t->is_unsurveyed = how != QUADRATIC_UNDER_NOISE;
  t->sizings = 0;
  /* The noise at the start may be far more than is left by the time that the model ends. */
  if (how == QUADRATIC_UNDER_NOISE) noise_forget(s);
  s->label = STAGE_TRUST_REGION;
  reset_scales(s);
  return set_out(t, s);
}

/* The line leads to one side only, where the bounds leave more room. */
static void propose_screen(search *s) {
  double *line = batch_line(&s->batch);
  for (size_t i = 0; i < s->domain.n; i++) {
    const double up = upper_of(&s->domain, i) - s->x[i], down = s->x[i] - lower_of(&s->domain, i);
    const double share = 0.5 + fmod(GOLDEN * (double)(i + 1), 1);
    line[i] = (up >= down ? 1 : -1) * share * SCREEN_SPACING * first_size(s, i);
  }
  for (int k = 1; k <= 4; k++) batch_add(&s->batch, 0, k);
}

static int is_clean(const search *s) {
  const double *v = s->batch.values;
  const double fourth = s->value + v[3] - 4 * (v[0] + v[2]) + 6 * v[1];
  return fabs(fourth) < CLEAN * (fabs(v[1] - s->value) + fabs(v[3] - v[1]));
}

static void propose(const trust *t, search *s) {
  batch *b = &s->batch;
  if (t->phase == SCREENING) {
    propose_screen(s);
    return;
  }
  if (t->phase == SWEEPING) {
    sweep_propose(&t->sweep, s);
    return;
  }
  quadratic_move(&t->model, t->step, batch_line(b));
  batch_add(b, 0, t->phase == TESTING ? -1 : 1);
  if (t->phase != TESTING) return;
  batch_add(b, 0, -0.5);
  batch_add(b, 0, 0.5);
}

static void restrain_step(trust *t, const search *s) {
  const domain *d = &s->domain;
  double *move = t->point, excess = 1;
  quadratic_move(&t->model, t->step, move);
  for (size_t i = 0; i < d->n; i++)
    excess = fmax(excess,
                  fabs(move[i]) / (LONGEST_MOVE * fmax(size_at(s, i, s->x[i]), first_size(s, i))));
  vector_scale(t->step, 1 / excess, d->n);
  int held = 0;
  for (size_t i = 0; d->lower && i < d->n; i++) {
    const double wanted = move[i] / excess;
    move[i] = clamp(wanted, d->lower[i] - s->x[i], d->upper[i] - s->x[i]);
    held |= move[i] != wanted;
  }
  if (held) quadratic_step(&t->model, move, t->step);
}

static int geometry_step(trust *t, const search *s) {
  const quadratic_model *m = &t->model;
  const double slope = vector_dot(&s->domain.machine, m->blind, m->slopes, m->n);
  for (size_t k = 0; k < m->n; k++)
    t->step[k] = (slope > 0 ? -t->radius : t->radius) * m->blind[k] * GEOMETRY_RADII;
  restrain_step(t, s);
  t->phase = IMPROVING_GEOMETRY;
  return GOING;
}

static int plan(trust *t, const search *s, int failed) {
  quadratic_model *m = &t->model;
  if (!quadratic_fit(m, t->radius) || t->steps > MOST_STEPS_EACH * (double)(m->n + 1) ||
      t->radius < SMALLEST_RADIUS * t->longest)
    return QUADRATIC_DONE;
  t->longest = fmax(t->longest, t->radius);
  if (failed && quadratic_poisedness(m) > ILL_POISED) return geometry_step(t, s);
  if (failed) t->radius *= IF_WELL_POISED;
  quadratic_minimise(m, t->radius, t->step);
  restrain_step(t, s);
  t->phase = STEPPING;
  const double gain = -quadratic_change(m, t->step);
  if (gain > least_gain(s, noise_level(s))) return GOING;
  const int is_ill_poised = quadratic_poisedness(m) > ILL_POISED;
  if (gain < 0 || (!is_ill_poised && t->radius < CHECKED_RADIUS * t->longest))
    return QUADRATIC_DONE;
  if (!is_ill_poised) t->radius /= CHECK_RATIO;
  return geometry_step(t, s);
}

static int is_telling(double change) { return change > 0 && isfinite(change); }

/* Returns whether any probe changed the value. */
static int even_out_scales(const trust *t, search *s) {
  const size_t n = s->domain.n;
  const double limit = log(MOST_UNEVEN);
  double mean = 0, count = 0;
  for (size_t i = 0; i < n; i++)
    if (is_telling(sweep_change(&t->sweep, i)))
      mean += (log(sweep_change(&t->sweep, i)) - mean) / ++count;
  for (size_t i = 0; i < n; i++)
    if (is_telling(sweep_change(&t->sweep, i)))
      s->scale[i] *=
          exp(EVENING_POWER * clamp(mean - log(sweep_change(&t->sweep, i)), -limit, limit));
  return count > 0;
}

static void add_probe(trust *t, const search *s, size_t i, double move, double rise) {
  if (move == 0 || !isfinite(rise)) return;
  vector_copy(&s->domain.machine, t->point, s->x, s->domain.n);
  t->point[i] += move;
  quadratic_add(&t->model, t->point, s->value + rise);
}

/* Such an objective is made of planes, and the descent's bundle is the model for that. */
static int is_mostly_straight(const sweep *w, size_t n) {
  size_t straight = 0;
  for (size_t i = 0; i < n; i++)
    straight += fabs(slope_above(w, i) - slope_below(w, i)) < STRAIGHT * fabs(slope_above(w, i));
  return 2 * straight >= n;
}

static int take_sweep(trust *t, search *s) {
  const sweep *w = &t->sweep;
  quadratic_model *m = &t->model;
  if (t->sizings == 0 && is_on_spike(s)) return leave_spike(t, s);
  if (t->sizings < MOST_SIZINGS && sizes_are_out(w, s)) {
    sizes_from_sweep(w, s);

    return set_out_again(t, s);
  }
  if (t->may_stand_aside && is_mostly_straight(w, m->n)) return QUADRATIC_STOOD_ASIDE;
  for (size_t i = 0; i < m->n; i++) s->scale[i] = SIZING_PROBE * first_size(s, i);
  if (!even_out_scales(t, s)) return QUADRATIC_DONE;
  quadratic_reset(m, s->scale);
  for (size_t i = 0; i < m->n; i++) {
    add_probe(t, s, i, w->up[i], w->change_up[i]);
    add_probe(t, s, i, -w->down[i], w->change_down[i]);
    const double bend = 2 * (slope_above(w, i) - slope_below(w, i)) / (w->up[i] + w->down[i]);
    if (isfinite(bend)) m->curvatures[i] = bend * s->scale[i] * s->scale[i];
  }
  t->radius = t->longest = FIRST_RADIUS * sqrt((double)m->n);
  return plan(t, s, 0);
}

/* Poor predictions also come from a curved valley, where the model is still the best tool. */
static int take_test(trust *t, const search *s) {
  const double *v = s->batch.values, centre = s->value;
  const double second = t->step_value + v[0] - 2 * centre;
  const double fourth = t->step_value + v[0] - 4 * (v[1] + v[2]) + 6 * centre;
  if (!(-fourth < KINKED * fabs(second) && isfinite(fourth))) return QUADRATIC_DONE;
  t->accuracy = 1;
  return plan(t, s, 1);
}

/* Moves there if it is lower. Returns whether the model has taken it in. */
static int learn_point(trust *t, search *s) {
  quadratic_model *m = &t->model;
  const double value = s->batch.values[0];
  if (!isfinite(value)) return 0;
  batch_point(&s->batch, 0, t->point);
  if (value < s->value) {
    quadratic_add(m, s->x, s->value);
    quadratic_shift(m, t->step);
    vector_copy(&s->domain.machine, s->x, t->point, m->n);
    s->value = value;
  } else {
    quadratic_add(m, t->point, value);
  }
  return 1;
}

static int take_step(trust *t, search *s) {
  const size_t n = s->domain.n;
  const double predicted = quadratic_change(&t->model, t->step);
  const double ratio = (s->batch.values[0] - s->value) / predicted;
  const double length = scaled_distance(t->step, NULL, NULL, n), least = STEEPEST_FALL * t->radius;
  const int learnt = learn_point(t, s);
  /* An iteration is about as much work as one of the other stages'. */
  if (fmod(++t->steps, (double)n) == 0) search_end_iteration(s);
  if (!learnt) t->radius = fmin(t->radius, length) / 2;
  if (!learnt || t->phase == IMPROVING_GEOMETRY) return plan(t, s, 0);
  t->accuracy += ((fabs(ratio - 1) < 0.5) - t->accuracy) / (2 * (double)(n + 2));
  t->radius = ratio < POOR ? AFTER_FAILURE * fmax(length, least)
                           : fmax(least, (ratio < GOOD ? AFTER_FAIR : AFTER_GOOD) * length);
  if (!(ratio < 0 && t->accuracy < INACCURATE)) return plan(t, s, ratio < POOR);
  t->step_value = s->batch.values[0];
  t->phase = TESTING;
  return GOING;
}

static void hand_on_metric(trust *t, search *s) {
  const quadratic_model *m = &t->model;
  const double least = LEAST_CURVATURE * scaled_distance(m->slopes, NULL, NULL, m->n) / t->radius;
  reset_scales(s);
  s->has_guess = m->n <= LARGEST_GUESS;
  for (size_t k = 0; k < m->n && s->has_guess; k++) {
    const double curvature = fmax(fabs(m->curvatures[k]), least);
    for (size_t i = 0; i < m->n; i++) t->point[i] = m->axes[k * m->n + i] / s->scale[i];
    s->has_guess = isfinite(BOLDER / curvature) != 0;
    blas_symmetric_update(s->guess, m->n, BOLDER / curvature / 2, t->point, t->point);
  }
}

static int take(trust *t, search *s) {
  if (t->phase == SCREENING) {
    const double change = fabs(s->batch.values[0] - s->value);
    if (t->sizings == 0 && is_on_spike(s)) return leave_spike(t, s);
    if (t->sizings < MOST_SIZINGS && sizes_from_line(s, SCREEN_SPACING, change))
      return set_out_again(t, s);
    t->may_stand_aside = is_clean(s);
    return t->may_stand_aside ? QUADRATIC_STOOD_ASIDE : begin_sweep(t, s);
  }
  if (t->phase == SWEEPING) return sweep_take(&t->sweep, s) ? take_sweep(t, s) : GOING;
  const int outcome = t->phase == TESTING ? take_test(t, s) : take_step(t, s);
  if (outcome == QUADRATIC_DONE) hand_on_metric(t, s);
  return outcome;
}

DEFINE_STAGE(quadratic_solver, NONE, trust, open_fields, begin, propose, take, go_on_at_once);
