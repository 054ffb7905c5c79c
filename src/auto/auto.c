#include "auto/auto.h"

#include "auto/policy.h"
#include "auto/scouts/scouts.h"
#include "auto/shared/scales.h"
#include "auto/shared/trial.h"
#include "auto/verdict/verdict.h"
#include "host/host.h"

/* Noise may begin anywhere. So while none is known, the iterate is evaluated twice: after so many
   calls and a few gradients, and whenever the count has grown by the factor. */
#define FIRST_WATCH 60
#define WATCH_EACH 2
#define MOST_WATCHED_VARIABLES 100
#define WATCH_GROWTH 5

typedef struct {
  handover shared;
  int current;
  /* The count of evaluations for that, and the stage that it has interrupted, or NONE. */
  double watch_at;
  int watched_stage;
  /* For each strategy: whether it has been opened, and its own state. */
  int *opened;
  void *self[STRATEGIES];
} runner;

/* A strategy takes no memory until it is needed. */
static void open_strategy(runner *t, int id) {
  t->self[id] = host_memory(1, strategies[id]->size);
  t->opened[id] = 1;
  strategies[id]->open(t->self[id], &t->shared);
}

static void *auto_open(run *r) {
  runner *t = host_memory(1, sizeof *t);
  handover_open(&t->shared, r);
  trial_open(&t->shared);
  store_int(r->store, "auto.current", &t->current, NO_STRATEGY, NO_STRATEGY, STRATEGIES - 1);
  store_real(r->store, "auto.watch_at", &t->watch_at,
             FIRST_WATCH + WATCH_EACH * fmin((double)r->domain.n, MOST_WATCHED_VARIABLES));
  store_int(r->store, "auto.watched_stage", &t->watched_stage, NONE, NONE, MOST_STAGES - 1);
  t->opened = store_ints(r->store, "auto.opened", STRATEGIES);
  for (int id = NO_STRATEGY + 1; id < STRATEGIES; id++)
    if (t->opened[id]) open_strategy(t, id);
  if (t->current != NO_STRATEGY && !t->opened[t->current])
    host_fail("The saved state is damaged: it is in no stage that can go on.");
  return t;
}

static void follow_policy(runner *t, int ending) {
  while (ending != GOING) {
    const transition *next = policy_next((strategy_id)t->current, ending, &t->shared);
    t->current = next->to;
    if (!t->self[t->current]) open_strategy(t, t->current);
    ending = strategies[t->current]->begin(t->self[t->current], &t->shared, next->opening);
  }
}

static void auto_begin(void *self, run *r) {
  (void)r;
  follow_policy(self, NEW_RUN);
}

static void auto_propose(void *self, run *r) {
  runner *t = self;
  if (t->watched_stage != NONE) {
    batch_add(&r->batch, NONE, 0);
    batch_add(&r->batch, NONE, 0);
  } else if (t->current != NO_STRATEGY) {
    strategies[t->current]->propose(t->self[t->current], &t->shared);
  }
}

/* A run from an older format has finished the batch that it was saved in. If its best point was
   withdrawn there, the driver takes that as a start. */
static void take_up(runner *t, run *r) {
  trial_cancel(&t->shared);
  t->shared.scouting = NOT_SCOUTING;
  if (r->gate.local != r->gate.best) gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  if (!isfinite(r->value)) return;
  if (t->shared.has_scales) normalise_scales(&t->shared);
  follow_policy(t, OLD_RUN);
}

static void watch_if_due(runner *t, run *r) {
  if (!r->iteration_ended || r->gate.evaluations < t->watch_at || r->gate.scatter > 0) return;
  if (r->gate.wants_means || !isnan(r->settings.noise) || r->settings.has_prox) return;
  /* The quadratic is little harmed by noise, and a survey follows it. The others look for it. */
  if (t->current == QUADRATIC || t->current == LATTICE || t->current == SCOUTS) return;
  t->watch_at = WATCH_GROWTH * r->gate.evaluations;
  t->watched_stage = r->stage;
  r->stage = STAGE_NOISE;
}

static void take_watch(runner *t, run *r) {
  const double *values = r->batch.values;
  r->stage = t->watched_stage;
  t->watched_stage = NONE;
  if (!isfinite(values[0]) || !is_another_draw(r, values[1], values[0])) return;
  trial_cancel(&t->shared);
  noise_forget(&t->shared.noise, r);
  r->value = values[1];
  t->current = NO_STRATEGY;
  follow_policy(t, NOISE_HAS_BEGUN);
}

static void auto_take(void *self, run *r) {
  runner *t = self;
  if (t->watched_stage != NONE) {
    take_watch(t, r);
  } else if (t->current == NO_STRATEGY) {
    take_up(t, r);
  } else {
    follow_policy(t, strategies[t->current]->take(t->self[t->current], &t->shared));
    watch_if_due(t, r);
  }
}

static void auto_pause(void *self) {
  const runner *t = self;
  if (t->self[SCOUTS]) scouts_pause(t->self[SCOUTS]);
}

const method method_auto = {auto_open, auto_begin, auto_propose, auto_take, auto_pause};
