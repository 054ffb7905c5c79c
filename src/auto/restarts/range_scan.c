#include "auto/restarts/range_scan.h"

#include "auto/shared/scales.h"

/* Each point lies at random in its own equal part of the range, so a second scan sees others. */
#define POINTS 32
/* The most variables in one scan. The next goes on from there. */
#define MOST_VARIABLES 50
/* Without bounds, the range is so many wide scales on each side. */
#define REACH 2

void range_scan_open(range_scan *c, store *s, size_t n) {
  store_int(s, "scan.variable", &c->variable, (int)n - 1, 0, (int)n - 1);
  store_int(s, "scan.left", &c->left, 0, 0, MOST_VARIABLES);
  store_int(s, "scan.done", &c->done, 0, 0, POINTS);
}

static void turn_to_next(range_scan *c, const domain *d) {
  for (size_t tries = 0; tries < d->n; tries++) {
    c->variable = (c->variable + 1) % (int)d->n;
    if (unit_of(d, (size_t)c->variable) > 0) break;
  }
  c->done = 0;
}

void range_scan_begin(range_scan *c, handover *h) {
  const domain *d = &h->run->domain;
  c->left = (int)smaller_size(free_count(d), MOST_VARIABLES);
  turn_to_next(c, d);
}

void range_scan_propose(const range_scan *c, handover *h) {
  run *r = h->run;
  batch *b = &r->batch;
  const size_t i = (size_t)c->variable;
  double lower = lower_of(&r->domain, i) - r->x[i], upper = upper_of(&r->domain, i) - r->x[i];
  if (!isfinite(upper - lower)) {
    lower = fmax(lower, -REACH * wide_scale(h, i));
    upper = fmin(upper, REACH * wide_scale(h, i));
  }
  uint64_t key = generator_key(&r->generator);
  b->basis = BASIS_AXES;
  b->columns = b->directions = b->span = 1;
  b->members[0] = c->variable + 1;
  for (int k = c->done; k < POINTS && b->count < b->most_probes; k++)
    batch_add(b, 0, lower + (upper - lower) * (k + scrambled_share(key++)) / POINTS);
}

int range_scan_take(range_scan *c, handover *h) {
  run *r = h->run;
  c->done = (int)fmin(c->done + r->batch.count, POINTS);
  if (c->done < POINTS) return 0;
  run_return_to_best(r);
  run_end_iteration(r);
  if (c->left <= 1) return 1;
  c->left--;
  turn_to_next(c, &r->domain);
  return 0;
}
