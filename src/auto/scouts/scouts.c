#include "auto/scouts/scouts.h"

#include "auto/scouts/lane.h"
#include "host/host.h"

#include <stdio.h>

/* With more variables, one search's gradients keep the workers busy. */
#define MOST_VARIABLES 200
#define MOST_LANES 64
#define PREFIX_LENGTH 32

typedef struct {
  /* For each place: the start that is searched there, from 1 for `par`, or 0; and its lane. */
  int places, *starts;
  lane **lanes;
  /* The place that each probe comes from. */
  int *owners;
  /* What the lanes' random streams are made from, once it is drawn. */
  int has_key;
  double key;
  /* Whether `par` has had its lane; the point, and its value. */
  int has_taken_par;
  double *par, par_value;
  int *wanted;
} runner;

int scouts_suit(const handover *h) {
  const run *r = h->run;
  return r->settings.start_count > 0 && r->settings.width > 1 && r->domain.n <= MOST_VARIABLES;
}

/* Each start has names of its own, so that it finds nothing saved by the last in its place. */
static store *store_for(const run *r, int start) {
  char *prefix = host_memory(PREFIX_LENGTH, 1);
  snprintf(prefix, PREFIX_LENGTH, "lane%d.", start);
  return store_within(r->store, prefix);
}

static void open_fields(void *self, handover *h) {
  runner *t = self;
  run *r = h->run;
  store *st = store_within(r->store, "scouts.");
  t->places = (int)fmin(fmin(r->settings.width, MOST_LANES), r->batch.most_columns);
  t->starts = store_ints(st, "starts", (size_t)t->places);
  t->owners = store_ints(st, "owners", (size_t)r->batch.most_probes);
  store_flag(st, "has_key", &t->has_key);
  store_real(st, "key", &t->key, 0);
  store_flag(st, "has_taken_par", &t->has_taken_par);
  t->par = store_reals(st, "par", r->domain.n);
  store_real(st, "par_value", &t->par_value, 0);
  t->lanes = host_memory((size_t)t->places, sizeof(lane *));
  t->wanted = host_memory((size_t)t->places, sizeof(int));
  for (int k = 0; k < t->places; k++)
    if (t->starts[k]) t->lanes[k] = lane_open(r, store_for(r, t->starts[k]), NULL, 0);
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  run *r = h->run;
  r->stage = STAGE_SCOUTS;
  if (how == SCOUTS_ONWARD) return GOING;
  h->scouting = SCOUTING;
  vector_copy(&r->domain.machine, t->par, r->x, r->domain.n);
  t->par_value = r->value;
  return GOING;
}

static void close_lane(runner *t, int k) {
  store_drop(t->lanes[k]->inner.store);
  t->lanes[k] = NULL;
  t->starts[k] = 0;
}

/* A start counts as taken only once its repair, which may jump out, is over. */
static void fill_place(runner *t, handover *h, int k) {
  run *r = h->run;
  double *x = r->batch.dense;
  while (!t->lanes[k] && (!t->has_taken_par || next_start(h))) {
    vector_copy(&r->domain.machine, x, t->has_taken_par ? next_start(h) : t->par, r->domain.n);
    const int is_feasible = !r->feasibility.constraints ||
                            feasibility_vet(&r->feasibility, &r->batch, 0, 1, r->gate.evaluations);
    h->starts_taken += t->has_taken_par;
    t->has_taken_par = 1;
    if (!is_feasible) continue;
    const int start = t->starts[k] = h->starts_taken + 1;
    t->lanes[k] = lane_open(r, store_for(r, start), x, (uint64_t)t->key + (uint64_t)start);
  }
}

static void add_probe(runner *t, run *r, int k, int turn) {
  batch *b = &r->batch;
  const double violation = lane_point(t->lanes[k], turn, b->dense + (size_t)b->count * r->domain.n);
  if (r->feasibility.vetted) r->feasibility.vetted[b->count] = violation;
  t->owners[b->count] = k;
  batch_add(b, b->count, 1);
}

/* The lanes take turns until every worker has a probe. One that has ended is dealt with first. */
static void propose(void *self, handover *h) {
  runner *t = self;
  run *r = h->run;
  batch *b = &r->batch;
  if (!t->has_key) {
    t->key = (double)(generator_key(&r->generator) >> 16);
    return;
  }
  for (int k = 0; k < t->places; k++) {
    fill_place(t, h, k);
    t->wanted[k] = t->lanes[k] ? lane_advance(t->lanes[k]) : 0;
    if (t->lanes[k] && t->wanted[k] == 0) return;
  }
  const int room = (int)fmin(r->settings.width, b->most_columns);
  for (int turn = 0; turn < room; turn++)
    for (int k = 0; k < t->places && b->count < room; k++)
      if (turn < t->wanted[k]) add_probe(t, r, k, turn);
  b->basis = BASIS_POINTS;
  b->columns = b->directions = b->count;
  b->is_vetted = 1;
}

static int give_way(runner *t, handover *h) {
  run *r = h->run;
  for (int k = 0; k < t->places; k++)
    if (t->lanes[k]) close_lane(t, k);
  h->scouting = NOT_SCOUTING;
  h->starts_taken = 0;
  gate_focus(&r->gate, &r->domain, t->par, t->par_value);
  run_return_to_best(r);
  return SCOUTS_MET_NOISE;
}

/* After a batch without probes. */
static int review_lanes(runner *t, handover *h) {
  run *r = h->run;
  for (int k = 0; k < t->places; k++) {
    const lane *l = t->lanes[k];
    if (!l || !lane_has_ended(l)) continue;
    close_lane(t, k);
    if (!lane_has_converged(l)) return GOING;
    gate_focus(&r->gate, &r->domain, l->inner.gate.best, l->inner.gate.best_value);
    return SCOUTS_FOUND;
  }
  h->scouting = CONFIRMING;
  return SCOUTS_DONE;
}

static int take(void *self, handover *h) {
  runner *t = self;
  run *r = h->run;
  const int had_key = t->has_key;
  t->has_key = 1;
  for (int j = 0; j < r->batch.count; j++) {
    lane *l = t->lanes[(int)clamp(t->owners[j], 0, t->places - 1)];
    if (l) lane_tell(l, j);
  }
  gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  if (r->batch.count > 0) run_end_iteration(r);
  for (int k = 0; k < t->places; k++)
    if (t->lanes[k] && t->lanes[k]->inner.gate.scatter > 0) return give_way(t, h);
  return had_key && r->batch.count == 0 ? review_lanes(t, h) : GOING;
}

void scouts_pause(void *self) {
  const runner *t = self;
  for (int k = 0; k < t->places; k++)
    if (t->lanes[k]) run_pause(&t->lanes[k]->inner);
}

const strategy scouts_strategy = {sizeof(runner), open_fields, begin, propose, take};
