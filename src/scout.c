#include "scout.h"

#define MOST_ROUNDS 8
#define LONGEST_HOLD 1000
/* A kink has ceased to rule once the rise for unit distance has changed by this factor. */
#define BEND 1.5

typedef enum { PROBING, SEARCHING, CLIMBING } scout_phase;

void scout_open(scout *c, store *s) {
  store_int(s, "scout.phase", &c->phase, PROBING, PROBING, CLIMBING);
  store_int(s, "scout.rounds", &c->rounds, 0, 0, MOST_ROUNDS);
  store_real(s, "scout.distance", &c->distance, 0);
  store_real(s, "scout.steepness", &c->steepness, 0);
  store_real(s, "scout.first_rate", &c->first_rate, 0);
  store_real(s, "scout.toll", &c->toll, 0);
  store_real(s, "scout.last_rate", &c->last_rate, 0);
}

static double probe_distance(const scout *c, const search *s) {
  return fmax(1e-7 * survey_radius(&s->survey, s->run), s->survey.reach) * pow(30, c->rounds);
}

/* Until the walk begins, its `previous` holds the direction of descent. */
void scout_propose(const scout *c, const walk *w, search *s) {
  run *r = s->run;
  batch *b = &r->batch;
  if (c->phase == PROBING) {
    const double scale = probe_distance(c, s) / direction_length(&r->sampler, &r->domain);
    draw_directions(&r->sampler, b);
    for (int k = 0; k < b->directions; k++) {
      batch_add(b, k, scale);
      batch_add(b, k, -scale);
    }
    b->in_subspace = 1;
    return;
  }
  vector_copy(&r->domain.machine, batch_line(b), w->previous, r->domain.n);
  if (c->phase == SEARCHING)
    line_propose(&s->line, r);
  else
    batch_add(b, 0, c->distance);
}

static stage_outcome begin_walk(walk *w, search *s, double length, double hold) {
  walk_begin(w, s, length, hold);
  return PAUSED;
}

static double slope(const scout *c, const search *s, int k) {
  const double *v = s->run->batch.values + 2 * k;
  return walk_slope(v[0], s->run->value, v[1], probe_distance(c, s));
}

static stage_outcome take_probes(scout *c, walk *w, search *s) {
  run *r = s->run;
  const batch *b = &r->batch;
  const double distance = probe_distance(c, s), radius = survey_radius(&s->survey, r);
  int flat = 1;
  for (int j = 0; j < b->count; j++) flat &= b->values[j] == r->value;
  if (flat) return ++c->rounds == MOST_ROUNDS ? STALLED : GOING;
  for (int k = 0; k < b->directions; k++) c->steepness = hypot(c->steepness, slope(c, s, k));
  /* With `prox` the line leaves the feasible set, so its minimum says little. */
  if (c->steepness == 0 || r->settings.has_prox)
    return begin_walk(w, s, fmax(0.1 * s->survey.size, distance), 0);
  const double size = direction_length(&r->sampler, &r->domain);
  vector_fill(w->previous, 0, r->domain.n);
  for (int k = 0; k < b->directions; k++)
    batch_move(b, k, -slope(c, s, k) / (c->steepness * size), w->previous);
  const double first = fmax(0.1 * s->survey.size, distance);
  line_begin(&s->line, r, (line_request){-c->steepness, first, fmin(distance, 1e-10 * radius), 0});
  c->phase = SEARCHING;
  return GOING;
}

static stage_outcome take_line(scout *c, walk *w, search *s) {
  run *r = s->run;
  if (!line_take(&s->line, r)) return GOING;
  if (r->value - s->line.best.value > survey_clear_change(&s->survey, r)) {
    line_move(&s->line, r);
    return begin_walk(w, s, fmax(s->line.best.t, s->survey.reach), 0);
  }
  if (s->survey.reach > 0) return begin_walk(w, s, s->survey.reach, 0);
  c->phase = CLIMBING;
  c->distance = 1e-4 * survey_radius(&s->survey, r);
  return GOING;
}

/* The start is on a kink, such as an L1 penalty at zero, where every step loses more than it gains.
   But k random steps lose as sqrt(k) and gain as k. So find how far the kink rules, and hold the
   length that gets there in the number of steps that breaks even. */
static stage_outcome take_rung(scout *c, walk *w, search *s) {
  const run *r = s->run;
  const double rate = (r->batch.values[0] - r->value) / c->distance + c->steepness;
  if (c->first_rate == 0) c->first_rate = rate;
  const double bent = BEND * c->first_rate;
  if (rate < bent && rate > c->first_rate / BEND && c->distance < survey_radius(&s->survey, r)) {
    c->last_rate = rate;
    c->distance *= 2;
    return GOING;
  }
  if (rate >= bent && c->last_rate > 0)
    c->distance *= (1 + (bent - c->last_rate) / (rate - c->last_rate)) / 2;
  c->toll = c->first_rate * c->distance;
  const double odds = c->first_rate / c->steepness;
  const double hold = isfinite(odds) ? ceil(clamp(odds * odds, 1, LONGEST_HOLD)) : 1;
  return begin_walk(w, s, c->distance / sqrt(hold), hold);
}

stage_outcome scout_take(scout *c, walk *w, search *s) {
  if (c->phase == PROBING) return take_probes(c, w, s);
  return c->phase == SEARCHING ? take_line(c, w, s) : take_rung(c, w, s);
}
