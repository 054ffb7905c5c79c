#include "outer/certify/walk.h"

#include <float.h>
#include <limits.h>

/* Steps double for so many rungs, and then grow faster, to about 1e12 times the first. A walk in a
   hurry gets there in a few. */
#define FINE_RUNGS 12
#define COARSE_RUNGS 9
#define COARSE_RATIO 8
#define HURRIED_RUNGS 4
#define HURRIED_RATIO 1000
/* A large variable comes toward zero by that coarse ratio at a time, down to this share of
   itself. */
#define NEAREST_TO_ZERO 1e-13
#define BISECTIONS 8
/* The closer look ends its bisections at a rise of so many leeways, or at this share of the leading
   variable. It then climbs away from the edge by the ratio, from so many times the last gap, until
   the rise has grown by the factor. */
#define MOST_BISECTIONS 60
#define AT_THE_EDGE 4
#define RESOLUTION 1e-10
#define CLIMBING_RATIO 1.4
#define FIRST_GAPS 4
#define MOST_CLIMBED 120
#define MOST_GROWTH 1e8
/* An edge fades if on so many rungs in a row the rise grows by this factor, and as an ever higher
   power above a parabola's. Where a floor's second face begins, it does so only once or twice. */
#define STEEPENINGS 3
#define TELLING_GROWTH 2
#define LEAST_POWER 2.5
/* A point is in reach if its rounding is within this share of what counts as level, or the second
   multiple of the incumbent's own. */
#define OF_LEVEL 0.01
#define OF_OWN_ROUNDING 3
/* A flat way is long if it moves a variable by these shares of both its size and its
   perturbation. */
#define LONG_OF_SIZE 0.01
#define LONG_OF_PERTURBATION 0.1

typedef enum { OUTWARD, BISECTING, NARROWING, CLIMBING } walk_phase;

void walk_open(walk *w, store *s) {
  store_int(s, "walk.phase", &w->phase, OUTWARD, OUTWARD, CLIMBING);
  store_int(s, "walk.rungs", &w->rungs, 0, 0, INT_MAX / 2);
  store_flag(s, "walk.is_hurried", &w->is_hurried);
  store_real(s, "walk.pause_at", &w->pause_at, INFINITY);
  store_real(s, "walk.t", &w->t, 0);
  store_real(s, "walk.inner", &w->inner, 0);
  store_real(s, "walk.outer", &w->outer, 0);
  store_real(s, "walk.outer_rise", &w->outer_rise, 0);
  store_real(s, "walk.first_rise", &w->first_rise, 0);
  store_real(s, "walk.power", &w->power, 0);
  store_int(s, "walk.steepenings", &w->steepenings, 0, 0, STEEPENINGS);
  store_real(s, "walk.distance", &w->distance, 0);
}

size_t leader_of(const evidence *own, const double *way) {
  size_t leader = 0;
  double most = 0;
  for (size_t i = 0; i < own->search->domain.n; i++) {
    if (way[i] == 0 || !(fabs(way[i]) > most * size_at_incumbent(own->search, i))) continue;
    most = fabs(way[i]) / size_at_incumbent(own->search, i);
    leader = i;
  }
  return leader;
}

/* A variable that has run far off may matter again only where it is small, which long steps would
   jump over. */
double short_of_zero(const evidence *own, const double *from, const double *way, double t,
                     double next) {
  const size_t i = own->incumbent->held ? (size_t)own->incumbent->held - 1 : leader_of(own, way);
  const double zero = -from[i] / way[i], left = (zero - t) / zero;
  const double small = fmin(first_size(own->search, i), unit_of(&own->search->domain, i));
  if (!(t / zero >= 0 && left > NEAREST_TO_ZERO && left * fabs(from[i]) > COARSE_RATIO * small))
    return next;
  const double limit = zero * (1 - left / COARSE_RATIO);
  return next / limit > 1 ? limit : next;
}

double next_rung(const evidence *own, const double *from, const double *way, double t, int *rungs) {
  const double whole = t * (*rungs < FINE_RUNGS ? 2 : COARSE_RATIO);
  const double next = short_of_zero(own, from, way, t, whole);
  *rungs += next == whole;
  return next;
}

int is_last_rung(int rungs) { return rungs >= FINE_RUNGS + COARSE_RUNGS; }

int is_in_reach(const evidence *own, const double *x) {
  const search *s = own->search;
  return has_underflowed(own->incumbent) ||
         rounding_at(s, x) <= fmax(OF_LEVEL * level_within(s),
                                   OF_OWN_ROUNDING * rounding_at(s, own->incumbent->point));
}

void note_level_point(evidence *own, const double *x) {
  const incumbent *a = own->incumbent;
  for (size_t i = 0; i < own->search->domain.n && !own->is_loose; i++)
    own->is_loose =
        fabs(x[i] - a->point[i]) > fmax(LONG_OF_SIZE * size_at_incumbent(own->search, i),
                                        LONG_OF_PERTURBATION * a->perturbation[i]);
}

static walk_outcome try_at(walk *w, const evidence *own, const double *way, double t) {
  move_to(own, own->incumbent->point, w->t = t, way);
  return WALKING;
}

walk_outcome walk_begin(walk *w, const evidence *own, const double *way, double first,
                        double pause_at, int is_hurried) {
  *w = (walk){.phase = OUTWARD, .pause_at = pause_at, .is_hurried = is_hurried};
  try_at(w, own, way, first);
  return perturbations_apart(own->search, own->search->x, own->incumbent->point) > 0 ? WALKING
                                                                                     : BLOCKED;
}

static walk_outcome bisect(walk *w, const evidence *own, const double *way) {
  return try_at(w, own, way, (w->inner + w->outer) / 2);
}

static walk_outcome take_outward(walk *w, const evidence *own, const double *way, int is_level) {
  const double distance = perturbations_apart(own->search, own->search->x, own->incumbent->point);
  if (!is_level) {
    w->phase = BISECTING;
    w->rungs = 0;
    return bisect(w, own, way);
  }
  if (!(distance > w->distance)) return BLOCKED;
  w->distance = distance;
  return fabs(w->t) >= w->pause_at ? OPEN : walk_on(w, own, way);
}

walk_outcome walk_on(walk *w, const evidence *own, const double *way) {
  if (fabs(w->t) >= w->pause_at) w->pause_at = INFINITY;
  if (w->is_hurried)
    return ++w->rungs > HURRIED_RUNGS ? ENDLESS : try_at(w, own, way, HURRIED_RATIO * w->t);
  if (is_last_rung(w->rungs)) return ENDLESS;
  try_at(w, own, way, next_rung(own, own->incumbent->point, way, w->t, &w->rungs));
  return !own->incumbent->held || is_in_reach(own, own->search->x) ? WALKING : ENDLESS;
}

/* A tail that has underflowed shows only in the least of values. */
static double finest_level(const evidence *own) {
  return has_underflowed(own->incumbent) ? DBL_MIN : level_within(own->search);
}

static walk_outcome narrow(walk *w, const evidence *own, const double *way) {
  const size_t i = leader_of(own, way);
  const double gap = w->outer - w->inner, place = own->incumbent->point[i] + w->inner * way[i];
  const int is_found = w->outer_rise <= AT_THE_EDGE * finest_level(own) ||
                       fabs(gap * way[i]) <= RESOLUTION * fabs(place) ||
                       fabs(gap) <= 4 * DBL_EPSILON * fabs(w->inner);
  if (!is_found && w->rungs++ < MOST_BISECTIONS) return bisect(w, own, way);
  w->phase = CLIMBING;
  w->rungs = 0;
  return try_at(
      w, own, way,
      short_of_zero(own, own->incumbent->point, way, w->outer, w->inner + FIRST_GAPS * gap));
}

walk_outcome walk_examine(walk *w, const evidence *own, const double *way) {
  w->phase = NARROWING;
  w->rungs = 0;
  return narrow(w, own, way);
}

static walk_outcome take_climb(walk *w, const evidence *own, const double *way, double rise) {
  const double growth = rise / w->outer_rise, farther = (w->t - w->inner) / (w->outer - w->inner);
  if (!isfinite(rise) || !(rise > 0)) return SHARP;
  if (w->rungs == 0) w->first_rise = rise;
  const double power = w->rungs > 0 && growth > TELLING_GROWTH ? log(growth) / log(farther) : 0;
  w->steepenings = power > LEAST_POWER && power > w->power ? w->steepenings + 1 : 0;
  w->power = power;
  if (w->steepenings >= STEEPENINGS) return FADING;
  if ((rise > MOST_GROWTH * w->first_rise && !w->steepenings) || ++w->rungs > MOST_CLIMBED)
    return SHARP;
  w->outer = w->t;
  w->outer_rise = rise;
  return try_at(w, own, way,
                short_of_zero(own, own->incumbent->point, way, w->t,
                              w->inner + CLIMBING_RATIO * (w->t - w->inner)));
}

walk_outcome walk_take(walk *w, evidence *own, const double *way) {
  const double rise = take_rise(own);
  const int is_level = rise <= finest_level(own);
  if (has_improved(own->search)) return LEADS_DOWN;
  if (w->phase == CLIMBING) return take_climb(w, own, way, rise);
  if (is_level) {
    w->inner = w->t;
    note_level_point(own, own->search->x);
  } else {
    /* The same value at two places beyond the edge is the next step. */
    own->has_steps |= w->phase == BISECTING && rise == w->outer_rise && isfinite(rise) &&
                      !own->search->feasibility.constraints;
    w->outer = w->t;
    w->outer_rise = rise;
  }
  if (w->phase == OUTWARD) return take_outward(w, own, way, is_level);
  if (w->phase == NARROWING) return narrow(w, own, way);
  return ++w->rungs < (w->is_hurried ? HURRIED_RUNGS : BISECTIONS) ? bisect(w, own, way) : AT_EDGE;
}
