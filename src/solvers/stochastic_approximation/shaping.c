#include "solvers/stochastic_approximation/shaping.h"

#include "host/host.h"

/* A miss of one standard deviation changes the logarithm of all widths by the first rate. It falls
   as the root of the groups, from about so many, to the last. */
#define FIRST_RATE 0.5
#define RATE_GROUPS 10
#define LAST_RATE 0.02
/* It rises again with the fourth power of a running mean of the misses, which has this weight. */
#define TREND_WEIGHT 0.15
/* A miss or a deviation counts up to so many standard deviations. */
#define LARGEST_MISS 3
#define LARGEST_DEVIATION 4
/* The rate at which a sweep of directions evens out the second differences. It falls as the root of
   the sweeps, from about so many. */
#define EVENING_RATE 0.1
#define EVENING_SWEEPS 100

void shaping_open(shaping *t, search *s) {
  store_real(s->store, "shaping.miss_square", &t->miss_square, 0);
  store_real(s->store, "shaping.deviation_square", &t->deviation_square, 0);
  store_real(s->store, "shaping.trend", &t->trend, 0);
  t->stretches = host_memory((size_t)s->batch.most_probes, sizeof(double));
}

static double overall_stretch(shaping *t, const differences *d, int count, double wanted) {
  const double miss = wanted - mean_of(d->second_differences, count);
  blend(&t->miss_square, miss * miss, running_weight(count, d->wide.count));
  const double doubt = wanted + sqrt(t->miss_square);
  const double share = doubt > 0 ? clamp(miss / doubt, -LARGEST_MISS, LARGEST_MISS) : 1;
  const double youth = 1 / sqrt(1 + d->wide.count / d->group_size / RATE_GROUPS);
  const double rate = fmax(LAST_RATE, FIRST_RATE * fmin(fmax(youth, pow(t->trend, 4)), 1));
  blend(&t->trend, share, TREND_WEIGHT);
  return rate * share;
}

/* A group's second differences share the error of its iterate, so each is set against their mean.
   The noisier they are, the less they teach. */
static void even_out(shaping *t, const differences *d, int count, double n, double wanted) {
  double *deviations = t->stretches;
  for (int k = 0; k < count; k++)
    deviations[k] = d->second_differences[k] -
                    mean_of(d->second_differences + k - k % d->group_size, d->group_size);
  blend(&t->deviation_square, mean_square(deviations, count), running_weight(count, d->wide.count));
  const double level = fmax(wanted, d->second_difference),
               most = LARGEST_DEVIATION * sqrt(t->deviation_square);
  const double gain = EVENING_RATE * level / (n * t->deviation_square + level * level) /
                      (1 + sqrt(d->wide.count / (EVENING_SWEEPS * n)));
  for (int k = 0; k < count; k++)
    t->stretches[k] = isfinite(gain) ? -gain * clamp(deviations[k], -most, most) : 0;
}

double shaping_learn(shaping *t, spread *w, const differences *d, const search *s, double wanted) {
  const int count = s->batch.directions;
  even_out(t, d, count, (double)s->domain.n, wanted);
  const double overall = overall_stretch(t, d, count, wanted);
  spread_stretch(w, s, overall, t->stretches);
  return exp(overall);
}
