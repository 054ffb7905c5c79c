#include "numerics/noise_table.h"

#include <math.h>

/* Third differences remove a quadratic, and leave noise with this many times its variance. */
#define THIRD_DIFFERENCE_GAIN 20
/* A jump is this many times all the other steps together. */
#define LONE_JUMP 100

static double third_difference(const double *v) { return (v[3] - v[0]) - 3 * (v[2] - v[1]); }

double table_noise(const double *values, int count) {
  double norm = 0;
  for (int k = 0; k + 3 < count; k++) norm = hypot(norm, third_difference(values + k));
  return norm / sqrt(THIRD_DIFFERENCE_GAIN * (count - 3));
}

int table_has_jump(const double *values, int count) {
  double largest = 0, others = 0;
  for (int k = 1; k < count; k++) {
    others += fmin(largest, fabs(values[k] - values[k - 1]));
    largest = fmax(largest, fabs(values[k] - values[k - 1]));
  }
  return largest > LONE_JUMP * others;
}

int table_ties(const double *values, int count) {
  int ties = 0;
  for (int k = 1; k < count; k++) ties += values[k] == values[k - 1] && isfinite(values[k]);
  return ties;
}

double table_scatter(const double *values, int count, double centre) {
  double norm = 0, finite = 0;
  for (int k = 0; k < count; k++) {
    if (!isfinite(values[k])) continue;
    norm = hypot(norm, values[k] - centre);
    finite++;
  }
  return finite > 0 ? norm / sqrt(2 * finite) : 0;
}
