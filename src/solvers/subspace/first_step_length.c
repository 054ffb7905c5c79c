/* Finds the length of the first random steps, whatever the scale of the variables. */
#include "probes/slopes.h"
#include "solvers/subspace/state.h"

/* Probes start at the usual width of a difference, and on a flat start widen by this ratio. */
#define FIRST_DISTANCE 1e-7
#define WIDENING 30
#define MOST_ROUNDS 8
/* Relative to the variables: the shortest step of the line search, and the first rung up a kink. */
#define SHORTEST_STEP 1e-10
#define FIRST_RUNG 1e-4
#define LONGEST_HOLD 1000
/* A kink has ceased to rule once the rise for unit distance has changed by this factor. */
#define BEND 1.5

typedef enum { PROBING, SEARCHING, CLIMBING } first_step_phase;

typedef struct {
  int phase, rounds;
  double distance;
  /* The norm of the slopes, and on a kink the rise for unit distance, near and at the last rung. */
  double steepness, first_rate, last_rate;
} first_step;

static void open_fields(first_step *c, subspaces *own) {
  store *st = own->search->store;
  store_int(st, "first_step.phase", &c->phase, PROBING, PROBING, CLIMBING);
  store_int(st, "first_step.rounds", &c->rounds, 0, 0, MOST_ROUNDS);
  store_real(st, "first_step.distance", &c->distance, 0);
  store_real(st, "first_step.steepness", &c->steepness, 0);
  store_real(st, "first_step.first_rate", &c->first_rate, 0);
  store_real(st, "first_step.last_rate", &c->last_rate, 0);
}

static double probe_distance(const first_step *c, const subspaces *own) {
  return fmax(FIRST_DISTANCE * typical_radius(own->search), own->search->noise.reach) *
         pow(WIDENING, c->rounds);
}

/* The workspace holds the direction of descent. */
static void propose(const first_step *c, subspaces *own) {
  search *s = own->search;
  batch *b = &s->batch;
  if (c->phase == PROBING) {
    const double scale = probe_distance(c, own) / direction_length(&s->sampler, &s->domain);
    draw_for_random_step(own);
    for (int k = 0; k < b->directions; k++) {
      batch_add(b, k, scale);
      batch_add(b, k, -scale);
    }
    b->in_subspace = 1;
    return;
  }
  vector_copy(&s->domain.machine, batch_line(b), own->workspace, s->domain.n);
  if (c->phase == SEARCHING)
    line_propose(&own->line, s);
  else
    batch_add(b, 0, c->distance);
}

static stage_outcome settle_on(subspaces *own, double length, double hold) {
  own->search->step_length = length;
  own->hold = hold;
  return DONE;
}

static double slope(const first_step *c, const subspaces *own, int k) {
  const double *v = own->search->batch.values + 2 * k;
  return central_slope(v[0], own->search->value, v[1], probe_distance(c, own));
}

static stage_outcome take_probes(first_step *c, subspaces *own) {
  search *s = own->search;
  const batch *b = &s->batch;
  const double distance = probe_distance(c, own), radius = typical_radius(s);
  int flat = 1;
  for (int j = 0; j < b->count; j++) flat &= b->values[j] == s->value;
  if (flat) return ++c->rounds == MOST_ROUNDS ? FLAT : GOING;
  for (int k = 0; k < b->directions; k++) c->steepness = hypot(c->steepness, slope(c, own, k));
  /* With `prox` the line leaves the feasible set, so its minimum says little. */
  if (c->steepness == 0 || s->settings.has_prox)
    return settle_on(own, fmax(FIRST_STEP * s->typical_size, distance), 0);
  const double size = direction_length(&s->sampler, &s->domain);
  vector_fill(own->workspace, 0, s->domain.n);
  for (int k = 0; k < b->directions; k++)
    batch_move(b, k, -slope(c, own, k) / (c->steepness * size), own->workspace);
  const double first = fmax(FIRST_STEP * s->typical_size, distance);
  line_begin(&own->line, s,
             (line_request){-c->steepness, first, fmin(distance, SHORTEST_STEP * radius), 0, 0});
  c->phase = SEARCHING;
  return GOING;
}

static stage_outcome take_line(first_step *c, subspaces *own) {
  search *s = own->search;
  if (!line_take(&own->line, s)) return GOING;
  if (s->value - own->line.best.value > noise_clear_change(s)) {
    line_move(&own->line, s);
    return settle_on(own, fmax(own->line.best.t, s->noise.reach), 0);
  }
  if (s->noise.reach > 0) return settle_on(own, s->noise.reach, 0);
  c->phase = CLIMBING;
  c->distance = FIRST_RUNG * typical_radius(s);
  return GOING;
}

/* The start is on a kink, such as an L1 penalty at zero, where every step loses more than it gains.
   But k random steps lose as sqrt(k) and gain as k. So find how far the kink rules, and hold the
   length that gets there in the number of steps that breaks even. */
static stage_outcome take_rung(first_step *c, subspaces *own) {
  const search *s = own->search;
  const double rate = (s->batch.values[0] - s->value) / c->distance + c->steepness;
  if (c->first_rate == 0) c->first_rate = rate;
  const double bent = BEND * c->first_rate;
  if (rate < bent && rate > c->first_rate / BEND && c->distance < typical_radius(s)) {
    c->last_rate = rate;
    c->distance *= 2;
    return GOING;
  }
  if (rate >= bent && c->last_rate > 0)
    c->distance *= (1 + (bent - c->last_rate) / (rate - c->last_rate)) / 2;
  const double odds = c->first_rate / c->steepness;
  const double hold = isfinite(odds) ? ceil(clamp(odds * odds, 1, LONGEST_HOLD)) : 1;
  settle_on(own, c->distance / sqrt(hold), hold);
  /* A loss cannot fall by more than its value, so a higher cost of leaving the kink is never won
     back. */
  return c->first_rate * c->distance > fabs(s->value) ? ON_COSTLY_KINK : DONE;
}

static int take(first_step *c, subspaces *own) {
  if (c->phase == PROBING) return take_probes(c, own);
  return c->phase == SEARCHING ? take_line(c, own) : take_rung(c, own);
}

DEFINE_STAGE(first_step_length, STAGE_FIRST_STEP, first_step, open_fields, begin_at_once, propose,
             take, go_on_at_once);
