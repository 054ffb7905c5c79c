#include "outer/integer/shortlist.h"

void shortlist_open(shortlist *l, store *st, search *s) {
  l->search = s;
  l->room = (int)fmin(s->batch.most_columns, s->batch.most_probes);
  memo_open(&l->memo, st);
  st = store_within(st, "list.");
  store_int(st, "count", &l->count, 0, 0, l->room);
  l->keys = store_reals(st, "keys", (size_t)l->room);
  l->values = store_reals(st, "values", (size_t)l->room);
  l->is_known = store_ints(st, "is_known", (size_t)l->room);
  store_real(st, "replicates", &l->replicates, 1);
  store_real(st, "made", &l->made, 0);
  store_real(st, "finite_calls", &l->finite_calls, 0);
  store_real(st, "first_seed", &l->first_seed, 0);
  store_int(st, "retries", &l->retries, RETRY_NONE, RETRY_NONE, RETRY_ALL);
  store_flag(st, "is_thorough", &l->is_thorough);
}

void shortlist_begin(shortlist *l) { l->count = l->fresh = 0; }

double *shortlist_point(const shortlist *l, int k) {
  return l->search->batch.dense + (size_t)k * l->search->domain.n;
}

double *shortlist_next(const shortlist *l) { return shortlist_point(l, l->count); }

static double known_value(const shortlist *l, double key) {
  const double value = memo_value(&l->memo, key);
  return l->retries == RETRY_ALL || (l->retries && value == INFINITY) ? NAN : value;
}

static int is_listed(const shortlist *l, double key) {
  for (int k = 0; k < l->count; k++)
    if (l->keys[k] == key) return 1;
  return 0;
}

offer_outcome shortlist_offer(shortlist *l, double ceiling) {
  search *s = l->search;
  double *x = shortlist_next(l);
  double key = memo_key(x, s->domain.n), value = known_value(l, key);
  if (isnan(value) && s->feasibility.constraints) {
    if (!feasibility_vet(&s->feasibility, &s->batch, l->count, l->is_thorough, s->calls))
      return BREAKS_CONSTRAINT;
    key = memo_key(x, s->domain.n);
    value = known_value(l, key);
  }
  if (isfinite(value) && value > ceiling) return PASSED_OVER;
  const int is_known = l->is_known[l->count] = !isnan(value) || is_listed(l, key);
  l->keys[l->count] = key;
  l->values[l->count++] = value;
  l->fresh += !is_known;
  return LISTED;
}

int shortlist_is_full(const shortlist *l, int wanted) {
  return l->count == l->room || l->fresh >= (l->replicates > 1 ? 1 : wanted);
}

void shortlist_propose(const shortlist *l) {
  batch *b = &l->search->batch;
  b->basis = BASIS_POINTS;
  b->columns = b->directions = l->count;
  b->is_vetted = 1;
  if (l->first_seed > 0) b->first_seed = l->first_seed + l->made;
  for (int k = 0; k < l->count; k++)
    for (double call = l->made; !l->is_known[k] && call < l->replicates; call++) {
      if (b->count == b->most_probes) return;
      batch_add(b, k, 1);
    }
}

/* A call that fails is left out of a mean, as it is in the gate's tally. */
static void add_call(shortlist *l, int k, double value) {
  if (l->finite_calls == 0) l->values[k] = value;
  if (isfinite(value)) l->values[k] += (value - l->values[k]) / ++l->finite_calls;
}

static void compare_with_memo(const shortlist *l, int k) {
  const double before = l->retries ? memo_value(&l->memo, l->keys[k]) : NAN;
  if (isfinite(before) && is_another_draw(l->values[k], before))
    noise_heed_events(l->search, fabs(l->values[k] - before) / sqrt(FEWEST_REPLICATES));
}

int shortlist_take(shortlist *l) {
  const batch *b = &l->search->batch;
  for (int j = 0; j < b->count; j++) {
    const int k = b->direction[j];
    if (k == NONE) continue;
    add_call(l, k, b->values[j]);
    if (++l->made < l->replicates) continue;
    compare_with_memo(l, k);
    memo_keep(&l->memo, l->keys[k], l->values[k]);
    for (int twin = k + 1; twin < l->count; twin++)
      if (l->keys[twin] == l->keys[k]) l->values[twin] = l->values[k];
    l->made = l->finite_calls = 0;
  }
  return l->made == 0;
}

int shortlist_lowest(const shortlist *l) {
  int lowest = NONE;
  for (int k = 0; k < l->count; k++)
    if (l->values[k] < (lowest == NONE ? INFINITY : l->values[lowest])) lowest = k;
  return lowest;
}
