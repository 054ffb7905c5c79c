#include "outer/multistart/state.h"
#include "search/scales.h"

/* Each point lies at random in its own equal part of the range, so a second scan sees others. */
#define POINTS 32
/* The most variables in one scan. The next goes on from there. */
#define MOST_VARIABLES 50
/* Without bounds, the range is so many wide scales on each side. */
#define REACH 2

typedef struct {
  /* The variable, how many more are to be scanned, and the points of this one that are done. */
  int variable, left, done;
  /* The moves to those, and their values. */
  double *moves, *values;
} scan;

static void open_fields(scan *c, outer *o) {
  const search *s = o->search;
  const int last = (int)s->domain.n - 1;
  store_int(s->lasting, "multistart.scan.variable", &c->variable, last, 0, last);
  store_int(s->lasting, "multistart.scan.left", &c->left, 0, 0, MOST_VARIABLES);
  store_int(s->lasting, "multistart.scan.done", &c->done, 0, 0, POINTS);
  c->moves = store_reals(s->lasting, "multistart.scan.moves", POINTS);
  c->values = store_reals(s->lasting, "multistart.scan.values", POINTS);
}

static void turn_to_next(scan *c, const domain *d) {
  for (size_t tries = 0; tries < d->n; tries++) {
    c->variable = (c->variable + 1) % (int)d->n;
    if (unit_of(d, (size_t)c->variable) > 0) break;
  }
  c->done = 0;
}

static int begin(scan *c, outer *o, int how) {
  const domain *d = &o->search->domain;
  (void)how;
  c->left = (int)smaller_size(free_count(d), MOST_VARIABLES);
  turn_to_next(c, d);
  return GOING;
}

/* The move to the lowest vertex of a parabola through a dip, other than the iterate's own; or 0.
   The points themselves seldom come near enough to the bottom of a narrow well. */
static double deepest_dip(const scan *c) {
  const double *t = c->moves, *v = c->values;
  double move = 0, lowest = INFINITY;
  for (int k = 1; k + 1 < POINTS; k++) {
    if (!(v[k] < v[k - 1] && v[k] < v[k + 1]) || t[k - 1] * t[k + 1] <= 0) continue;
    const double left = (v[k] - v[k - 1]) / (t[k] - t[k - 1]),
                 right = (v[k + 1] - v[k]) / (t[k + 1] - t[k]);
    const double bend = (right - left) / (t[k + 1] - t[k - 1]),
                 vertex = (t[k - 1] + t[k] - left / bend) / 2;
    const double value = v[k] - bend * (t[k] - vertex) * (t[k] - vertex);
    if (!(value < lowest && isfinite(value))) continue;
    lowest = value;
    move = vertex;
  }
  return move;
}

static void propose(const scan *c, outer *o) {
  search *s = o->search;
  batch *b = &s->batch;
  const size_t i = (size_t)c->variable;
  double lower = lower_of(&s->domain, i) - s->x[i], upper = upper_of(&s->domain, i) - s->x[i];
  if (!isfinite(upper - lower)) {
    lower = fmax(lower, -REACH * wide_scale(s, i));
    upper = fmin(upper, REACH * wide_scale(s, i));
  }
  uint64_t key = generator_key(&s->generator);
  b->basis = BASIS_AXES;
  b->columns = b->directions = b->span = 1;
  b->members[0] = c->variable + 1;
  if (c->done == POINTS) batch_add(b, 0, deepest_dip(c));
  for (int k = c->done; k < POINTS && b->count < b->most_probes; k++)
    batch_add(b, 0, lower + (upper - lower) * (k + scrambled_share(key++)) / POINTS);
}

static int take(scan *c, outer *o) {
  search *s = o->search;
  const int has_tried_dip = c->done == POINTS;
  for (int j = 0; j < s->batch.count && c->done < POINTS; j++, c->done++) {
    c->moves[c->done] = s->batch.scale[j];
    c->values[c->done] = s->batch.values[j];
  }
  if (c->done < POINTS || (!has_tried_dip && deepest_dip(c) != 0)) return GOING;
  search_return_to_best(s);
  search_end_iteration(s);
  if (c->left <= 1) return DONE;
  c->left--;
  turn_to_next(c, &s->domain);
  return GOING;
}

DEFINE_STAGE(range_scan, STAGE_RANGE_SCAN, scan, open_fields, begin, propose, take, go_on_at_once);
