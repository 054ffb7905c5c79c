#include "auto/sampling/sampling.h"

#include "auto/shared/progress.h"
#include "auto/shared/scales.h"
#include "host/host.h"
#include "numerics/gaussian.h"

#include <float.h>

/* The largest population, the largest under `global`, and the doubles that its draws may fill. */
#define MOST_MEMBERS 256
#define MOST_GLOBAL_MEMBERS 2048
#define POPULATION_BUDGET 262144
/* How many times higher than those before it a value must be to count as beyond a wall. */
#define WALL_GAP 1e3
/* The factor on sigma when a whole generation is beyond a wall, and its limit. */
#define WHEN_ALL_WALLED 0.7
#define LARGEST_SIGMA 1e50
/* Under noise, sigma grows by the factor while the better half spans fewer standard deviations. */
#define SIGNAL 3
#define WHEN_DROWNED 1.2
/* Luck picks the lowest of random values, so the mean is tried as the answer once in so many
   generations. */
#define MEAN_EVERY 4
/* Ranks follow the median, which under a long tail may fall where the mean rises. They have misled
   if its value is above the start's by so many standard deviations. */
#define RELAPSE 20
/* Generations in a row whose values are all but equal, and near the lowest, for convergence. */
#define SETTLED_GENERATIONS 3
#define NEAR_LOWEST 10
#define FEWEST_ULPS 8
/* Generations without a record before a stall: so many, and so many evaluations for each variable
   (Hansen's rule), or more at a wall or under random noise, where the covariance has far to go. */
#define PATIENCE 20
#define PATIENCE_EACH 30
#define LONG_PATIENCE_EACH 90
/* Generations without a wall or a tie before slopes are trusted again, and more for each variable.
 */
#define CLEAR_GENERATIONS 20
#define CLEAR_EACH 10
/* A global search drops a population that is so many spreads of its better half above the best. */
#define HOPELESS 10

typedef struct {
  gaussian gaussian;
  int how;
  /* The population: the room for it, its size, and how many have their values. */
  int capacity, size, filled;
  double *draws, *values;
  int *order;
  double *mean, *move;
  /* Under random noise: whether the mean is to be tried next; and the first point, and its noise.
   */
  int tries_mean;
  double *origin, first_scatter;
  /* The records of the median and of the lowest value. */
  double best_median, mark;
  /* Generations in a row: without a record, settled, and clear of walls and ties. */
  double idle, settled, clear;
} evolution;

static void open_fields(void *self, handover *h) {
  evolution *e = self;
  run *r = h->run;
  store *st = r->store;
  const size_t n = r->domain.n;
  const int most = r->settings.global ? MOST_GLOBAL_MEMBERS : MOST_MEMBERS;
  e->capacity = (int)clamp(POPULATION_BUDGET / (double)n, usual_population(n), most);
  handover_need_scales(h);
  gaussian_open(&e->gaussian, st, &r->domain.machine, n, n <= LARGEST_FULL_BASIS);
  store_int(st, "evolution.how", &e->how, AFRESH, AFRESH, SAMPLING_GLOBALLY);
  store_int(st, "evolution.size", &e->size, 2, 2, e->capacity);
  store_int(st, "evolution.filled", &e->filled, 0, 0, e->size - 1);
  store_flag(st, "evolution.tries_mean", &e->tries_mean);
  store_real(st, "evolution.first_scatter", &e->first_scatter, 0);
  e->origin = store_reals(st, "evolution.origin", n);
  store_real(st, "evolution.best_median", &e->best_median, 0);
  store_real(st, "evolution.mark", &e->mark, 0);
  store_real(st, "evolution.idle", &e->idle, 0);
  store_real(st, "evolution.settled", &e->settled, 0);
  store_real(st, "evolution.clear", &e->clear, 0);
  e->mean = store_reals(st, "evolution.mean", n);
  e->draws = store_reals(st, "evolution.draws", (size_t)e->capacity * n);
  e->values = store_reals(st, "evolution.values", (size_t)e->capacity);
  e->move = host_memory(n, sizeof(double));
  e->order = host_memory((size_t)e->capacity, sizeof(int));
}

/* Each failure to confirm the anchor doubles the population, and on a plateau the spread too. */
static double first_sigma(const handover *h, int how) {
  return how == SAMPLING_UNDER_NOISE ? h->noise.reach
         : how == SAMPLING_WIDELY    ? pow(2, h->failures - 1)
                                     : 1;
}

static int population(const evolution *e, const handover *h) {
  const double doublings =
      e->how == SAMPLING_UNDER_NOISE ? 0 : h->failures + (e->how == SAMPLING_WIDELY);
  const double size = usual_population(h->run->domain.n) *
                      (e->how == SAMPLING_GLOBALLY ? h->population : pow(2, doublings));
  const int width = h->run->settings.width;
  return (int)fmin(width * ceil(size / width), e->capacity);
}

static int begin(void *self, handover *h, int how) {
  evolution *e = self;
  run *r = h->run;
  h->run->stage = STAGE_CMA_ES;
  e->how = how;
  if (how == SAMPLING_UNDER_NOISE) trial_cancel(h);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, e->mean, r->x, r->domain.n);
  for (size_t i = 0; i < r->domain.n; i++)
    h->scale[i] = how == SAMPLING_UNDER_NOISE ? unit_of(&r->domain, i)
                  : how == AFRESH             ? local_scale(h, i)
                                              : wide_scale(h, i);
  gaussian_reset(&e->gaussian, first_sigma(h, how));
  e->size = population(e, h);
  vector_copy(&r->domain.machine, e->origin, r->x, r->domain.n);
  e->first_scatter = r->gate.scatter;
  e->filled = e->tries_mean = 0;
  e->best_median = e->mark = h->lowest = INFINITY;
  e->idle = e->settled = e->clear = 0;
  return GOING;
}

static double reflected(const domain *d, size_t i, double x) {
  const double lower = lower_of(d, i), upper = upper_of(d, i), room = upper - lower;
  if ((x >= lower && x <= upper) || room == 0) return x;
  if (!isfinite(room)) return x < lower ? 2 * lower - x : 2 * upper - x;
  return lower + fabs(remainder(x - lower, 2 * room));
}

static int is_random(const evolution *e, const run *r) {
  return e->how == SAMPLING_UNDER_NOISE && r->gate.scatter > 0;
}

static void propose_mean(const evolution *e, run *r) {
  double *line = batch_line(&r->batch);
  for (size_t i = 0; i < r->domain.n; i++) line[i] = reflected(&r->domain, i, e->mean[i]) - r->x[i];
  r->batch.estimate = batch_add(&r->batch, 0, 1);
}

static void propose(void *self, handover *h) {
  const evolution *e = self;
  run *r = h->run;
  batch *b = &r->batch;
  const size_t n = r->domain.n;
  if (r->stage == STAGE_NOISE) {
    noise_propose(&h->noise, r);
    return;
  }
  if (e->tries_mean) {
    propose_mean(e, r);
    return;
  }
  const int count = (int)fmin(e->size - e->filled, b->most_columns);
  double *draws = e->draws + (size_t)e->filled * n;
  generator_normals(&r->generator, draws, (size_t)count * n);
  for (int k = 0; k < count; k++) {
    double *line = b->dense + (size_t)k * n;
    gaussian_deviation(&e->gaussian, draws + (size_t)k * n, line);
    for (size_t i = 0; i < n; i++)
      line[i] = reflected(&r->domain, i, e->mean[i] + e->gaussian.sigma * h->scale[i] * line[i]) -
                r->x[i];
    batch_add(b, k, 1);
  }
  b->basis = BASIS_DENSE;
  b->columns = b->directions = count;
  charge_for_repairs(h);
}

static double value_at(const evolution *e, int rank) { return e->values[e->order[rank]]; }

/* Points that are not finite, that tie for worst above the best point, or that tower over the rest,
   lie beyond a wall. */
static ranking rank_generation(evolution *e, const run *r) {
  order_by_value(e->values, e->size, e->order);
  const double worst = value_at(e, e->size - 1);
  int usable = e->size;
  if (!isfinite(worst) || (value_at(e, e->size - 2) == worst && worst > r->value))
    while (usable > 0 && value_at(e, usable - 1) == worst) usable--;
  for (int rank = usable - 1; rank > 1; rank--) {
    const double below = value_at(e, rank - 1) - r->value;
    if (below > 0 && value_at(e, rank) - r->value > WALL_GAP * below)
      return (ranking){e->draws, e->order, e->size, rank};
  }
  return (ranking){e->draws, e->order, e->size, usable};
}

static int is_within_rounding(const evolution *e, const handover *h) {
  for (size_t i = 0; i < e->gaussian.n; i++)
    if (gaussian_spread(&e->gaussian, i) * h->scale[i] >
        FEWEST_ULPS * DBL_EPSILON * fabs(e->mean[i]))
      return 0;
  return 1;
}

static void keep_records(evolution *e, const handover *h, int usable) {
  const double noise = noise_level(&h->noise, h->run);
  const double least = e->how == SAMPLING_UNDER_NOISE ? noise : stall_gain(h, value_scatter(h));
  e->idle++;
  e->clear = usable == e->size && value_at(e, 0) != value_at(e, 1) ? e->clear + 1 : 0;
  if (usable == 0) return;
  const double median = value_at(e, usable / 2), spread = value_at(e, usable - 1) - value_at(e, 0);
  if (median < e->best_median - least || h->lowest < e->mark - least) {
    e->best_median = fmin(e->best_median, median);
    e->mark = h->lowest;
    e->idle = 0;
  }
  /* Equal values before any have differed are the plateau that is to be left. */
  const int settled =
      spread <= least && e->gaussian.generations > 0 && median - h->lowest <= NEAR_LOWEST * least;
  if (usable > 1) e->settled = settled ? e->settled + 1 : 0;
  if (e->how == SAMPLING_UNDER_NOISE && median - value_at(e, 0) < SIGNAL * noise)
    e->gaussian.sigma *= WHEN_DROWNED;
}

static void move_to_mean(const evolution *e, run *r) {
  for (size_t i = 0; i < r->domain.n; i++) r->x[i] = reflected(&r->domain, i, e->mean[i]);
}

static int drown(const evolution *e, handover *h) {
  const gaussian *g = &e->gaussian;
  h->has_guess = g->n <= LARGEST_GUESS;
  for (size_t i = 0; h->has_guess && i < g->n; i++)
    for (size_t k = 0; k <= i; k++)
      h->guess[i * g->n + k] =
          g->sigma * h->scale[i] * g->sigma * h->scale[k] * g->covariance[i * g->n + k];
  move_to_mean(e, h->run);
  return SAMPLING_DROWNED;
}

static int take_mean(evolution *e, handover *h) {
  run *r = h->run;
  const double rise = r->batch.values[0] - r->gate.start_value;
  e->tries_mean = 0;
  if (rise <= RELAPSE * e->first_scatter || !isfinite(rise)) return GOING;
  vector_copy(&r->domain.machine, r->x, e->origin, r->domain.n);
  r->gate.scatter = e->first_scatter;
  h->has_guess = 0;
  return SAMPLING_DROWNED;
}

/* Whether the population has closed in on a place far above the best point. */
static int is_hopeless(const evolution *e, const handover *h) {
  const double spread = value_at(e, e->size / 2) - h->lowest;
  return spread > 0 && h->lowest - h->run->gate.best_value > HOPELESS * spread;
}

static int judge(evolution *e, handover *h) {
  run *r = h->run;
  const double n = (double)r->domain.n;
  if (e->how == SAMPLING_UNDER_NOISE && noise_is_stale(&h->noise, r)) {
    noise_begin(&h->noise);
    r->stage = STAGE_NOISE;
    return GOING;
  }
  if (e->how != SAMPLING_UNDER_NOISE &&
      (e->settled >= SETTLED_GENERATIONS || is_within_rounding(e, h))) {
    move_to_mean(e, r);
    return SAMPLING_SETTLED;
  }
  if (e->how == SAMPLING_GLOBALLY && is_hopeless(e, h)) return SAMPLING_STALLED;
  const int may_hand_back = e->how == AFRESH || e->how == SAMPLING_WIDELY;
  if (may_hand_back && e->clear > CLEAR_GENERATIONS + CLEAR_EACH * n && has_improved(h))
    return SAMPLING_CLEAR;
  const double each = e->how == AFRESH || is_random(e, r) ? LONG_PATIENCE_EACH : PATIENCE_EACH;
  if (e->idle > PATIENCE + each * n / e->size)
    return is_random(e, r) ? drown(e, h) : SAMPLING_STALLED;
  e->tries_mean = is_random(e, r) && fmod(e->gaussian.generations, MEAN_EVERY) == 0;
  return GOING;
}

/* Returns whether the distribution is still sound. */
static int adapt(evolution *e, const handover *h, const ranking *ranks) {
  gaussian *g = &e->gaussian;
  if (ranks->usable == 0) {
    vector_copy(g->machine, e->mean, h->run->x, g->n);
    g->sigma *= WHEN_ALL_WALLED;
  } else if (value_at(e, 0) != value_at(e, e->size - 1)) {
    if (!gaussian_learn(g, ranks, e->move)) return 0;
    for (size_t i = 0; i < g->n; i++) e->mean[i] += e->move[i] * h->scale[i];
  }
  return g->sigma < LARGEST_SIGMA;
}

static int take(void *self, handover *h) {
  evolution *e = self;
  run *r = h->run;
  if (r->stage == STAGE_NOISE) {
    if (!noise_take(&h->noise, r)) return GOING;
    r->stage = STAGE_CMA_ES;
    return is_noisy(h) ? GOING : SAMPLING_CLEAR;
  }
  if (e->tries_mean) return take_mean(e, h);
  for (int j = 0; j < r->batch.count && e->filled < e->size; j++)
    e->values[e->filled++] = r->batch.values[j];
  if (e->filled < e->size) return GOING;
  e->filled = 0;
  run_return_to_best(r);
  run_end_iteration(r);
  const ranking ranks = rank_generation(e, r);
  h->lowest = fmin(h->lowest, value_at(e, 0));
  if (!adapt(e, h, &ranks)) return SAMPLING_STALLED;
  keep_records(e, h, ranks.usable);
  return judge(e, h);
}

const strategy sampling_strategy = {sizeof(evolution), open_fields, begin, propose, take};
