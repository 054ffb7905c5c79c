#include "auto/averaging/scan.h"

#include <limits.h>

/* A scan takes about six calls for each variable, so it waits until there have been so many. */
#define CALLS_BEFORE 20
/* The rise that is sought, in standard deviations of the noise. */
#define CLEAR_RISE 3
/* Distances change by this ratio, so many times at most. */
#define RATIO 4.0
#define MOST_RUNGS 16
#define FINISHED INT_MAX
/* A width that is within this factor of the usual one may be right, and the rest move to there. */
#define LEEWAY 2
/* Noise hides a rise that is too low. So one that the distances foretell is at least this share of
   what it was taken to be. */
#define LEAST_FORETOLD 0.1
/* Where calls fail by chance, a rung that fails is tried again, but not for ever: it may be a wall.
 */
#define RETRIED 0.9
/* The pairs of a batch, beside which is the iterate. */
#define MOST_PAIRS 7

static size_t scanned(const run *r) { return r->domain.n <= MOST_SHAPED ? r->domain.n : 0; }

double scan_due_after(const run *r) {
  return scanned(r) > 0 ? CALLS_BEFORE * (double)r->domain.n : INFINITY;
}

void scan_open(scan *s, run *r) {
  s->distance = store_reals(r->store, "scan.distance", scanned(r));
  s->rungs = store_ints(r->store, "scan.rungs", scanned(r));
  store_real(r->store, "scan.rise", &s->rise, 0);
  store_real(r->store, "scan.level", &s->level, 0);
}

void scan_begin(scan *s, const spread *w, const run *r, double rise) {
  s->rise = rise;
  s->level = fmax(rise, CLEAR_RISE * r->gate.scatter);
  for (size_t i = 0; i < scanned(r); i++) {
    s->distance[i] = w->width[i] * sqrt((double)r->domain.n * s->level / rise);
    s->rungs[i] = s->distance[i] > 0 ? 0 : FINISHED;
  }
}

static size_t next_open(const scan *s, const run *r, size_t i) {
  while (i < scanned(r) && s->rungs[i] == FINISHED) i++;
  return i;
}

void scan_propose(const scan *s, run *r) {
  batch *b = &r->batch;
  const size_t n = r->domain.n;
  const int most = (int)fmin(fmax(MOST_PAIRS, (r->settings.width - 1) / 2), b->most_columns);
  b->basis = BASIS_DENSE;
  b->columns = 0;
  batch_add(b, NONE, 0);
  for (size_t i = next_open(s, r, 0); i < n && b->columns < most; i = next_open(s, r, i + 1)) {
    double *move = b->dense + (size_t)b->columns * n;
    vector_fill(move, 0, n);
    move[i] = s->distance[i];
    batch_add(b, b->columns, 1);
    batch_add(b, b->columns++, -1);
  }
  b->directions = b->columns;
  b->sharing = b->count;
}

/* A ladder ends where it would turn back. A parabola then places the distance between its rungs. */
static void climb(scan *s, const run *r, size_t i, double rise) {
  const double share = sqrt(s->level / rise),
               room = upper_of(&r->domain, i) - lower_of(&r->domain, i);
  const int rungs = s->rungs[i], way = !(rise < s->level * RATIO * RATIO) ? -1 : rise < s->level;
  if (way == 0 || way * rungs < 0) {
    s->distance[i] *= share >= 1 / RATIO ? fmin(share, RATIO) : 1 / RATIO;
  } else if (fabs((double)rungs) >= MOST_RUNGS || (way > 0 && s->distance[i] >= room)) {
    s->distance[i] = 0;
  } else {
    s->distance[i] *= pow(RATIO, way);
    s->rungs[i] += way;
    return;
  }
  s->rungs[i] = FINISHED;
}

static double log_misfit(const scan *s, const spread *w, size_t i) {
  return log(s->distance[i] / w->width[i]);
}

/* Each variable foretells a share (width / distance)^2 of the level, and their sum is kept. */
static void correct(scan *s, const spread *w, const run *r) {
  double usual = 0, found = 0, before = 0, after = 0;
  for (size_t i = 0; i < scanned(r); i++)
    if (s->distance[i] > 0) usual += (log_misfit(s, w, i) - usual) / ++found;
  for (size_t i = 0; i < scanned(r); i++) {
    if (!(s->distance[i] > 0)) continue;
    const double misfit = log_misfit(s, w, i) - usual;
    const double left = spread_has_shape(r) ? clamp(misfit, -log(LEEWAY), log(LEEWAY)) : misfit;
    before += exp(-2 * misfit);
    after += exp(-2 * left);
    s->distance[i] = w->width[i] * exp(misfit - left);
  }
  const double least = LEAST_FORETOLD * s->rise / s->level * exp(2 * usual);
  const double factor = found > 0 ? sqrt(fmax(before, least) / after) : 1;
  for (size_t i = 0; i < scanned(r); i++)
    spread_set_width(w, r, i, factor * (s->distance[i] > 0 ? s->distance[i] : w->width[i]));
}

int scan_take(scan *s, const spread *w, const run *r, int retries_failures) {
  const batch *b = &r->batch;
  size_t i = next_open(s, r, 0);
  for (int k = 0; k < b->directions && i < scanned(r); k++, i = next_open(s, r, i + 1)) {
    const double rise = b->values[1 + 2 * k] / 2 + b->values[2 + 2 * k] / 2 - b->values[0];
    const int is_retried =
        retries_failures && scrambled_share((uint64_t)r->gate.evaluations + i) < RETRIED;
    if (isfinite(rise) || !is_retried) climb(s, r, i, fabs(rise));
  }
  if (next_open(s, r, 0) < scanned(r)) return 0;
  correct(s, w, r);
  return 1;
}
