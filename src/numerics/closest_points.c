#include "numerics/closest_points.h"

#include "kernels/vector.h"

#include <math.h>
#include <string.h>

/* Roundings of one variable that a search may try, which take a few milliseconds. */
#define MOST_NODES 100000

typedef struct {
  const rounding_problem *problem;
  size_t most, count, nodes;
  double *points, *distances, *x;
} search;

/* Where variable k is best, given those after it in x. */
static double conditional_goal(const rounding_problem *p, const double *x, size_t k) {
  double pull = 0;
  for (size_t j = k + 1; j < p->size; j++) pull += p->metric[j * p->size + k] * (x[j] - p->goal[j]);
  return p->goal[k] - pull / p->metric[k * p->size + k];
}

static double distance_to_beat(const search *s) {
  return s->count < s->most ? INFINITY : s->distances[s->most - 1];
}

static void keep(search *s, double distance) {
  const size_t size = s->problem->size;
  size_t at = s->count < s->most ? s->count++ : s->most - 1;
  for (; at > 0 && s->distances[at - 1] > distance; at--) {
    s->distances[at] = s->distances[at - 1];
    memcpy(s->points + at * size, s->points + (at - 1) * size, size * sizeof(double));
  }
  s->distances[at] = distance;
  memcpy(s->points + at * size, s->x, size * sizeof(double));
}

/* The variables from `left` on are set, and have come to this squared distance. */
static void descend(search *s, size_t left, double distance) {
  const rounding_problem *p = s->problem;
  if (left == 0) {
    keep(s, distance);
    return;
  }
  const size_t k = left - 1;
  const int is_whole = k >= p->continuous;
  const double goal = conditional_goal(p, s->x, k), weight = p->metric[k * p->size + k];
  double next = clamp(is_whole ? round(goal) : goal, p->lower[k], p->upper[k]);
  for (double below = next - 1, above = next + 1; s->nodes++ < MOST_NODES;) {
    const double miss = weight * (next - goal);
    if (!(distance + miss * miss < distance_to_beat(s))) return;
    s->x[k] = next;
    descend(s, k, distance + miss * miss);
    const int has_below = below >= p->lower[k], has_above = above <= p->upper[k];
    if (!is_whole || !(has_below || has_above)) return;
    next = has_below && (!has_above || goal - below < above - goal) ? below-- : above++;
  }
}

size_t closest_points(const rounding_problem *p, size_t most, double *points, double *distances,
                      double *x) {
  search s = {p, most, 0, 0, points, distances, x};
  descend(&s, p->size, 0);
  return s.count;
}
