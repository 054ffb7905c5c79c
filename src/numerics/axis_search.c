#include "numerics/axis_search.h"

#include "kernels/vector.h"

#include <math.h>

#define MOST_PROBES 6
/* Limits on one probe's distance over the last one's. */
#define MOST_EXPANSION 8
#define LEAST_BACKTRACK 0.02
/* Two probes agree on a parabola's minimum within this share, and one that is so near to it needs
   no other. A kink is told by values, which must agree more closely. */
#define NEAR 0.1
#define KINK_FIT 0.01

void axis_begin(axis_search *a, double steepness, double first, double room) {
  *a = (axis_search){.steepness = steepness, .room = room, .far = INFINITY};
  a->next = steepness > 0 && isfinite(steepness) ? fmin(first, room) : 0;
}

/* The corner of the symmetric kink that an earlier probe lies beyond, or NaN if none does. */
static double corner_of(const axis_search *a) {
  if (a->far < INFINITY) return (a->far + a->far_gain / a->steepness) / 2;
  const int is_bent = a->gain < (1 - NEAR) * a->steepness * a->step;
  return is_bent ? (a->step + a->gain / a->steepness) / 2 : NAN;
}

static void insert(axis_search *a, double t, double gain) {
  const int improves = gain > a->gain;
  if (improves && t < a->step) {
    a->far = a->step;
    a->far_gain = a->gain;
  } else if (!improves && t > a->step) {
    a->far = t;
    a->far_gain = gain;
  }
  if (!improves) return;
  a->step = t;
  a->gain = gain;
}

static void settle(axis_search *a, double step, double gain) {
  a->next = 0;
  if (step > a->room) return;
  a->step = step;
  a->gain = gain;
}

static void plan_next(axis_search *a, double least) {
  const double t = a->next, guess = clamp(a->vertex, LEAST_BACKTRACK * t, MOST_EXPANSION * t);
  const double next = fmin(guess < a->far ? guess : (a->step + a->far) / 2, a->room);
  const int is_worthwhile = next > t || (next < t && a->steepness * t > least);
  a->next = is_worthwhile && ++a->probes < MOST_PROBES ? next : 0;
}

void axis_take(axis_search *a, double gain, double least) {
  const double t = a->next, corner = corner_of(a);
  const double vertex = t / (2 * fmax(1 - gain / (a->steepness * t), 0));
  const int fits_kink = fabs(gain - a->steepness * (corner - fabs(t - corner))) < KINK_FIT * gain;
  const int fits_parabola = fabs(vertex / a->vertex - 1) < NEAR || fabs(vertex / t - 1) < NEAR;
  insert(a, t, gain);
  a->vertex = vertex;
  const double farthest = fmin(a->far, MOST_EXPANSION * t);
  if (fits_kink && corner < farthest)
    settle(a, corner, a->steepness * corner);
  else if (fits_parabola && vertex < farthest)
    settle(a, vertex, a->steepness * vertex / 2);
  else
    plan_next(a, least);
}
