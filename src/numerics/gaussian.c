#include "numerics/gaussian.h"

#include "host/host.h"
#include "kernels/triangular.h"

#include <math.h>

/* C is factored again once this share of it, over n, is new. */
#define STALE 0.5

int usual_population(size_t n) { return 4 + (int)(3 * log((double)n)); }

void order_by_value(const double *values, int count, int *order) {
  for (int j = 0; j < count; j++) {
    int at = j;
    for (; at > 0 && values[order[at - 1]] > values[j]; at--) order[at] = order[at - 1];
    order[at] = j;
  }
}

void gaussian_open(gaussian *g, store *s, const machine *m, size_t n, int is_full) {
  g->n = n;
  g->machine = m;
  g->is_full = is_full;
  store_real(s, "gaussian.sigma", &g->sigma, 1);
  store_real(s, "gaussian.generations", &g->generations, 0);
  store_real(s, "gaussian.stale", &g->stale, 0);
  g->covariance = store_reals(s, "gaussian.covariance", g->is_full ? n * n : n);
  g->factor = store_reals(s, "gaussian.factor", g->is_full ? n * n : n);
  g->sigma_path = store_reals(s, "gaussian.sigma_path", n);
  g->covariance_path = store_reals(s, "gaussian.covariance_path", n);
  g->work = host_memory(n, sizeof(double));
}

static double *variance_of(const gaussian *g, size_t i) {
  return g->covariance + (g->is_full ? i * g->n + i : i);
}

static int factorise(gaussian *g) {
  g->stale = 0;
  if (g->is_full) return cholesky(g->machine->kernels, g->covariance, 1, g->n, g->factor);
  int sound = 1;
  for (size_t i = 0; i < g->n; i++) sound &= (g->factor[i] = sqrt(g->covariance[i])) > 0;
  return sound;
}

void gaussian_reset(gaussian *g, double sigma) {
  const size_t n = g->n;
  g->sigma = sigma;
  g->generations = 0;
  vector_fill(g->sigma_path, 0, n);
  vector_fill(g->covariance_path, 0, n);
  vector_fill(g->covariance, 0, g->is_full ? n * n : n);
  for (size_t i = 0; i < n; i++) *variance_of(g, i) = 1;
  factorise(g);
}

void gaussian_deviation(const gaussian *g, const double *draw, double *out) {
  for (size_t i = g->n; i-- > 0;)
    out[i] = g->is_full ? g->machine->kernels->dot(g->factor + i * g->n, draw, i + 1)
                        : g->factor[i] * draw[i];
}

double gaussian_spread(const gaussian *g, size_t i) { return g->sigma * sqrt(*variance_of(g, i)); }

static void add_outer(gaussian *g, double weight, const double *v) {
  for (size_t i = 0; i < g->n; i++) {
    double *column = g->covariance + (g->is_full ? i * g->n : i);
    if (g->is_full)
      g->machine->kernels->step(column, column, weight * v[i], v, i + 1);
    else
      *column += weight * v[i] * v[i];
  }
}

static double raw_weight(const ranking *ranks, int rank) {
  const double weight = log((ranks->size + 1) / (2.0 * (rank + 1)));
  return rank < ranks->usable ? weight : fmin(weight, 0);
}

typedef struct {
  /* The sums of the positive and the negative weights, and the former's effective number. */
  double attraction, repulsion, parents;
  double sigma_path, covariance_path, rank_one, rank_many, repelling, damping;
} rates;

/* The tutorial's Table 1, with the faster learning that a diagonal allows. */
static rates rates_for(const gaussian *g, const ranking *ranks) {
  const double n = (double)g->n, haste = g->is_full ? 1 : (n + 2) / 3;
  double squares = 0;
  rates c = {0};
  for (int rank = 0; rank < ranks->size; rank++) {
    const double weight = raw_weight(ranks, rank);
    *(weight > 0 ? &c.attraction : &c.repulsion) += fabs(weight);
    if (weight > 0) squares += weight * weight;
  }
  const double mu = c.parents = c.attraction * c.attraction / squares;
  c.sigma_path = (mu + 2) / (n + mu + 5);
  c.damping = 1 + c.sigma_path + 2 * fmax(0, sqrt((mu - 1) / (n + 1)) - 1);
  c.covariance_path = (4 + mu / n) / (n + 4 + 2 * mu / n);
  c.rank_one = fmin(haste * 2 / ((n + 1.3) * (n + 1.3) + mu), 0.5);
  c.rank_many = fmin(0.9 - c.rank_one, haste * 2 * (mu - 1.75 + 1 / mu) / ((n + 2) * (n + 2) + mu));
  c.repelling = fmin(c.rank_one + c.rank_many, (1 - c.rank_one - c.rank_many) / n);
  return c;
}

static const double *draw_at(const gaussian *g, const ranking *ranks, int rank) {
  return ranks->draws + (size_t)ranks->order[rank] * g->n;
}

static void extend_path(const gaussian *g, double *path, double rate, double parents,
                        const double *step) {
  vector_scale(path, 1 - rate, g->n);
  vector_step(g->machine, path, path, sqrt(rate * (2 - rate) * parents), step, g->n);
}

static void adapt_covariance(gaussian *g, const ranking *ranks, const rates *c) {
  const size_t n = g->n;
  vector_scale(g->covariance, 1 - c->rank_one - c->rank_many + c->repelling,
               g->is_full ? n * n : n);
  add_outer(g, c->rank_one, g->covariance_path);
  for (int rank = 0; rank < ranks->size; rank++) {
    const double *draw = draw_at(g, ranks, rank), weight = raw_weight(ranks, rank);
    const double rate = weight > 0 ? c->rank_many / c->attraction
                                   : c->repelling / c->repulsion * (double)n /
                                         vector_dot(g->machine, draw, draw, n);
    gaussian_deviation(g, draw, g->work);
    add_outer(g, weight * rate, g->work);
  }
  g->stale += c->rank_one + c->rank_many;
}

int gaussian_learn(gaussian *g, const ranking *ranks, double *move) {
  const size_t n = g->n;
  const rates c = rates_for(g, ranks);
  vector_fill(move, 0, n);
  for (int rank = 0; rank < ranks->size && raw_weight(ranks, rank) > 0; rank++)
    vector_step(g->machine, move, move, raw_weight(ranks, rank) / c.attraction,
                draw_at(g, ranks, rank), n);
  extend_path(g, g->sigma_path, c.sigma_path, c.parents, move);
  gaussian_deviation(g, move, move);
  const double expected =
      sqrt((double)n) * (1 - 1 / (4.0 * (double)n) + 1 / (21.0 * (double)n * (double)n));
  const double length = sqrt(vector_dot(g->machine, g->sigma_path, g->sigma_path, n)) / expected;
  const double warmed = sqrt(1 - pow(1 - c.sigma_path, 2 * ++g->generations));
  /* While sigma is far too small, the path would only stretch C in its place. */
  const int steady = length / warmed < 1.4 + 2 / ((double)n + 1);
  extend_path(g, g->covariance_path, c.covariance_path, steady ? c.parents : 0, move);
  adapt_covariance(g, ranks, &c);
  vector_scale(move, g->sigma, n);
  g->sigma *= exp(fmin(c.sigma_path / c.damping * (length - 1), 1));
  return (g->is_full && g->stale * (double)n < STALE) || factorise(g);
}
