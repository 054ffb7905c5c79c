#include "solvers/cma_es/cma_es.h"

#include "host/host.h"
#include "numerics/gaussian.h"
#include "search/progress.h"
#include "search/scales.h"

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
/* Generations in a row whose values are all but equal, and near the lowest, for convergence. */
#define SETTLED_GENERATIONS 3
#define NEAR_LOWEST 10
#define FEWEST_ULPS 8
/* Generations without a record before a stall: so many, and so many evaluations for each variable
   (Hansen's rule), or more at a wall or under random noise, where the covariance has far to go. */
#define PATIENCE 20
#define PATIENCE_EACH 30
#define LONG_PATIENCE_EACH 90
/* Generations without a wall or a tie before slopes are trusted again, and more for each
   variable. */
#define CLEAR_GENERATIONS 20
#define CLEAR_EACH 10
/* So they are once it has gone so many of its first spreads, which then fit no more. */
#define NEW_GROUND 300
/* It has shown nothing with more than this many wholly walled generations for each other one. */
#define WALLED_SHARE 1.0
/* A global search drops a population that is so many spreads of its better half above the best. */
#define HOPELESS 10

/* Where it searches, if not under noise: near the best point, far around it to get off a plateau,
   or over the whole region to find another minimum. */
enum { NEARBY = CMA_ES_UNDER_NOISE + 1, WIDELY, GLOBALLY };

typedef struct {
  gaussian gaussian;
  int how;
  /* The population: the room for it, its size, and how many have their values. */
  int capacity, size, filled;
  double *draws, *values;
  int *order;
  double *mean, *move;
  /* Under random noise: whether the mean is to be tried next. */
  int tries_mean;
  /* The records of the median and of the lowest value. */
  double best_median, mark;
  /* Generations in a row: without a record, settled, and clear of walls and ties. */
  double idle, settled, clear;
  /* The generations that have lain wholly beyond walls. */
  double walled;
} evolution;

static void open_fields(evolution *e, search *s) {
  store *st = s->store;
  const size_t n = s->domain.n;
  const int most = s->settings.global ? MOST_GLOBAL_MEMBERS : MOST_MEMBERS;
  e->capacity = (int)clamp(POPULATION_BUDGET / (double)n, usual_population(n), most);
  need_scales(s);
  gaussian_open(&e->gaussian, st, &s->domain.machine, n, n <= LARGEST_FULL_BASIS);
  store_int(st, "evolution.how", &e->how, NEARBY, CMA_ES_UNDER_NOISE, GLOBALLY);
  store_int(st, "evolution.size", &e->size, 2, 2, e->capacity);
  store_int(st, "evolution.filled", &e->filled, 0, 0, e->size - 1);
  store_flag(st, "evolution.tries_mean", &e->tries_mean);
  store_real(st, "evolution.best_median", &e->best_median, 0);
  store_real(st, "evolution.mark", &e->mark, 0);
  store_real(st, "evolution.idle", &e->idle, 0);
  store_real(st, "evolution.settled", &e->settled, 0);
  store_real(st, "evolution.clear", &e->clear, 0);
  e->mean = store_reals(st, "evolution.mean", n);
  e->draws = store_reals(st, "evolution.draws", (size_t)e->capacity * n);
  e->values = store_reals(st, "evolution.values", (size_t)e->capacity);
  store_real(st, "evolution.walled", &e->walled, 0);
  e->move = host_memory(n, sizeof(double));
  e->order = host_memory((size_t)e->capacity, sizeof(int));
}

/* Each failure to confirm the incumbent doubles the population, and on a plateau the spread too. */
static double first_sigma(const search *s, int how) {
  return how == CMA_ES_UNDER_NOISE ? s->noise.reach
         : how == WIDELY           ? pow(2, s->request.attempts - 1)
                                   : 1;
}

static int population(const evolution *e, const search *s) {
  const double doublings =
      e->how == CMA_ES_UNDER_NOISE ? 0 : s->request.attempts + (e->how == WIDELY);
  const double size = usual_population(s->domain.n) *
                      (e->how == GLOBALLY ? s->request.population : pow(2, doublings));
  const int width = s->settings.width;
  return (int)fmin(width * ceil(size / width), e->capacity);
}

static int begin(evolution *e, search *s, int how) {
  s->label = STAGE_CMA_ES;
  if (how != CMA_ES_UNDER_NOISE)
    how = s->request.purpose == COME_BACK ? NEARBY : is_trial(s) ? WIDELY : GLOBALLY;
  e->how = how;
  if (how == CMA_ES_UNDER_NOISE) trial_cancel(s);
  search_return_to_best(s);
  vector_copy(&s->domain.machine, e->mean, s->x, s->domain.n);
  for (size_t i = 0; i < s->domain.n; i++)
    s->scale[i] = how == CMA_ES_UNDER_NOISE ? natural_unit(s, i)
                  : how == NEARBY           ? local_scale(s, i)
                                            : wide_scale(s, i);
  gaussian_reset(&e->gaussian, first_sigma(s, how));
  e->size = population(e, s);
  e->filled = e->tries_mean = 0;
  e->best_median = e->mark = s->lowest = INFINITY;
  e->idle = e->settled = e->clear = e->walled = 0;
  return GOING;
}

static double reflected(const domain *d, size_t i, double x) {
  const double lower = lower_of(d, i), upper = upper_of(d, i), room = upper - lower;
  if ((x >= lower && x <= upper) || room == 0) return x;
  if (!isfinite(room)) return x < lower ? 2 * lower - x : 2 * upper - x;
  return lower + fabs(remainder(x - lower, 2 * room));
}

static int is_under_random_noise(const evolution *e, const search *s) {
  return e->how == CMA_ES_UNDER_NOISE && s->noise.scatter > 0;
}

static void propose_mean(const evolution *e, search *s) {
  double *line = batch_line(&s->batch);
  for (size_t i = 0; i < s->domain.n; i++) line[i] = reflected(&s->domain, i, e->mean[i]) - s->x[i];
  s->batch.estimate = batch_add(&s->batch, 0, 1);
}

static void propose(const evolution *e, search *s) {
  batch *b = &s->batch;
  const size_t n = s->domain.n;
  if (s->label == STAGE_NOISE) {
    measurement_propose(s);
    return;
  }
  if (e->tries_mean) {
    propose_mean(e, s);
    return;
  }
  const int count = (int)fmin(e->size - e->filled, b->most_columns);
  double *draws = e->draws + (size_t)e->filled * n;
  generator_normals(&s->generator, draws, (size_t)count * n);
  for (int k = 0; k < count; k++) {
    double *line = b->dense + (size_t)k * n;
    gaussian_deviation(&e->gaussian, draws + (size_t)k * n, line);
    for (size_t i = 0; i < n; i++)
      line[i] = reflected(&s->domain, i, e->mean[i] + e->gaussian.sigma * s->scale[i] * line[i]) -
                s->x[i];
    batch_add(b, k, 1);
  }
  b->basis = BASIS_DENSE;
  b->columns = b->directions = count;
  charge_for_repairs(s);
}

static double value_at(const evolution *e, int rank) { return e->values[e->order[rank]]; }

/* Points that are not finite, that tie for worst above the best point, or that tower over the rest,
   lie beyond a wall. */
static ranking rank_generation(evolution *e, const search *s) {
  order_by_value(e->values, e->size, e->order);
  const double worst = value_at(e, e->size - 1);
  int usable = e->size;
  if (!isfinite(worst) || (value_at(e, e->size - 2) == worst && worst > s->value))
    while (usable > 0 && value_at(e, usable - 1) == worst) usable--;
  for (int rank = usable - 1; rank > 1; rank--) {
    const double below = value_at(e, rank - 1) - s->value;
    if (below > 0 && value_at(e, rank) - s->value > WALL_GAP * below)
      return (ranking){e->draws, e->order, e->size, rank};
  }
  return (ranking){e->draws, e->order, e->size, usable};
}

static int is_within_rounding(const evolution *e, const search *s) {
  for (size_t i = 0; i < e->gaussian.n; i++)
    if (gaussian_spread(&e->gaussian, i) * s->scale[i] >
        FEWEST_ULPS * DBL_EPSILON * fabs(e->mean[i]))
      return 0;
  return 1;
}

static void keep_records(evolution *e, const search *s, int usable) {
  const double noise = noise_level(s);
  const double least = e->how == CMA_ES_UNDER_NOISE ? noise : stall_gain(s, value_scatter(s));
  e->idle++;
  e->clear = usable == e->size && value_at(e, 0) != value_at(e, 1) ? e->clear + 1 : 0;
  if (usable == 0) return;
  const double median = value_at(e, usable / 2), spread = value_at(e, usable - 1) - value_at(e, 0);
  if (median < e->best_median - least || s->lowest < e->mark - least) {
    e->best_median = fmin(e->best_median, median);
    e->mark = s->lowest;
    e->idle = 0;
  }
  /* Equal values before any have differed are the plateau that is to be left. */
  const int settled =
      spread <= least && e->gaussian.generations > 0 && median - s->lowest <= NEAR_LOWEST * least;
  if (usable > 1) e->settled = settled ? e->settled + 1 : 0;
  if (e->how == CMA_ES_UNDER_NOISE && median - value_at(e, 0) < SIGNAL * noise)
    e->gaussian.sigma *= WHEN_DROWNED;
}

static void move_to_mean(const evolution *e, search *s) {
  for (size_t i = 0; i < s->domain.n; i++) s->x[i] = reflected(&s->domain, i, e->mean[i]);
}

/* Whether the population has closed in on a place far above the best point. */
static int is_hopeless(const evolution *e, const search *s) {
  const double spread = value_at(e, e->size / 2) - s->lowest;
  return spread > 0 && s->lowest - s->answer->value > HOPELESS * spread;
}

static int is_clear(const evolution *e, const search *s) {
  if (e->clear > CLEAR_GENERATIONS + CLEAR_EACH * (double)s->domain.n) return 1;
  return is_trial(s) && natural_distance(s, s->x, s->request.incumbent.point) > NEW_GROUND;
}

static int judge(evolution *e, search *s) {
  const double n = (double)s->domain.n;
  if (e->how == CMA_ES_UNDER_NOISE && noise_is_stale(s)) {
    measurement_begin(s);
    s->label = STAGE_NOISE;
    return GOING;
  }
  if (e->how != CMA_ES_UNDER_NOISE &&
      (e->settled >= SETTLED_GENERATIONS || is_within_rounding(e, s))) {
    move_to_mean(e, s);
    /* One that walls have squeezed onto the best point never found the way between them. */
    return e->walled > WALLED_SHARE * e->gaussian.generations ? SEARCH_FAILED : POPULATION_SETTLED;
  }
  if (e->how == GLOBALLY && is_hopeless(e, s)) return SEARCH_FAILED;
  const int may_hand_back = e->how == NEARBY || e->how == WIDELY;
  if (may_hand_back && has_improved(s) && is_clear(e, s)) return CMA_ES_CLEAR;
  const double each =
      e->how == NEARBY || is_under_random_noise(e, s) ? LONG_PATIENCE_EACH : PATIENCE_EACH;
  if (e->idle > PATIENCE + each * n / e->size) {
    if (!is_under_random_noise(e, s)) return SEARCH_FAILED;
    move_to_mean(e, s);
    return CMA_ES_DROWNED;
  }
  e->tries_mean = is_under_random_noise(e, s) && fmod(e->gaussian.generations, MEAN_EVERY) == 0;
  return GOING;
}

/* Returns whether the distribution is still sound. */
static int adapt(evolution *e, const search *s, const ranking *ranks) {
  gaussian *g = &e->gaussian;
  if (ranks->usable == 0) {
    vector_copy(g->machine, e->mean, s->x, g->n);
    g->sigma *= WHEN_ALL_WALLED;
    e->walled++;
  } else if (value_at(e, 0) != value_at(e, e->size - 1)) {
    if (!gaussian_learn(g, ranks, e->move)) return 0;
    for (size_t i = 0; i < g->n; i++) e->mean[i] += e->move[i] * s->scale[i];
  }
  return g->sigma < LARGEST_SIGMA;
}

static int take(evolution *e, search *s) {
  if (s->label == STAGE_NOISE) {
    if (!measurement_take(s)) return GOING;
    s->label = STAGE_CMA_ES;
    return is_noisy(s) ? GOING : CMA_ES_CLEAR;
  }
  if (e->tries_mean) {
    e->tries_mean = 0;
    return GOING;
  }
  for (int j = 0; j < s->batch.count && e->filled < e->size; j++)
    e->values[e->filled++] = s->batch.values[j];
  if (e->filled < e->size) return GOING;
  e->filled = 0;
  search_return_to_best(s);
  search_end_iteration(s);
  const ranking ranks = rank_generation(e, s);
  s->lowest = fmin(s->lowest, value_at(e, 0));
  if (!adapt(e, s, &ranks)) return SEARCH_FAILED;
  keep_records(e, s, ranks.usable);
  return judge(e, s);
}

DEFINE_STAGE(cma_es_solver, NONE, evolution, open_fields, begin, propose, take, go_on_at_once);
