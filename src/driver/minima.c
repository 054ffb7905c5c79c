#include "driver/minima.h"

#include "search/progress.h"

/* The most minima, and the doubles that their points may fill. */
#define MOST_MINIMA 200
#define ROOM 2e5
/* Values are level within this multiple of the tolerance, or so many deviations of the noise. */
#define LEVEL 100
#define LEVEL_UNDER_NOISE 2
/* The best point, which no call can be spent on, is taken for a level minimum within this share of
   a variable's size or unit. */
#define NEAR_BEST 0.05
/* A search may come to rest a little short, so points this near may be the same at any level. */
#define NEAR 0.01

void minima_open(minima *m, const search *searching) {
  const domain *d = &searching->domain;
  store *s = searching->lasting;
  *m = (minima){.domain = d, .search = searching};
  if (!has_episodes(&searching->settings)) return;
  m->room = (int)clamp(ROOM / (double)d->n, 2, MOST_MINIMA);
  store_int(s, "minima.count", &m->count, 0, 0, m->room);
  store_int(s, "minima.of_best", &m->of_best, 0, 0, m->count);
  m->points = store_reals(s, "minima.points", (size_t)m->room * d->n);
  m->values = store_reals(s, "minima.values", (size_t)m->room);
  m->times = store_ints(s, "minima.times", (size_t)m->room);
}

double minima_level(const minima *m, double value) {
  const search *s = m->search;
  const double tolerance = s->settings.tolerance;
  const double fall = decrease_so_far(s);
  return LEVEL * tolerance * (fabs(value) + TRACE * fall) + LEVEL_UNDER_NOISE * s->noise.scatter;
}

/* The largest difference in any variable, as a share of its size. A search from the answer may have
   taken what rounding left of a zero for that. */
static double apart(const minima *m, int k, const double *x) {
  const domain *d = m->domain;
  const double *other = minimum_at(m, k);
  double most = 0;
  for (size_t j = 0; j < d->whole.count; j++)
    if (x[d->whole.index[j]] != other[d->whole.index[j]]) return INFINITY;
  for (size_t i = 0; i < d->n; i++) {
    const double first =
        fmax(first_size(m->search, i), TRACE * m->search->typical_size * unit_of(d, i));
    const double size = size_at(m->search, i, x[i]) + fmin(first, unit_of(d, i));
    if (x[i] != other[i]) most = fmax(most, fabs(x[i] - other[i]) / size);
  }
  return most;
}

int minima_nearest(const minima *m, const double *x, double value) {
  int nearest = NONE;
  double least = INFINITY;
  for (int k = 0; k < m->count; k++) {
    const double distance = apart(m, k, x);
    if (distance > NEAR && fabs(m->values[k] - value) > minima_level(m, value)) continue;
    if (distance < least) nearest = k;
    least = fmin(least, distance);
  }
  return nearest;
}

static int highest(const minima *m) {
  int at = 0;
  for (int k = 1; k < m->count; k++)
    if (m->values[k] >= m->values[at]) at = k;
  return at;
}

void minima_add(minima *m, int k, const double *x, double value) {
  if (m->room == 0 || !isfinite(value)) return;
  if (k == NONE) {
    if (m->count == m->room && !(value < m->values[highest(m)])) return;
    k = m->count < m->room ? m->count++ : highest(m);
    m->times[k] = 0;
  }
  if (m->times[k]++ > 0 && !(value < m->values[k])) return;
  m->values[k] = value;
  vector_copy(&m->domain->machine, m->points + (size_t)k * m->domain->n, x, m->domain->n);
}

void minima_match_best(minima *m) {
  const search *s = m->search;
  const int k = minima_nearest(m, s->answer->point, s->answer->value);
  const int is_same =
      k != NONE && (s->noise.scatter > 0 || apart(m, k, s->answer->point) <= NEAR_BEST);
  m->of_best = is_same ? k + 1 : 0;
}
