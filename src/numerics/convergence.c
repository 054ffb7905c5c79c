#include "numerics/convergence.h"

#include <float.h>
#include <limits.h>

/* Multiples of the tolerance. Progress is pursued well past it, so that descents can agree within
   it. Of the rise, a descent may leave one share if it is back at the anchor, and a far smaller one
   if it is not. Noise above the last hides convergence. */
#define LEAST_GAIN 1e-2
#define LEAST_GAIN_OF_RISE 1e-4
#define RETURNED_WITHIN 100
#define LEVEL_WITHIN 1e-3
#define NOTICEABLE_NOISE 100
/* In standard deviations of noise: a value below this is zero for all that can be told. */
#define CLEAR_OF_ZERO 20
/* A steep penalty makes the rise dwarf the value, so it counts for at most this multiple of it. */
#define RISE_OVER_VALUE 10
/* Two descents can each stop short by a few of the least gains. */
#define GAINS_APART 10
/* Rounded values that differ at all are a step apart, which is over three standard deviations. */
#define ROUNDED_APART 1
/* As a share of the push. */
#define NEAR_THE_ANCHOR 0.01
/* When only points can agree: a multiple of the root of the tolerance, as a share of the push. */
#define SAME_POINT 10
/* The rise is at least this share of the run's decrease, and this many of the least gains. */
#define OF_DECREASE 1e-4
#define LEAST_GAINS 1e4
/* A value has vanished below these multiples of the tolerance, of the decrease and of the poll's
   change. From then on only a gain of the last share of it is progress. */
#define VANISHED_OF_DECREASE 0.1
#define VANISHED_OF_CHANGE 100
#define GAIN_OF_VANISHED 0.03
/* Generous, since an objective is usually a long sum. */
#define ROUNDING_ULPS 100

/* Many runs never stall, so the anchor takes no memory until one does. */
static void open_anchor(search *s) {
  s->anchor = store_reals(s->run->store, "convergence.anchor", s->run->domain.n);
  s->has_anchor = 1;
}

void convergence_open(search *s) {
  store *st = s->run->store;
  store_real(st, "convergence.reference", &s->reference, INFINITY);
  store_real(st, "convergence.rise", &s->rise, NAN);
  store_real(st, "convergence.lowest", &s->lowest, INFINITY);
  store_real(st, "convergence.polled_change", &s->polled_change, 0);
  store_int(st, "convergence.failures", &s->failures, 0, 0, INT_MAX);
  store_flag(st, "convergence.is_smooth", &s->is_smooth);
  store_flag(st, "convergence.at_wall", &s->at_wall);
  store_flag(st, "convergence.has_steps", &s->has_steps);
  store_int(st, "convergence.runaway", &s->runaway, 0, 0, (int)s->run->domain.n);
  store_flag(st, "convergence.has_anchor", &s->has_anchor);
  if (s->has_anchor) open_anchor(s);
}

static double decrease(const search *s) {
  return fabs(s->run->gate.start_value - s->run->gate.local_value);
}

double rounding_of(double value) { return ROUNDING_ULPS * DBL_EPSILON * fabs(value); }

double value_scatter(const search *s) {
  return s->run->gate.scatter + DBL_EPSILON * fabs(s->run->value);
}

/* The value alone misleads when a constant is added, and the decrease alone after a wild start. */
double least_gain(const search *s, double noise) {
  const run *r = s->run;
  const double scale = fmin(fabs(r->gate.local_value), decrease(s));
  return fmax(LEAST_GAIN * r->settings.tolerance * scale, GAIN_OVER_NOISE * noise);
}

/* As a sum of misfits does at a perfect fit. A smooth one is a square, and so is its tolerance. */
static int has_vanished(const search *s) {
  const double tolerance = pow(s->run->settings.tolerance, s->is_smooth ? 2 : 1);
  const double nearby = s->has_anchor ? VANISHED_OF_CHANGE * s->polled_change : INFINITY;
  return fabs(s->run->gate.local_value) <=
         tolerance * fmin(VANISHED_OF_DECREASE * decrease(s), nearby);
}

double stall_gain(const search *s, double noise) {
  const double tolerance = s->run->settings.tolerance;
  const double least = isnan(s->rise) ? tolerance * tolerance * decrease(s)
                                      : LEAST_GAIN_OF_RISE * tolerance * s->rise;
  const double creep = has_vanished(s) ? GAIN_OF_VANISHED * fabs(s->run->gate.local_value) : 0;
  return fmax(fmax(least, creep), least_gain(s, noise));
}

/* Noise in proportion to the value stays noticeable however far that has fallen, until it vanishes.
 */
int is_noisy(const search *s) {
  const double size = fabs(s->run->gate.local_value), level = s->noise.level;
  const double noticeable = NOTICEABLE_NOISE * s->run->settings.tolerance;
  const int is_proportional =
      level > noticeable * size && size > CLEAR_OF_ZERO * level && !has_vanished(s);
  return s->noise.reach > 0 &&
         (level > noticeable * fmax(decrease(s), TRACE * size) || is_proportional);
}

void note_handover(search *s) {
  s->noise_at_handover = s->noise.level;
  s->value_at_handover = s->run->gate.local_value;
}

void drop_anchor(search *s) {
  run *r = s->run;
  if (!s->has_anchor) open_anchor(s);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, s->anchor, r->x, r->domain.n);
  s->reference = r->value;
  s->rise = 0;
  s->lowest = INFINITY;
  s->at_wall = s->has_steps = s->runaway = 0;
}

void outgrow_anchor(search *s) { s->reference = INFINITY; }

void forget_anchor(search *s) {
  s->rise = NAN;
  s->reference = s->lowest = s->value_at_handover = INFINITY;
  s->failures = s->at_wall = s->has_steps = s->runaway = 0;
}

static int is_rounded(const search *s) { return s->noise.reach > 0 && s->run->gate.scatter == 0; }

/* The median change, unless that dwarfs what the run has gained or is lost in the noise. */
void measure_rise(search *s) {
  const run *r = s->run;
  double *changes = s->direction;
  size_t count = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    const double change = sweep_change(&s->sweep, i);
    if (change > 0 && isfinite(change)) changes[count++] = change;
  }
  const double median = lower_median(changes, count), fallen = r->gate.start_value - r->value;
  const double most = fallen > TRACE * fabs(r->value)
                          ? fmax(fmin(fabs(r->value), fallen), OF_DECREASE * fallen)
                          : INFINITY;
  const double noise = is_rounded(s) ? 0 : noise_level(&s->noise, r);
  s->rise = fmax(fmin(median, most), LEAST_GAINS * least_gain(s, noise));
  s->polled_change = fmax(median, s->rise);
}

static double leeway(const search *s, double tolerances) {
  const run *r = s->run;
  const int counts_whole = has_vanished(s) || !s->has_coordinates;
  const double rise =
      counts_whole ? s->rise : fmin(s->rise, RISE_OVER_VALUE * fabs(r->gate.local_value));
  const double noise = is_rounded(s)
                           ? ROUNDED_APART * s->noise.level / (GAINS_APART * GAIN_OVER_NOISE)
                           : noise_level(&s->noise, r);
  return tolerances * r->settings.tolerance * rise + GAINS_APART * least_gain(s, noise);
}

/* A search that began without a push has nothing to agree with. */
static int agrees(const search *s, double within) {
  return !isnan(s->rise) && s->lowest <= s->reference + within &&
         s->run->gate.local_value >= s->reference - within;
}

int has_agreed(const search *s) { return agrees(s, leeway(s, RETURNED_WITHIN)); }

int has_returned(const search *s, const double *scale, double push) {
  const run *r = s->run;
  /* With a penalty in `prox` the value is not level at the minimum, and only the point can agree.
   */
  const int by_point = r->gate.trusts_estimates;
  if (!s->has_anchor || isnan(s->rise) || (!by_point && !has_agreed(s))) return 0;
  const double near = by_point ? SAME_POINT * sqrt(r->settings.tolerance) : NEAR_THE_ANCHOR;
  return scaled_distance(r->x, s->anchor, scale, r->domain.n) <= near * push;
}

int is_level(const search *s) {
  return agrees(s, leeway(s, has_vanished(s) ? RETURNED_WITHIN : LEVEL_WITHIN));
}

int has_improved(const search *s) {
  return isnan(s->rise) || s->run->gate.local_value < s->reference - leeway(s, RETURNED_WITHIN);
}

void note_stall(search *s) {
  s->failures = has_improved(s) && !s->run->gate.trusts_estimates ? 0 : s->failures + 1;
}

int is_on_plateau(const search *s) { return s->runaway || s->has_steps || !s->run->gate.varied; }

double flat_change(const search *s) { return GAINS_APART * least_gain(s, value_scatter(s)); }

size_t count_flat(const search *s) {
  const sweep *w = &s->sweep;
  const double flat = flat_change(s);
  size_t count = 0;
  for (size_t i = 0; i < s->run->domain.n; i++)
    count += (w->up[i] > 0 && w->rise_up[i] <= flat) || (w->down[i] > 0 && w->rise_down[i] <= flat);
  return count;
}
