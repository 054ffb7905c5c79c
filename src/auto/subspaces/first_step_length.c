/* Finds the length of the first random steps, whatever the scale of the variables. */
#include "auto/subspaces/room.h"
#include "probes/slopes.h"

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

static void open_fields(void *self, subspaces *s) {
  first_step *c = self;
  store *st = s->run->store;
  store_int(st, "first_step.phase", &c->phase, PROBING, PROBING, CLIMBING);
  store_int(st, "first_step.rounds", &c->rounds, 0, 0, MOST_ROUNDS);
  store_real(st, "first_step.distance", &c->distance, 0);
  store_real(st, "first_step.steepness", &c->steepness, 0);
  store_real(st, "first_step.first_rate", &c->first_rate, 0);
  store_real(st, "first_step.last_rate", &c->last_rate, 0);
}

static double probe_distance(const first_step *c, const subspaces *s) {
  return fmax(FIRST_DISTANCE * typical_radius(&s->shared->noise, s->run), s->shared->noise.reach) *
         pow(WIDENING, c->rounds);
}

/* The workspace holds the direction of descent. */
static void propose(void *self, subspaces *s) {
  const first_step *c = self;
  run *r = s->run;
  batch *b = &r->batch;
  if (c->phase == PROBING) {
    const double scale = probe_distance(c, s) / direction_length(&r->sampler, &r->domain);
    draw_for_random_step(s);
    for (int k = 0; k < b->directions; k++) {
      batch_add(b, k, scale);
      batch_add(b, k, -scale);
    }
    b->in_subspace = 1;
    return;
  }
  vector_copy(&r->domain.machine, batch_line(b), s->workspace, r->domain.n);
  if (c->phase == SEARCHING)
    line_propose(&s->line, r);
  else
    batch_add(b, 0, c->distance);
}

static stage_outcome settle_on(subspaces *s, double length, double hold) {
  s->shared->step_length = length;
  s->hold = hold;
  return DONE;
}

static double slope(const first_step *c, const subspaces *s, int k) {
  const double *v = s->run->batch.values + 2 * k;
  return central_slope(v[0], s->run->value, v[1], probe_distance(c, s));
}

static stage_outcome take_probes(first_step *c, subspaces *s) {
  run *r = s->run;
  const batch *b = &r->batch;
  const double distance = probe_distance(c, s), radius = typical_radius(&s->shared->noise, r);
  int flat = 1;
  for (int j = 0; j < b->count; j++) flat &= b->values[j] == r->value;
  if (flat) return ++c->rounds == MOST_ROUNDS ? FLAT : GOING;
  for (int k = 0; k < b->directions; k++) c->steepness = hypot(c->steepness, slope(c, s, k));
  /* With `prox` the line leaves the feasible set, so its minimum says little. */
  if (c->steepness == 0 || r->settings.has_prox)
    return settle_on(s, fmax(FIRST_STEP * s->shared->noise.size, distance), 0);
  const double size = direction_length(&r->sampler, &r->domain);
  vector_fill(s->workspace, 0, r->domain.n);
  for (int k = 0; k < b->directions; k++)
    batch_move(b, k, -slope(c, s, k) / (c->steepness * size), s->workspace);
  const double first = fmax(FIRST_STEP * s->shared->noise.size, distance);
  line_begin(&s->line, r,
             (line_request){-c->steepness, first, fmin(distance, SHORTEST_STEP * radius), 0, 0});
  c->phase = SEARCHING;
  return GOING;
}

static stage_outcome take_line(first_step *c, subspaces *s) {
  run *r = s->run;
  if (!line_take(&s->line, r)) return GOING;
  if (r->value - s->line.best.value > noise_clear_change(&s->shared->noise, r)) {
    line_move(&s->line, r);
    return settle_on(s, fmax(s->line.best.t, s->shared->noise.reach), 0);
  }
  if (s->shared->noise.reach > 0) return settle_on(s, s->shared->noise.reach, 0);
  c->phase = CLIMBING;
  c->distance = FIRST_RUNG * typical_radius(&s->shared->noise, r);
  return GOING;
}

/* The start is on a kink, such as an L1 penalty at zero, where every step loses more than it gains.
   But k random steps lose as sqrt(k) and gain as k. So find how far the kink rules, and hold the
   length that gets there in the number of steps that breaks even. */
static stage_outcome take_rung(first_step *c, subspaces *s) {
  const run *r = s->run;
  const double rate = (r->batch.values[0] - r->value) / c->distance + c->steepness;
  if (c->first_rate == 0) c->first_rate = rate;
  const double bent = BEND * c->first_rate;
  if (rate < bent && rate > c->first_rate / BEND &&
      c->distance < typical_radius(&s->shared->noise, r)) {
    c->last_rate = rate;
    c->distance *= 2;
    return GOING;
  }
  if (rate >= bent && c->last_rate > 0)
    c->distance *= (1 + (bent - c->last_rate) / (rate - c->last_rate)) / 2;
  const double odds = c->first_rate / c->steepness;
  const double hold = isfinite(odds) ? ceil(clamp(odds * odds, 1, LONGEST_HOLD)) : 1;
  settle_on(s, c->distance / sqrt(hold), hold);
  /* A loss cannot fall by more than its value, so a higher cost of leaving the kink is never won
   * back. */
  return c->first_rate * c->distance > fabs(r->value) ? ON_COSTLY_KINK : DONE;
}

static stage_outcome take(void *self, subspaces *s) {
  first_step *c = self;
  if (c->phase == PROBING) return take_probes(c, s);
  return c->phase == SEARCHING ? take_line(c, s) : take_rung(c, s);
}

const stage first_step_length = {
    STAGE_FIRST_STEP, sizeof(first_step), open_fields, NULL, propose, take};
