/* The yardstick is the change in value that a push typically causes. A trial agrees with the anchor
   if it undoes all but a sliver of that, and finds nothing lower by more than the same sliver. */
#include "auto/verdict/anchor.h"

#include "auto/verdict/verdict.h"
#include "host/host.h"

#include <float.h>

/* The sliver, in multiples of the tolerance: for a trial that is back at the anchor's point, and
   for one that has only its value. */
#define RETURNED_WITHIN 100
#define LEVEL_WITHIN 1e-3
/* A steep penalty makes the yardstick dwarf the value, so it counts as at most this many values. */
#define MOST_VALUES 10
/* Two searches can each stop short by this many of the least gains that count as progress. */
#define GAINS_APART 10
/* Rounded values that differ at all are a step apart, which is over three standard deviations. */
#define ROUNDED_APART 1
/* A trial is back at the point within this share of the push. If only points can agree, it must
   come within the second multiple of the root of the tolerance. */
#define NEAR_THE_ANCHOR 0.01
#define SAME_POINT 10
/* The yardstick is not cut below this share of the run's decrease, nor below so many least gains.
 */
#define OF_DECREASE 1e-4
#define LEAST_GAINS 1e4
/* A value has vanished below the tolerance times both of these multiples: of the run's decrease,
   and of the change that the poll found. */
#define VANISHED_OF_DECREASE 0.1
#define VANISHED_OF_CHANGE 100

static void open_point(handover *h) {
  h->anchor->point = store_reals(h->run->store, "anchor.point", h->run->domain.n);
  h->anchor->has_point = 1;
}

void trial_open(handover *h) {
  store *st = h->run->store;
  anchor *a = h->anchor = host_memory(1, sizeof *a);
  store_real(st, "anchor.value", &a->value, INFINITY);
  store_real(st, "anchor.yardstick", &a->yardstick, NAN);
  store_real(st, "anchor.polled_change", &a->polled_change, 0);
  store_flag(st, "anchor.is_smooth", &a->is_smooth);
  store_flag(st, "anchor.has_point", &a->has_point);
  if (a->has_point) open_point(h);
}

void drop_anchor(handover *h) {
  run *r = h->run;
  anchor *a = h->anchor;
  if (!a->has_point) open_point(h);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, a->point, r->x, r->domain.n);
  a->value = r->value;
  a->yardstick = 0;
  h->lowest = INFINITY;
}

void outgrow_anchor(handover *h) { h->anchor->value = INFINITY; }

double trial_yardstick(const handover *h) { return h->anchor->yardstick; }

void trial_note_push(handover *h, double value) {
  anchor *a = h->anchor;
  if (a->yardstick == 0) a->yardstick = fmax(fabs(value - a->value), DBL_MIN);
}

void trial_spoil(handover *h) { h->lowest = h->anchor->value = INFINITY; }

void trial_cancel(handover *h) { h->anchor->yardstick = NAN; }

/* A smooth sum of misfits is a square, and so is its tolerance. */
int has_vanished(const handover *h) {
  const anchor *a = h->anchor;
  const double tolerance = pow(h->run->settings.tolerance, a->is_smooth ? 2 : 1);
  const double nearby = a->has_point ? VANISHED_OF_CHANGE * a->polled_change : INFINITY;
  return fabs(h->run->gate.local_value) <=
         tolerance * fmin(VANISHED_OF_DECREASE * decrease_so_far(h), nearby);
}

/* Whether the noise repeats itself, as when values are printed to a few digits. */
static int is_rounded(const handover *h) { return h->noise.reach > 0 && h->run->gate.scatter == 0; }

/* The median change, unless that dwarfs what the run has gained or is lost in the noise. */
void measure_yardstick(handover *h, double *changes, size_t count) {
  const run *r = h->run;
  const double median = lower_median(changes, count), fallen = r->gate.start_value - r->value;
  const double most = fallen > TRACE * fabs(r->value)
                          ? fmax(fmin(fabs(r->value), fallen), OF_DECREASE * fallen)
                          : INFINITY;
  const double noise = is_rounded(h) ? 0 : noise_level(&h->noise, r);
  h->anchor->yardstick = fmax(fmin(median, most), LEAST_GAINS * least_gain(h, noise));
  h->anchor->polled_change = fmax(median, h->anchor->yardstick);
}

/* How far apart two values may be and agree: so many tolerances of the yardstick, and what the
   searches may have stopped short by. */
static double leeway(const handover *h, double tolerances) {
  const run *r = h->run;
  const double most =
      has_vanished(h) || !h->has_scales ? INFINITY : MOST_VALUES * fabs(r->gate.local_value);
  const double yardstick = fmin(h->anchor->yardstick, most);
  const double noise = is_rounded(h)
                           ? ROUNDED_APART * h->noise.level / (GAINS_APART * GAIN_OVER_NOISE)
                           : noise_level(&h->noise, r);
  return tolerances * r->settings.tolerance * yardstick + GAINS_APART * least_gain(h, noise);
}

static int agrees(const handover *h, double within) {
  return is_trial(h) && h->lowest <= h->anchor->value + within &&
         h->run->gate.local_value >= h->anchor->value - within;
}

int has_agreed(const handover *h) { return agrees(h, leeway(h, RETURNED_WITHIN)); }

/* With a penalty in `prox` the value is not level at the minimum, and only the point can agree. */
int has_returned(const handover *h, const double *scale, double push) {
  const run *r = h->run;
  const int by_point = r->gate.trusts_estimates;
  if (!h->anchor->has_point || !is_trial(h) || (!by_point && !has_agreed(h))) return 0;
  const double near = by_point ? SAME_POINT * sqrt(r->settings.tolerance) : NEAR_THE_ANCHOR;
  return scaled_distance(r->x, h->anchor->point, scale, r->domain.n) <= near * push;
}

int is_level(const handover *h) {
  return agrees(h, leeway(h, has_vanished(h) ? RETURNED_WITHIN : LEVEL_WITHIN));
}

int has_improved(const handover *h) {
  return !is_trial(h) || h->run->gate.local_value < h->anchor->value - leeway(h, RETURNED_WITHIN);
}

double flat_change(const handover *h) { return GAINS_APART * least_gain(h, value_scatter(h)); }
