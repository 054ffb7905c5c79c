#include "solvers/stochastic_approximation/spread.h"

#include "host/host.h"
#include "search/sizes.h"

#include <float.h>

/* A matrix can be learnt in time for so many variables. */
#define MOST_TURNED 16
/* A variable that has travelled so many widths is on a slope, where its second difference says
   little, and widens by the factor. */
#define TRAVEL 2
#define WHEN_TRAVELLING 1.3
/* A probe keeps as far from the iterate as a bound is, so that its pair is even. But it may always
   move by this share of the width, or a variable on its bound could never leave. */
#define OF_WIDTH_AT_BOUND 0.15
/* No width falls below this many units in the last place of its variable, or exceeds the limit. */
#define LEAST_ULPS 100
#define WIDEST 1e100

int spread_has_shape(const search *s) {
  return s->domain.n <= MOST_SHAPED && !s->feasibility.constraints;
}

void spread_open(spread *w, search *s) {
  store *st = store_within(s->store, "spread.");
  const size_t n = s->domain.n;
  w->width = store_reals(st, "width", n);
  w->mark = store_reals(st, "mark", n);
  if (n > MOST_TURNED || !spread_has_shape(s)) return;
  w->turn = store_reals(st, "turn", n * n);
  w->draws = store_reals(st, "draws", n * (size_t)s->batch.most_columns);
}

void spread_set_width(const spread *w, const search *s, size_t i, double width) {
  const double most = fmin((upper_of(&s->domain, i) - lower_of(&s->domain, i)) / 2, WIDEST);
  w->width[i] = fmin(fmax(width, LEAST_ULPS * DBL_EPSILON * fabs(s->x[i]) + DBL_MIN), most);
}

void spread_reset(spread *w, const search *s, double length) {
  const domain *d = &s->domain;
  for (size_t i = 0; i < d->n; i++) spread_set_width(w, s, i, length * natural_unit(s, i));
  vector_copy(&d->machine, w->mark, s->x, d->n);
  for (size_t k = 0; w->turn && k < d->n * d->n; k++) w->turn[k] = k % (d->n + 1) == 0;
}

static double room_of(const search *s, size_t i) {
  return fmin(upper_of(&s->domain, i) - s->x[i], s->x[i] - lower_of(&s->domain, i));
}

/* Makes each of so many columns orthogonal to those before it, and as long as a typical draw. */
static void orthogonalise(const machine *m, double *columns, size_t n, int count) {
  for (int k = 0; k < count; k++) {
    double *u = columns + (size_t)k * n;
    for (const double *v = columns; v < u; v += n)
      vector_step(m, u, u, -vector_dot(m, u, v, n) / (double)n, v, n);
    const double square = vector_dot(m, u, u, n);
    vector_scale(u, square > 0 ? sqrt((double)n / square) : 0, n);
  }
}

/* The slope that holds a variable on its bound must not leak into the others, so there the move has
   a sign of its own. */
static double move_of(const spread *w, const search *s, size_t i, double draw, uint64_t key) {
  const double move = w->width[i] * draw;
  if (!s->domain.lower || move == 0) return move;
  const double least = OF_WIDTH_AT_BOUND * w->width[i], room = room_of(s, i);
  if (room >= least) return clamp(move, -room, room);
  return scrambled_share(key + i) < 0.5 ? least : -least;
}

void spread_draw(const spread *w, search *s, int first, int count) {
  const machine *m = &s->domain.machine;
  const size_t n = s->domain.n, at = (size_t)first * n;
  double *moves = s->batch.dense + at, *draws = w->turn ? w->draws + at : moves;
  if (n > MOST_SHAPED) {
    generator_signs(&s->generator, draws, (size_t)count * n);
  } else {
    generator_normals(&s->generator, draws, (size_t)count * n);
    orthogonalise(m, draws, n, count);
  }
  for (size_t k = 0; k < (size_t)count; k++) {
    const uint64_t key = scramble((uint64_t)s->calls + (uint64_t)first + k);
    const double *u = draws + k * n;
    for (size_t i = 0; i < n; i++)
      moves[k * n + i] =
          move_of(w, s, i, w->turn ? vector_dot(m, w->turn + i * n, u, n) : u[i], key);
  }
}

static void stretch_along(const spread *w, const search *s, const double *u, double exponent) {
  const machine *m = &s->domain.machine;
  const size_t n = s->domain.n;
  for (double *row = w->turn; row < w->turn + n * n; row += n)
    vector_step(m, row, row, expm1(exponent) * vector_dot(m, row, u, n) / (double)n, u, n);
}

/* Returns the factor on the width. */
static double stretch_of_variable(const spread *w, const search *s, size_t i, const double *along) {
  const size_t n = s->domain.n;
  if (!spread_has_shape(s) || w->width[i] == 0) return 1;
  if (w->turn) {
    const double length = scaled_distance(w->turn + i * n, NULL, NULL, n);
    vector_scale(w->turn + i * n, 1 / length, n);
    return length;
  }
  double exponent = 0;
  for (int k = 0; k < s->batch.directions; k++) {
    const double draw = s->batch.dense[(size_t)k * n + i] / w->width[i];
    exponent += along[k] * draw * draw;
  }
  return exp(exponent);
}

void spread_stretch(spread *w, const search *s, double overall, const double *along) {
  const size_t n = s->domain.n;
  const double factor = exp(overall);
  for (int k = 0; w->turn && k < s->batch.directions; k++)
    stretch_along(w, s, w->draws + (size_t)k * n, along[k]);
  for (size_t i = 0; i < n; i++) {
    const double own = stretch_of_variable(w, s, i, along);
    /* A move that a bound has cut short says nothing of the width. */
    double wanted = w->width[i] * factor * (room_of(s, i) < w->width[i] ? 1 : own);
    if (fabs(s->x[i] - w->mark[i]) > TRAVEL * w->width[i] && !s->feasibility.constraints) {
      w->mark[i] = s->x[i];
      wanted *= WHEN_TRAVELLING;
    }
    spread_set_width(w, s, i, wanted);
  }
}
