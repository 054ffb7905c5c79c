/* Finds a new point to start from: one of the user's, a hop from the best one in a few variables,
   or a draw from the whole box. Where chance finds only known points, a census takes over. */
#include "outer/integer/census.h"

/* One start in so many is drawn from the whole box. */
#define FAR_SHARE 0.25
/* Each further variable joins a hop with this chance. */
#define JOINING 0.6
/* The shortest hop of a variable that is not whole, as a share of its reach. */
#define SHORTEST_HOP 0.01
/* For one batch: the hops that are drawn, and then the points of the census that are looked at. */
#define DRAWS 16
#define CENSUS_STEPS 1024
/* What a vain call of the constraints counts for among those. */
#define STEPS_FOR_CONSTRAINT 8
/* Batches in a row that may bring no new point. Without bounds, hops lengthen with them. */
#define MOST_BARREN 256
/* Under noise the next epoch tries again. */
#define BARREN_UNDER_NOISE 4
/* A call may fail by chance, so a finished census goes round once more for the points that did.
   Once one of those has had a value after all, it takes so many rounds in vain to end it. */
#define VAIN_RECOUNTS 8

typedef struct {
  int barren;
  /* The census's next point, and whether it has none left; and the same after the batch. */
  double *counted, *counted_after_batch;
  int has_census, is_counted, is_counted_after_batch;
  /* Whether this round is a recount, whether it has found a failed point, and how many more may
     follow it. */
  int is_recount, has_retried, recounts_left;
} hopper;

static void open_fields(hopper *p, lattice *own) {
  store *st = store_within(own->search->store, "hop.");
  const size_t n = census_suits(own) ? own->search->domain.n : 0;
  store_int(st, "barren", &p->barren, 0, 0, MOST_BARREN);
  p->counted = store_reals(st, "counted", n);
  p->counted_after_batch = store_reals(st, "counted_after_batch", n);
  store_int(st, "has_census", &p->has_census, 0, 0, n > 0);
  store_flag(st, "is_counted", &p->is_counted);
  store_flag(st, "is_counted_after_batch", &p->is_counted_after_batch);
  store_flag(st, "is_recount", &p->is_recount);
  store_flag(st, "has_retried", &p->has_retried);
  store_int(st, "recounts_left", &p->recounts_left, 1, 0, VAIN_RECOUNTS);
}

static int begin(hopper *p, lattice *own, int kind) {
  (void)kind;
  p->barren = 0;
  if (p->has_census || !census_suits(own)) return GOING;
  census_begin(own, p->counted);
  p->has_census = 1;
  return GOING;
}

static double next_share(uint64_t *key) { return scrambled_share((*key)++); }

static int is_bounded(const lattice *own, size_t i) {
  return isfinite(own->whole->upper[i] - own->whole->lower[i]);
}

/* Lengths are even in their logarithm, so that any range is searched at every scale. */
static double hopped(const hopper *p, const lattice *own, size_t i, uint64_t *key) {
  const double from = own->centre[i],
               reach = reach_of(own, i) * (is_bounded(own, i) ? 1 : 1 + p->barren);
  const double shortest = own->is_whole[i] ? 1 : SHORTEST_HOP * reach;
  const double length = shortest * pow(reach / shortest, next_share(key));
  const double move = next_share(key) < 0.5 ? length : -length,
               to = allowed_value(own, i, from + move);
  return to != from ? to : allowed_value(own, i, from - move);
}

static double drawn(const lattice *own, size_t i, uint64_t *key) {
  const double reach = reach_of(own, i), share = next_share(key);
  if (!is_bounded(own, i)) return allowed_value(own, i, own->centre[i] + (4 * share - 2) * reach);
  const double half = own->is_whole[i] ? 0.5 : 0;
  return allowed_value(own, i, own->whole->lower[i] - half + share * (reach + 2 * half));
}

static void draw_start(const hopper *p, const lattice *own, uint64_t *key, double *x) {
  const domain *d = &own->search->domain;
  if (next_share(key) < FAR_SHARE) {
    for (size_t i = 0; i < d->n; i++) x[i] = drawn(own, i, key);
    return;
  }
  vector_copy(&d->machine, x, own->centre, d->n);
  for (int moved = 0; moved < 2 || next_share(key) < JOINING; moved++) {
    const double share = next_share(key);
    const size_t i = moved == 0 ? own->whole->index[(size_t)(share * (double)own->whole->count)]
                                : (size_t)(share * (double)d->n);
    if (reach_of(own, i) > 0) x[i] = hopped(p, own, i, key);
  }
}

/* Drops a known point that has failed. */
static int has_new_point(shortlist *l) {
  if (l->fresh == 0) shortlist_begin(l);
  return l->fresh > 0;
}

/* Under noise no point is ever known. */
static int counts(const hopper *p, const lattice *own) { return p->has_census && !own->is_noisy; }

static void count_on(hopper *p, lattice *own) {
  const domain *d = &own->search->domain;
  double *x = p->counted_after_batch;
  vector_copy(&d->machine, x, p->counted, d->n);
  p->is_counted_after_batch = p->is_counted;
  own->list.retries = p->is_recount ? RETRY_FAILED : RETRY_NONE;
  for (int step = 0; step < CENSUS_STEPS && !p->is_counted_after_batch; step++) {
    if (has_new_point(&own->list)) return;
    vector_copy(&d->machine, shortlist_next(&own->list), x, d->n);
    if (census_allows(own, x) && shortlist_offer(&own->list, -INFINITY) == BREAKS_CONSTRAINT)
      step += STEPS_FOR_CONSTRAINT;
    p->is_counted_after_batch = !census_advance(own, x);
  }
}

static int draws(const lattice *own) {
  const settings *set = &own->search->settings;
  return set->global || set->start_count == 0 || !own->has_neighbour;
}

static void propose(hopper *p, lattice *own) {
  if (next_start(own->outer)) {
    vector_copy(&own->search->domain.machine, shortlist_next(&own->list), next_start(own->outer),
                own->search->domain.n);
    offer_repaired(own, INFINITY);
  }
  if (next_start(own->outer) || !draws(own)) return;
  uint64_t key = generator_key(&own->search->generator);
  for (int draw = 0;
       draw < DRAWS && !(counts(p, own) && p->is_recount) && !has_new_point(&own->list); draw++) {
    draw_start(p, own, &key, shortlist_next(&own->list));
    offer_repaired(own, own->is_noisy ? INFINITY : -INFINITY);
  }
  if (counts(p, own)) count_on(p, own);
}

static stage_outcome take_start(lattice *own) {
  const shortlist *l = &own->list;
  if (l->count == 0 || !isfinite(l->values[0])) return GOING;
  move_centre(own, shortlist_point(l, 0), l->values[0]);
  return DONE;
}

static int begins_recount(hopper *p, const lattice *own) {
  const search *s = own->search;
  const int has_failures = p->is_recount ? p->has_retried : own->outer->run->gate.not_finite > 0;
  if (!has_failures || p->recounts_left == 0 || s->settings.noise == 0) return 0;
  census_begin(own, p->counted);
  p->recounts_left--;
  p->is_recount = 1;
  p->is_counted = p->has_retried = 0;
  return 1;
}

static int take(hopper *p, lattice *own) {
  const shortlist *l = &own->list;
  if (next_start(own->outer)) {
    own->outer->run->starts_taken++;
    return take_start(own);
  }
  if (!draws(own)) return NO_START;
  if (counts(p, own)) {
    vector_copy(&own->search->domain.machine, p->counted, p->counted_after_batch,
                own->search->domain.n);
    p->is_counted = p->is_counted_after_batch;
  }
  if (l->count > 0 && !l->is_known[0]) {
    p->barren = 0;
    p->has_retried = p->is_recount;
    if (p->is_recount && isfinite(l->values[0])) p->recounts_left = VAIN_RECOUNTS;
    return take_start(own);
  }
  if (counts(p, own) && p->is_counted) return begins_recount(p, own) ? GOING : EXHAUSTED;
  if (counts(p, own) && p->is_recount) return GOING;
  return ++p->barren < (own->is_noisy ? BARREN_UNDER_NOISE : MOST_BARREN) ? GOING : STUCK;
}

DEFINE_STAGE(hop, STAGE_GLOBAL_RESTART, hopper, open_fields, begin, propose, take, go_on_at_once);
