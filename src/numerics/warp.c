#include "numerics/warp.h"

#include "host/host.h"

#include <float.h>
#include <math.h>

/* The prior's mean and standard deviation. The steps from that mean reach 0 and 1 exactly. */
#define USUAL_POWER 0.5
#define POWER_DEVIATION 0.7
#define POWER_STEP 0.25
#define MOST_STEPS 4
/* In medians: rises are cut off here, so that no power overflows. */
#define HIGHEST_RISE 1e30

void warp_open(warp *w, store *s, size_t most) {
  store_real(s, "warp.power", &w->power, USUAL_POWER);
  w->logs = host_memory(most + 1, sizeof(double));
  w->work = host_memory(most + 1, sizeof(double));
}

void warp_measure(warp *w, size_t count) {
  double *rises = w->logs, lowest = INFINITY;
  size_t risen = 0;
  for (size_t j = 0; j <= count; j++) lowest = fmin(lowest, rises[j]);
  for (size_t j = 0; j <= count; j++) {
    rises[j] = fmin(rises[j] - lowest, DBL_MAX);
    if (rises[j] > 0) w->work[risen++] = rises[j];
  }
  w->median = risen > 0 ? lower_median(w->work, risen) : 1;
  for (size_t j = 0; j <= count; j++) w->logs[j] = log1p(fmin(rises[j] / w->median, HIGHEST_RISE));
}

static double warped(const warp *w, double logarithm) {
  return w->power == 0 ? logarithm : expm1(w->power * logarithm) / w->power;
}

double warp_apply(warp *w, gaussian_process *p) {
  const size_t count = p->count;
  const double centre = warped(w, w->logs[count]);
  double largest = 0, mean_log = w->logs[count];
  for (size_t j = 0; j < count; j++) {
    p->values[j] = warped(w, w->logs[j]) - centre;
    largest = fmax(largest, fabs(p->values[j]));
    mean_log += (w->logs[j] - mean_log) / (double)(j + 2);
  }
  w->unit = largest > 0 ? largest : 1;
  for (size_t j = 0; j < count; j++) p->values[j] /= w->unit;
  const double log_jacobian = (double)count * ((w->power - 1) * mean_log - log(w->unit));
  return process_condition(p) - log_jacobian +
         pow((w->power - USUAL_POWER) / POWER_DEVIATION, 2) / 2;
}

void warp_learn(warp *w, gaussian_process *p) {
  double cost = warp_apply(w, p), step = POWER_STEP;
  for (int k = 0; k < MOST_STEPS; k++) {
    w->power += step;
    const double tried = warp_apply(w, p);
    if (tried < cost) {
      cost = tried;
      continue;
    }
    w->power -= step;
    if (k > 0) break;
    step = -step;
  }
  warp_apply(w, p);
}

double warp_slope(const warp *w, const gaussian_process *p) {
  return w->unit * w->median * exp((1 - w->power) * w->logs[p->count]);
}
