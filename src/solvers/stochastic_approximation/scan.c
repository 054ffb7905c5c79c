#include "solvers/stochastic_approximation/scan.h"

#include <limits.h>

/* A scan takes about six calls for each variable, so it waits until there have been so many. */
#define CALLS_BEFORE 20
/* Uneven scales would have held the steps up. So it waits twice as long whenever the values have
   clearly fallen since this share of its wait. */
#define EARLIER_SHARE 0.3
/* The second difference that is sought, in standard deviations of the noise. */
#define CLEAR_SECOND_DIFFERENCE 3
/* Distances change by this ratio, so many times at most. */
#define RATIO 4.0
#define MOST_RUNGS 16
#define FINISHED INT_MAX
/* A width that is within this factor of the usual one may be right, and the rest move to there. */
#define LATITUDE 2
/* Noise hides a second difference that is too low. So one that the distances foretell is at least
   this share of what it was taken to be. */
#define LEAST_FORETOLD 0.1
/* Where calls fail by chance, a rung that fails is tried again, but not for ever: it may be a
   wall. */
#define RETRIED 0.9
/* The pairs of a batch, beside which is the iterate. */
#define MOST_PAIRS 7

static size_t scanned(const search *s) { return s->domain.n <= MOST_SHAPED ? s->domain.n : 0; }

void scan_open(scan *t, search *s) {
  t->distance = store_reals(s->store, "scan.distance", scanned(s));
  t->rungs = store_ints(s->store, "scan.rungs", scanned(s));
  store_real(s->store, "scan.second_difference", &t->second_difference, 0);
  store_real(s->store, "scan.level", &t->level, 0);
  store_real(s->store, "scan.due_after", &t->due_after, 0);
  store_real(s->store, "scan.earlier", &t->earlier, 0);
}

void scan_schedule(scan *t, const search *s) {
  t->due_after = scanned(s) > 0 ? CALLS_BEFORE * (double)s->domain.n : INFINITY;
  t->earlier = -INFINITY;
}

int scan_is_due(scan *t, const taming *values, double calls) {
  if (calls < EARLIER_SHARE * t->due_after) t->earlier = values->level;
  if (calls < t->due_after) return 0;
  const int is_falling = values->level < t->earlier - sqrt(values->low_square);
  t->due_after = is_falling ? 2 * t->due_after : INFINITY;
  t->earlier = values->level;
  return !is_falling;
}

void scan_begin(scan *t, const spread *w, const search *s, double second_difference) {
  t->second_difference = second_difference;
  t->level = fmax(second_difference, CLEAR_SECOND_DIFFERENCE * s->noise.scatter);
  for (size_t i = 0; i < scanned(s); i++) {
    t->distance[i] = w->width[i] * sqrt((double)s->domain.n * t->level / second_difference);
    t->rungs[i] = t->distance[i] > 0 ? 0 : FINISHED;
  }
}

static size_t next_open(const scan *t, const search *s, size_t i) {
  while (i < scanned(s) && t->rungs[i] == FINISHED) i++;
  return i;
}

void scan_propose(const scan *t, search *s) {
  batch *b = &s->batch;
  const size_t n = s->domain.n;
  const int most = (int)fmin(fmax(MOST_PAIRS, (s->settings.width - 1) / 2), b->most_columns);
  b->basis = BASIS_DENSE;
  b->columns = 0;
  batch_add(b, NONE, 0);
  for (size_t i = next_open(t, s, 0); i < n && b->columns < most; i = next_open(t, s, i + 1)) {
    double *move = b->dense + (size_t)b->columns * n;
    vector_fill(move, 0, n);
    move[i] = t->distance[i];
    batch_add(b, b->columns, 1);
    batch_add(b, b->columns++, -1);
  }
  b->directions = b->columns;
  b->sharing = b->count;
}

/* A ladder ends where it would turn back. A parabola then places the distance between its rungs. */
static void climb(scan *t, const search *s, size_t i, double second_difference) {
  const double share = sqrt(t->level / second_difference),
               room = upper_of(&s->domain, i) - lower_of(&s->domain, i);
  const int rungs = t->rungs[i], way = !(second_difference < t->level * RATIO * RATIO)
                                           ? -1
                                           : second_difference < t->level;
  if (way == 0 || way * rungs < 0) {
    t->distance[i] *= share >= 1 / RATIO ? fmin(share, RATIO) : 1 / RATIO;
  } else if (fabs((double)rungs) >= MOST_RUNGS || (way > 0 && t->distance[i] >= room)) {
    t->distance[i] = 0;
  } else {
    t->distance[i] *= pow(RATIO, way);
    t->rungs[i] += way;
    return;
  }
  t->rungs[i] = FINISHED;
}

static double log_misfit(const scan *t, const spread *w, size_t i) {
  return log(t->distance[i] / w->width[i]);
}

/* Each variable foretells a share (width / distance)^2 of the level, and their sum is kept. */
static void correct(scan *t, const spread *w, const search *s) {
  double usual = 0, found = 0, before = 0, after = 0;
  for (size_t i = 0; i < scanned(s); i++)
    if (t->distance[i] > 0) usual += (log_misfit(t, w, i) - usual) / ++found;
  for (size_t i = 0; i < scanned(s); i++) {
    if (!(t->distance[i] > 0)) continue;
    const double misfit = log_misfit(t, w, i) - usual;
    const double left = spread_has_shape(s) ? clamp(misfit, -log(LATITUDE), log(LATITUDE)) : misfit;
    before += exp(-2 * misfit);
    after += exp(-2 * left);
    t->distance[i] = w->width[i] * exp(misfit - left);
  }
  const double least = LEAST_FORETOLD * t->second_difference / t->level * exp(2 * usual);
  const double factor = found > 0 ? sqrt(fmax(before, least) / after) : 1;
  for (size_t i = 0; i < scanned(s); i++)
    spread_set_width(w, s, i, factor * (t->distance[i] > 0 ? t->distance[i] : w->width[i]));
}

int scan_take(scan *t, const spread *w, const search *s, int retries_failures) {
  const batch *b = &s->batch;
  size_t i = next_open(t, s, 0);
  for (int k = 0; k < b->directions && i < scanned(s); k++, i = next_open(t, s, i + 1)) {
    const double second_difference =
        b->values[1 + 2 * k] / 2 + b->values[2 + 2 * k] / 2 - b->values[0];
    const int is_retried = retries_failures && scrambled_share((uint64_t)s->calls + i) < RETRIED;
    if (isfinite(second_difference) || !is_retried) climb(t, s, i, fabs(second_difference));
  }
  if (next_open(t, s, 0) < scanned(s)) return 0;
  correct(t, w, s);
  return 1;
}
