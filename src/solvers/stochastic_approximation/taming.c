#include "solvers/stochastic_approximation/taming.h"

#include "host/host.h"

/* Values are tame while their upper deviation is below this multiple of the lower. From one more,
   the reach is the lower deviation. */
#define TAME_SKEW 1.3
/* The reach has doubled after so many directions for each variable. */
#define DOUBLED_AFTER 30
/* In lower deviations, the most that one value counts towards the upper. */
#define HIGHEST 10
/* The first probes may all be wild, so the level is then taken to be no more than so many standard
   deviations of the noise above the best value. */
#define HIGHEST_FIRST 10

void taming_open(taming *t, const search *s, store *st) {
  store_real(st, "level", &t->level, 0);
  store_real(st, "low_square", &t->low_square, 0);
  store_real(st, "high_square", &t->high_square, 0);
  store_real(st, "reach", &t->reach, INFINITY);
  store_real(st, "slope", &t->slope, 1);
  t->scratch = host_memory((size_t)s->batch.most_probes, sizeof(double));
}

double tamed_rise(const taming *t, double rise) {
  const double excess = rise / t->reach;
  return excess > 0 && excess < INFINITY ? t->reach * log1p(excess) : rise;
}

double tamed(const taming *t, double value) {
  const int is_high = value > t->level && t->reach < INFINITY;
  return is_high ? t->level + tamed_rise(t, value - t->level) : value;
}

/* The level, if no value is finite. */
static double tamed_median(const taming *t, const batch *b) {
  size_t count = 0;
  for (int j = 0; j < b->count; j++)
    if (isfinite(b->values[j])) t->scratch[count++] = tamed(t, b->values[j]);
  return count > 0 ? lower_median(t->scratch, count) : t->level;
}

/* Each side has half the values as a rule, and learns less from a batch where it has fewer. */
static void learn_side(double *mean_square, const batch *b, double from, int side, double most,
                       double weight) {
  double square = 0, count = 0;
  for (int j = 0; j < b->count; j++) {
    const double apart = side * (b->values[j] - from);
    if (!(apart > 0 && apart < INFINITY)) continue;
    square += pow(fmin(apart, most), 2);
    count++;
  }
  if (count > 0)
    *mean_square += weight * fmin(2 * count / b->count, 1) * (square / count - *mean_square);
}

/* Rare events are wild, but it is they that move the minimum of the mean. */
static void learn_spread(taming *t, const search *s, double weight, double directions) {
  const double age = directions / (DOUBLED_AFTER * (double)s->domain.n);
  learn_side(&t->low_square, &s->batch, t->level, -1, INFINITY, weight);
  const double low = sqrt(t->low_square);
  learn_side(&t->high_square, &s->batch, t->level, 1, HIGHEST * low, weight);
  const double wildness = fmin(sqrt(t->high_square) / low - TAME_SKEW, 1);
  const int is_wild = low > 0 && wildness > 0 && !s->noise.has_events;
  t->reach = is_wild ? low * (1 + age * age) / wildness : INFINITY;
}

void taming_begin(taming *t, const search *s) {
  const double scatter = s->noise.scatter;
  *t = (taming){s->best.value, scatter * scatter, scatter * scatter, INFINITY, 1, t->scratch};
  t->level = fmin(tamed_median(t, &s->batch), s->best.value + HIGHEST_FIRST * scatter);
  learn_spread(t, s, 1, 0);
}

void taming_learn(taming *t, const search *s, double weight, double directions) {
  const batch *b = &s->batch;
  const double median = tamed_median(t, b);
  double slopes = 0;
  for (int j = 0; j < b->count; j++) {
    const double excess = (b->values[j] - t->level) / t->reach;
    slopes += excess > 0 && excess < INFINITY ? 1 / (1 + excess) : 1;
  }
  t->slope += weight * (slopes / b->count - t->slope);
  learn_spread(t, s, weight, directions);
  t->level += weight * (median - t->level);
}
