#include "solvers/stochastic_approximation/taming.h"

#include "host/host.h"

/* The reach is at first one deviation, and has doubled after so many directions for each
   variable. */
#define DOUBLED_AFTER 30

void taming_open(taming *t, const search *s, store *st) {
  store_real(st, "level", &t->level, 0);
  store_real(st, "low_square", &t->low_square, 0);
  store_real(st, "reach", &t->reach, 0);
  store_real(st, "slope", &t->slope, 1);
  t->scratch = host_memory((size_t)s->batch.most_probes, sizeof(double));
}

/* Rare events are wild, but it is they that move the minimum of the mean. */
static void set_reach(taming *t, const search *s, double directions) {
  const double age = directions / (DOUBLED_AFTER * (double)s->domain.n);
  t->reach = s->noise.has_events ? INFINITY : sqrt(t->low_square) * (1 + age * age);
}

void taming_reset(taming *t, const search *s) {
  t->level = s->best.value;
  t->slope = 1;
  t->low_square = s->noise.scatter * s->noise.scatter;
  set_reach(t, s, 0);
}

double tamed_rise(const taming *t, double rise) {
  const double excess = rise / t->reach;
  return excess > 0 && excess < INFINITY ? t->reach * log1p(excess) : rise;
}

double tamed(const taming *t, double value) {
  return value > t->level && t->reach < INFINITY ? t->level + tamed_rise(t, value - t->level)
                                                 : value;
}

void taming_learn(taming *t, const search *s, double weight, double directions) {
  const batch *b = &s->batch;
  size_t count = 0;
  double square = 0, low = 0, slopes = 0;
  for (int j = 0; j < b->count; j++) {
    const double shortfall = fmax(t->level - b->values[j], 0),
                 excess = (b->values[j] - t->level) / t->reach;
    if (isfinite(b->values[j])) t->scratch[count++] = tamed(t, b->values[j]);
    square += shortfall * shortfall;
    low += shortfall > 0;
    slopes += excess > 0 && excess < INFINITY ? 1 / (1 + excess) : 1;
  }
  t->slope += weight * (slopes / b->count - t->slope);
  if (count > 0) t->level += weight * (lower_median(t->scratch, count) - t->level);
  if (low > 0)
    t->low_square += weight * fmin(2 * low / b->count, 1) * (square / low - t->low_square);
  set_reach(t, s, directions);
}
