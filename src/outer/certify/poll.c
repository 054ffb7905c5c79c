/* Probes every variable on both sides of the incumbent: far, near, and then as often as it takes to
   find the distance that raises the value by the planned amount. That also shows what slopes
   cannot: a variable that is flat, a jump right beside the point, or a pole. */
#include "host/host.h"
#include "outer/certify/state.h"
#include "probes/sweep.h"

#include <float.h>

/* The far probes' share of a variable's size, and the share of their change that a jump keeps. */
#define FAR 0.1
#define KEPT_BY_JUMP 0.1
#define MOST_SWEEPS 9
/* Where the far probes' changes are within this factor, one near probe is enough. */
#define EVEN_SIDES 10
/* A variable that looked flat is not, if wider probes change the value on each side by at least
   this share of the other's. */
#define LEAST_OF_OTHER_SIDE 1e-3
/* A change within this factor of the planned one will do. */
#define NEAR_ENOUGH 10
/* Changes go as a power of the distance. One between the first two, a kink's and a parabola's with
   some slack, is trusted for up to the factor beyond the probes. Others count as within the
   rest. */
#define KINK_POWER 0.9
#define PARABOLA_POWER 2.3
#define TRUSTED_BEYOND 100
#define LEAST_POWER 0.5
#define MOST_POWER 8
/* The factor on a distance that has changed nothing, up to so many sizes. Its inverse serves for
   one that has given no finite value. */
#define WIDENING 1e3
#define FARTHEST 1e10
/* The finest distance, in units of a variable's last place. A change there that is still too large
   is a pole if it has been creeping down by this factor, and else a jump. */
#define FINEST_ULPS 1e3
#define CREEPING 1.01
#define POLE_POWER 0.2

/* The change in value at a distance. */
typedef struct {
  double distance, change;
} reading;

typedef struct {
  sweep far, sweep;
  int sweeps;
  /* For each variable: its last two readings, the last first, and whether a side has a jump. */
  reading *readings;
  int *jumps;
  double variation;
  /* Not saved. */
  double *work;
} poller;

static void open_fields(poller *p, evidence *own) {
  need_flats(own);
  store *st = store_within(own->search->store, "poll.");
  const size_t n = own->search->domain.n;
  sweep_open(&p->far, store_within(st, "far."), n, NULL);
  sweep_open(&p->sweep, st, n, NULL);
  store_int(st, "sweeps", &p->sweeps, 0, 0, MOST_SWEEPS);
  p->readings = (reading *)store_reals(st, "readings", 4 * n);
  p->jumps = store_ints(st, "jumps", n);
  store_real(st, "variation", &p->variation, 0);
  p->work = host_memory(n, sizeof(double));
}

static double far_distance(const evidence *own, size_t i) {
  const domain *d = &own->search->domain;
  return fmin(FAR * guess_at_incumbent(own->search, i), upper_of(d, i) - lower_of(d, i));
}

static int begin(poller *p, evidence *own, int how) {
  (void)how;
  p->variation = p->sweeps = 0;
  for (size_t i = 0; i < own->search->domain.n; i++) {
    p->readings[2 * i] = p->readings[2 * i + 1] = (reading){0, 0};
    p->jumps[i] = 0;
    sweep_plan(&p->far, own->search, i, far_distance(own, i), 1);
  }
  return GOING;
}

/* The slope at which the run came down tells of the start, and the value of any constant in it. So
   they serve only where the multipliers show no slope. */
static void charge_at_incumbent(const evidence *own) {
  search *s = own->search;
  if (!s->feasibility.constraints) return;
  const double length = scaled_distance(own->incumbent->point, NULL, s->domain.unit, s->domain.n);
  charge_for_repairs(s);
  if (length > 0 && own->incumbent->value != 0)
    s->batch.repair_cost = fabs(own->incumbent->value) / length;
  const double slope = pressing_slope(s);
  if (slope > 0) s->batch.repair_cost = fmin(s->batch.repair_cost, slope);
}

static void propose(const poller *p, evidence *own) {
  sweep_propose(p->sweeps == 0 ? &p->far : &p->sweep, own->search);
  charge_at_incumbent(own);
}

static int has_both_sides(const sweep *w, size_t i) { return w->up[i] > 0 && w->down[i] > 0; }

static reading read_variable(const poller *p, const sweep *w, size_t i) {
  return (reading){fmax(w->up[i], w->down[i]),
                   p->jumps[i] ? smaller_change(w, i) : sweep_change(w, i)};
}

static double median_of_changes(double *changes, size_t n) {
  size_t count = 0;
  for (size_t i = 0; i < n; i++)
    if (changes[i] > 0 && isfinite(changes[i])) changes[count++] = changes[i];
  return count > 0 ? lower_median(changes, count) : 0;
}

static void take_far(poller *p, const evidence *own) {
  const size_t n = own->search->domain.n;
  const double nearer = small_share(own->search) / FAR;
  for (size_t i = 0; i < n; i++) {
    p->readings[2 * i] = read_variable(p, &p->far, i);
    const double change = p->readings[2 * i].change;
    if (isfinite(change)) p->variation = fmax(p->variation, change);
    sweep_plan(&p->sweep, own->search, i, change > 0 ? nearer * p->readings[2 * i].distance : 0, 1);
    const int is_even = larger_change(&p->far, i) < EVEN_SIDES * smaller_change(&p->far, i);
    if (is_even && has_both_sides(&p->far, i) && has_both_sides(&p->sweep, i))
      (p->far.change_up[i] > p->far.change_down[i] ? p->sweep.down : p->sweep.up)[i] = 0;
  }
  set_yardsticks(own->search, p->variation);
  note_variation(own->search, p->variation);
}

/* A variable whose origin is far away can be out of its range on both sides, even at the near
   probes. So a jump must leave the other side alone. */
static void look_for_jump(poller *p, evidence *own, size_t i) {
  const sweep *near = &p->sweep, *far = &p->far;
  const double height = larger_change(near, i);
  const int is_kept =
      height >= KEPT_BY_JUMP * larger_change(far, i) && height > own->incumbent->rise;
  const int is_one_sided = smaller_change(near, i) < KEPT_BY_JUMP * smaller_change(far, i);
  p->jumps[i] = is_kept && is_one_sided;
  own->at_wall |= p->jumps[i] || isinf(height);
  p->readings[2 * i] = read_variable(p, far, i);
}

static int is_telling(const evidence *own, reading r) {
  return r.change > rounding_of(own->incumbent->value) && isfinite(r.change);
}

/* A reading that has changed nothing keeps the last one that did, as the other end of a bracket. */
static void keep_reading(poller *p, const evidence *own, size_t i) {
  reading *r = p->readings + 2 * i;
  if (is_telling(own, r[0]) || !is_telling(own, r[1])) r[1] = r[0];
  r[0] = read_variable(p, &p->sweep, i);
}

/* NaN unless both readings tell. */
static double power_of(const evidence *own, const reading *r) {
  if (!is_telling(own, r[0]) || !is_telling(own, r[1])) return NAN;
  return (log(r[0].change) - log(r[1].change)) / log(r[0].distance / r[1].distance);
}

static double likely_power(const evidence *own, const reading *r) {
  const double power = power_of(own, r);
  return isfinite(power) ? clamp(power, LEAST_POWER, MOST_POWER) : 2;
}

static reading last_telling(const evidence *own, const reading *r) {
  return r[!is_telling(own, r[0]) && is_telling(own, r[1])];
}

static double distance_for(const evidence *own, const reading *r, double change) {
  const reading from = last_telling(own, r);
  if (!is_telling(own, from)) return INFINITY;
  return from.distance * exp((log(change) - log(from.change)) / likely_power(own, r));
}

typedef struct {
  const poller *poller;
  const evidence *own;
} polled;

static double polled_distance(const void *context, size_t i, double change) {
  const polled *of = context;
  return distance_for(of->own, of->poller->readings + 2 * i, change);
}

/* A value that has vanished is no measure, and the variables' own sizes take its place. */
static void plan_rise(poller *p, const evidence *own) {
  incumbent *a = own->incumbent;
  const size_t n = own->search->domain.n;
  measure_sizes(own->search, polled_distance, &(polled){p, own});
  set_yardsticks(own->search, p->variation);
  if (!a->has_vanished) return;
  for (size_t i = 0; i < n; i++) {
    const reading *r = p->readings + 2 * i, from = last_telling(own, r);
    const double distance = small_share(own->search) * size_at_incumbent(own->search, i);
    p->work[i] = from.change * pow(distance / from.distance, likely_power(own, r));
  }
  a->rise = median_of_changes(p->work, n);
}

static int is_within(double ratio, double factor) { return ratio <= factor && ratio >= 1 / factor; }

/* Beside a logarithmic pole the change hardly falls with the distance, however small it is. */
static int may_be_pole(const evidence *own, const reading *r) {
  return own->at_wall && r[0].change < NEAR_ENOUGH * own->incumbent->rise &&
         power_of(own, r) < POLE_POWER;
}

static int is_trusted(const evidence *own, const reading *r, double distance) {
  const double power = power_of(own, r);
  if (is_within(r[0].change / own->incumbent->rise, NEAR_ENOUGH)) return !may_be_pole(own, r);
  return power > KINK_POWER && power < PARABOLA_POWER &&
         distance < TRUSTED_BEYOND * fmax(r[0].distance, r[1].distance) &&
         distance > fmin(r[0].distance, r[1].distance) / TRUSTED_BEYOND;
}

static double wanted_distance(const poller *p, const evidence *own, const reading *r) {
  const double rise = own->incumbent->rise;
  if (isinf(r[0].change)) {
    const int has_bracket = is_telling(own, r[1]) && r[1].distance < r[0].distance;
    return has_bracket ? sqrt(r[0].distance) * sqrt(r[1].distance)
                       : r[0].distance / pow(WIDENING, p->sweeps);
  }
  if (may_be_pole(own, r)) return 0;
  if (is_telling(own, r[0]))
    return fmin(distance_for(own, r, rise), WIDENING * WIDENING * r[0].distance);
  if (!is_telling(own, r[1])) return WIDENING * fmax(r[0].distance, r[1].distance);
  return r[1].change > rise ? sqrt(r[0].distance) * sqrt(r[1].distance)
                            : distance_for(own, r, rise);
}

/* Sets the variable's perturbation, and returns whether that has to be tried. */
static int size_perturbation(const poller *p, evidence *own, size_t i) {
  const domain *d = &own->search->domain;
  const incumbent *a = own->incumbent;
  const reading *r = p->readings + 2 * i;
  const double far = a->perturbation[i] = far_distance(own, i);
  if (far == 0 || a->rise == 0) return 0;
  const double finest = fmax(FINEST_ULPS * DBL_EPSILON * fabs(a->point[i]), DBL_MIN);
  const double room = fmax(upper_of(d, i) - a->point[i], a->point[i] - lower_of(d, i));
  /* Where a wide probe has failed, a wider one may raise an error. */
  const int has_failed = isinf(larger_change(&p->sweep, i)) && r[0].distance > far;
  const double widest = fmin(a->has_vanished ? far
                             : has_failed    ? r[0].distance
                                             : FARTHEST * far,
                             room);
  const double distance = a->perturbation[i] =
      fmax(fmin(wanted_distance(p, own, r), widest), finest);
  if (is_trusted(own, r, distance)) return 0;
  const int is_stuck = is_within(distance / r[0].distance, 2);
  if (!is_stuck && p->sweeps < MOST_SWEEPS) return 1;
  if ((r[0].change > NEAR_ENOUGH * a->rise || may_be_pole(own, r)) && distance == finest) {
    own->at_wall = 1;
    own->at_pole |= isfinite(r[0].change) && r[1].change > CREEPING * r[0].change;
  }
  return 0;
}

/* Where even a parabola would have shown at the near probes, the flat begins there. */
static void note_near_flat(const poller *p, const evidence *own, size_t i) {
  const double nearer = small_share(own->search) / FAR, change = sweep_change(&p->far, i);
  const int is_hidden = !(nearer * nearer * change > rounding_of(own->incumbent->value));
  own->flat[i] = sweep_change(&p->sweep, i) == 0 && !is_hidden ? nearer * far_distance(own, i) : 0;
}

static int is_merely_wide(const poller *p, const evidence *own, size_t i) {
  const reading r = p->readings[2 * i];
  const double least =
      fmax(level_within(own->search), LEAST_OF_OTHER_SIDE * larger_change(&p->sweep, i));
  return r.distance > 2 * far_distance(own, i) && smaller_change(&p->sweep, i) > least &&
         is_within(r.change / own->incumbent->rise, NEAR_ENOUGH * NEAR_ENOUGH);
}

/* Until now a negative `flat` has marked a variable that is merely wide. At a wall the last digits
   change any value by much. */
static stage_outcome conclude(const poller *p, const evidence *own) {
  for (size_t i = 0; i < own->search->domain.n; i++) {
    const int is_flat = smaller_change(&p->far, i) <= level_within(own->search);
    if (is_flat && own->flat[i] == 0) own->flat[i] = far_distance(own, i);
    own->flat[i] = fmax(own->flat[i], 0);
    if (!is_telling(own, last_telling(own, p->readings + 2 * i)) && is_flat)
      own->incumbent->perturbation[i] = far_distance(own, i);
  }
  if (own->at_wall && !has_underflowed(own->incumbent)) own->incumbent->has_vanished = 0;
  return has_improved(own->search) ? IMPROVED : DONE;
}

static int take(poller *p, evidence *own) {
  const size_t n = own->search->domain.n;
  if (!sweep_take(p->sweeps == 0 ? &p->far : &p->sweep, own->search)) return GOING;
  if (p->sweeps++ == 0) {
    take_far(p, own);
    return GOING;
  }
  for (size_t i = 0; i < n; i++) {
    if (p->sweeps == 2) note_near_flat(p, own, i);
    if (isnan(larger_change(&p->sweep, i))) continue;
    if (p->sweeps == 2) look_for_jump(p, own, i);
    keep_reading(p, own, i);
    if (is_merely_wide(p, own, i)) own->flat[i] = -1;
  }
  plan_rise(p, own);
  if (!has_improved(own->search)) own->search->margin = own->incumbent->leeway;
  int is_open = 0;
  for (size_t i = 0; i < n; i++) {
    const int again = size_perturbation(p, own, i);
    sweep_plan(&p->sweep, own->search, i, again ? own->incumbent->perturbation[i] : 0, 1);
    is_open |= again;
  }
  return is_open ? GOING : conclude(p, own);
}

DEFINE_STAGE(coordinate_poll, STAGE_POLL, poller, open_fields, begin, propose, take, go_on_at_once);
