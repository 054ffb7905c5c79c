#include "auto/restarts/restarts.h"

#include "auto/restarts/range_scan.h"
#include "auto/restarts/schedule.h"
#include "auto/shared/scales.h"

/* The first population, as a multiple of the usual one, and a limit far above any that has room. */
#define FIRST_POPULATION 4
#define MOST_POPULATION 1e4
/* A population starts in this central share of the box. */
#define CENTRAL_SHARE 0.8
/* The shortest hop, as a share of a wide search's spread. */
#define SHORTEST_HOP 0.1
/* Two minima are one if the point this share of the way between them is not above both. It is the
   golden section, which no row of equal minima has one at. A repair of the second share of the way
   counts as higher. */
#define BETWEEN 0.381966
#define MOST_REPAIR 0.05

typedef enum { COMPARING, STARTING, DRAWING, SCANNING_RANGES } restart_phase;

typedef struct {
  int phase;
  /* The minimum that the iterate may be. */
  int candidate;
  schedule schedule;
  range_scan scan;
} episodes;

static void open_fields(void *self, handover *h) {
  episodes *e = self;
  store *st = store_within(h->run->store, "restarts.");
  handover_need_scales(h);
  store_int(st, "phase", &e->phase, DRAWING, COMPARING, SCANNING_RANGES);
  store_int(st, "candidate", &e->candidate, 0, 0, (int)fmax(h->run->minima.count - 1, 0));
  schedule_open(&e->schedule, st);
  range_scan_open(&e->scan, st, h->run->domain.n);
}

static int begin_next(episodes *e, handover *h) {
  run *r = h->run;
  gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  if (h->scouting == SCOUTING) return RESTART_FOR_SCOUTS;
  h->scouting = NOT_SCOUTING;
  r->stage = STAGE_GLOBAL_RESTART;
  h->fits_exactly = 0;
  e->phase = h->starts_taken < r->settings.start_count ? STARTING : DRAWING;
  if (e->phase == DRAWING && !r->settings.global) return RESTARTS_DONE;
  const int kind = e->phase == DRAWING ? (int)schedule_next(&e->schedule, r) : NONE;
  if (kind == EVOLVING) h->population = clamp(2 * h->population, FIRST_POPULATION, MOST_POPULATION);
  if (kind == SCANNING) {
    e->phase = SCANNING_RANGES;
    r->stage = STAGE_RANGE_SCAN;
    range_scan_begin(&e->scan, h);
  } else {
    gate_forget_locally(&r->gate, &r->domain);
  }
  return GOING;
}

static int begin(void *self, handover *h, int how) {
  episodes *e = self;
  run *r = h->run;
  if (how != RESTARTS_AFTER_MINIMUM) return begin_next(e, h);
  run_return_to_best(r);
  const int nearest = minima_nearest(&r->minima, r->x, r->value);
  if (h->scouting == CONFIRMING && nearest != NONE) return begin_next(e, h);
  if (nearest == NONE || minima_is_at(&r->minima, nearest, r->x)) {
    minima_add(&r->minima, nearest, r->x, r->value);
    return begin_next(e, h);
  }
  e->candidate = nearest;
  e->phase = COMPARING;
  r->stage = STAGE_GLOBAL_RESTART;
  return GOING;
}

static void draw_hop(const handover *h, uint64_t key, double *move) {
  const size_t n = h->run->domain.n, surely = (size_t)(scrambled_share(key++) * (double)n);
  const double share = fmax(1 / (double)n, pow(scrambled_share(key++), 2));
  const double reach = pow(SHORTEST_HOP, scrambled_share(key++));
  for (size_t i = 0; i < n; i++)
    move[i] *= i == surely || scrambled_share(key++) < share ? reach * wide_scale(h, i) : 0;
}

static void draw_start(const handover *h, uint64_t key, double share, double *move) {
  const domain *d = &h->run->domain;
  for (size_t i = 0; i < d->n; i++) {
    const double room = upper_of(d, i) - lower_of(d, i),
                 place = 0.5 + share * (scrambled_share(key++) - 0.5);
    move[i] =
        isfinite(room) ? lower_of(d, i) + room * place - h->run->x[i] : move[i] * wide_scale(h, i);
  }
}

static void propose_between(const episodes *e, run *r) {
  const domain *d = &r->domain;
  double *way = batch_line(&r->batch);
  vector_step(&d->machine, way, minimum_at(&r->minima, e->candidate), -1, r->x, d->n);
  const double most_repair = MOST_REPAIR * scaled_distance(way, NULL, d->unit, d->n);
  if (most_repair > 0) r->batch.repair_cost = minima_level(&r->minima, r->value) / most_repair;
  batch_add(&r->batch, 0, BETWEEN);
}

static void propose(void *self, handover *h) {
  const episodes *e = self;
  run *r = h->run;
  const size_t n = r->domain.n;
  if (e->phase == COMPARING) {
    propose_between(e, r);
    return;
  }
  if (e->phase == SCANNING_RANGES) {
    range_scan_propose(&e->scan, h);
    return;
  }
  double *move = batch_line(&r->batch);
  batch_add(&r->batch, 0, 1);
  if (e->phase == STARTING && next_start(h)) {
    r->batch.basis = BASIS_POINTS;
    vector_copy(&r->domain.machine, move, next_start(h), n);
    return;
  }
  generator_normals(&r->generator, move, n);
  if (e->schedule.kind == HOPPING)
    draw_hop(h, generator_key(&r->generator), move);
  else
    draw_start(h, generator_key(&r->generator), e->schedule.kind == EVOLVING ? CENTRAL_SHARE : 1,
               move);
}

static int take_between(episodes *e, handover *h) {
  run *r = h->run;
  const double higher = fmax(r->value, r->minima.values[e->candidate]);
  const int is_same = r->batch.values[0] <= higher + minima_level(&r->minima, higher);
  minima_add(&r->minima, is_same ? e->candidate : NONE, r->x, r->value);
  return begin_next(e, h);
}

static int take_given_start(episodes *e, handover *h) {
  run *r = h->run;
  h->starts_taken += next_start(h) != NULL;
  if (!isfinite(r->batch.values[0])) return begin_next(e, h);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, h->origin, r->x, r->domain.n);
  if (!r->gate.wants_means) noise_start_over(&h->noise, r);
  return RESTART_AT_START;
}

/* A drawn point that is not finite leaves the search to start from the best one. */
static int take(void *self, handover *h) {
  episodes *e = self;
  run *r = h->run;
  if (e->phase == COMPARING) return take_between(e, h);
  if (e->phase == STARTING) return take_given_start(e, h);
  if (e->phase == SCANNING_RANGES) {
    if (!range_scan_take(&e->scan, h)) return GOING;
    return r->gate.best_value < e->schedule.best_before ? RESTART_FOR_DESCENT : begin_next(e, h);
  }
  if (!isfinite(r->batch.values[0])) gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  return e->schedule.kind == EVOLVING ? RESTART_FOR_POPULATION : RESTART_FOR_DESCENT;
}

const strategy restarts_strategy = {sizeof(episodes), open_fields, begin, propose, take};
