/* The points nearest to a goal, in a given metric and within a box, among those whose last
   variables are whole numbers. It rounds one variable at a time and lets the others make up for it
   (Babai, 1986), and then tries other roundings in the order of Schnorr and Euchner (1994). */
#ifndef ZOSUB_CLOSEST_POINTS_H
#define ZOSUB_CLOSEST_POINTS_H

#include <stddef.h>

typedef struct {
  /* The variables, and how many of the first are not whole. */
  size_t size, continuous;
  /* The distance from the goal to x is |U (x - goal)|, for this upper triangle U. */
  const double *metric, *goal, *lower, *upper;
} rounding_problem;

/* Writes up to `most` points as columns, nearest first, and their squared distances; and returns
   how many. The search is cut short if it is long. `x` is room for one point. */
size_t closest_points(const rounding_problem *p, size_t most, double *points, double *distances,
                      double *x);

#endif
