#include "core/loss.h"

#include <math.h>

static double fall_of_term(loss l, double from, double change) {
  const double to = from + change, below = slope_below_zero(l), above = slope_above_zero(l);
  if (l.kind == LOSS_SQUARES) return -change * (from + to);
  if ((from < 0) == (to < 0)) return -change * (from < 0 ? below : above);
  return from < 0 ? below * from - above * to : above * from - below * to;
}

double loss_fall(loss l, const double *residuals, const double *change, size_t count) {
  double fall = 0, before = -INFINITY, after = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    before = fmax(before, residuals[i]);
    after = fmax(after, residuals[i] + change[i]);
    fall += fall_of_term(l, residuals[i], change[i]);
  }
  return l.kind == LOSS_MAX ? before - after : fall;
}
