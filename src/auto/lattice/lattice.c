/* Carries out the duties of the agenda: by a stage of its own, by calls at the centre, or by
   sending for another strategy. */
#include "auto/lattice/lattice.h"

#include "auto/lattice/agenda.h"
#include "auto/lattice/repeats.h"
#include "auto/shared/trial.h"
#include "host/host.h"

enum { WALK, LEAP, POPULATION, HOP, STAGES };

static const stage *const stages[STAGES] = {&walk, &leap, &population_search, &hop};

typedef struct {
  lattice room;
  agenda agenda;
  repeats repeats;
  /* The stage at work, or NONE. */
  int stage;
  /* The count of evaluations at the end of the last iteration. */
  double iteration_at;
  /* For each stage: whether it has been opened, and its own state. */
  int *opened;
  void *self[STAGES];
} runner;

/* A stage takes no memory until it is needed. */
static void open_stage(runner *t, int k) {
  t->self[k] = host_memory(1, stages[k]->size);
  t->opened[k] = 1;
  stages[k]->open(t->self[k], &t->room);
}

static void open_fields(void *self, handover *h) {
  runner *t = self;
  store *st = store_within(h->run->store, "lattice.");
  room_open(&t->room, h, st);
  agenda_open(&t->agenda, st);
  repeats_open(&t->repeats, st);
  store_int(st, "stage", &t->stage, NONE, NONE, STAGES - 1);
  store_real(st, "iteration_at", &t->iteration_at, 0);
  t->opened = store_ints(st, "opened", STAGES);
  for (int k = 0; k < STAGES; k++)
    if (t->opened[k] || k == t->stage) open_stage(t, k);
}

static void stand_at(const lattice *s, const double *x, double value) {
  gate_focus(&s->run->gate, &s->run->domain, x, value);
  run_move_to(s->run, x, value);
}

static void return_to_best(lattice *s) {
  move_centre(s, s->run->gate.best, s->run->gate.best_value);
}

static int enter(runner *t, int k, int kind) {
  lattice *s = &t->room;
  if (!t->self[k]) open_stage(t, k);
  t->stage = k;
  s->run->stage = stages[k]->id;
  stages[k]->begin(t->self[k], s, kind);
  stand_at(s, s->centre, s->value);
  return GOING;
}

/* Under noise only a valuation may change the answer, but a search needs the gate's local best. */
static int send(const runner *t, const double *x, double value) {
  const lattice *s = &t->room;
  run *r = s->run;
  stand_at(s, x, value);
  s->shared->thoroughness = t->agenda.duty == JUDGING           ? TO_VERDICT
                            : s->is_noisy || r->settings.global ? ROUGHLY
                                                                : TO_REST;
  s->shared->fits_exactly = r->gate.wants_means = 0;
  if (s->is_noisy) r->gate.rival_margin = INFINITY;
  return LATTICE_TO_SOLVE;
}

static int ending_of(const runner *t) {
  const int last_hop = t->agenda.last_hop;
  stand_at(&t->room, t->room.centre, t->room.value);
  return last_hop == EXHAUSTED ? LATTICE_EXHAUSTED
         : last_hop == STUCK   ? LATTICE_STUCK
                               : LATTICE_AT_REST;
}

static void note_minimum(const lattice *s) {
  minima *m = &s->run->minima;
  minima_add(m, minima_nearest(m, s->centre, s->value), s->centre, s->value);
}

static int go_on(runner *t, stage_outcome outcome);

static int carry_out(runner *t, duty from) {
  lattice *s = &t->room;
  run *r = s->run;
  if (from == DUTIES) return ending_of(t);
  const duty d = agenda_take_up(&t->agenda, s, from);
  t->stage = NONE;
  s->solves = s->list.is_thorough = d == SOLVING_SINGLES || d == SOLVING_PAIRS;
  s->list.retries = d == RETRYING;
  r->gate.rival_margin = s->solves ? least_advantage(s) : 0;
  switch (d) {
  case CHECKING_START:
  case CHECKING_ANSWER:
    stand_at(s, s->centre, s->value);
    repeats_begin_check(&t->repeats, s);
    return GOING;
  case VALUING:
    repeats_begin_valuation(&t->repeats, s, t->agenda.is_rival);
    return GOING;
  case LEAPING:
    return enter(t, LEAP, 0);
  case EVOLVING:
    return enter(t, POPULATION, t->agenda.population_failures);
  case SOLVING:
  case JUDGING:
    return s->others > 0 ? send(t, s->centre, s->value) : ending_of(t);
  case RELAXING:
  case AVERAGING_OTHERS:
    r->domain.whole.is_relaxed = d == RELAXING;
    gate_return_to_best(&r->gate, &r->domain);
    return LATTICE_TO_AVERAGE;
  case HOPPING:
  case RENEWING:
    if (!s->is_noisy) note_minimum(s);
    return_to_best(s);
    if (s->is_noisy) repeats_renew_prices(s);
    return d == HOPPING ? enter(t, HOP, 0) : go_on(t, DONE);
  default:
    return enter(t, WALK, d == WALKING_PAIRS || d == SOLVING_PAIRS ? PAIRS : SINGLES);
  }
}

static int go_on(runner *t, stage_outcome outcome) {
  return carry_out(t, agenda_after(&t->agenda, &t->room, outcome));
}

static int turn_noisy(runner *t) {
  t->room.is_noisy = 1;
  return_to_best(&t->room);
  return carry_out(t, agenda_under_noise(&t->agenda));
}

/* Whether a variable without a bound has gone as far as whole numbers do. */
static int has_run_off(const lattice *s) {
  for (size_t k = 0; k < s->whole->count; k++) {
    const size_t i = s->whole->index[k];
    const double bound = s->centre[i] > 0 ? s->whole->upper[i] : -s->whole->lower[i];
    if (fabs(s->centre[i]) >= LARGEST_WHOLE && bound > LARGEST_WHOLE) return 1;
  }
  return 0;
}

static int take_prices(runner *t) {
  lattice *s = &t->room;
  run *r = s->run;
  const double before = s->value;
  const stage_outcome outcome = stages[t->stage]->take(t->self[t->stage], s);
  if ((s->value < before || outcome != GOING) && r->gate.evaluations > t->iteration_at) {
    t->iteration_at = r->gate.evaluations;
    run_end_iteration(r);
  }
  if (s->value < before && s->value <= r->gate.best_value && has_run_off(s))
    r->verdict = STOP_UNBOUNDED;
  if (outcome != GOING) return go_on(t, outcome);
  r->stage = stages[t->stage]->id;
  stand_at(s, s->centre, s->value);
  if (s->solves) r->gate.rival_margin = least_advantage(s);
  return GOING;
}

/* The point that the search ended at takes the place of the neighbour that it began from. */
static int after_neighbour(runner *t) {
  lattice *s = &t->room;
  const run *r = s->run;
  const double value = r->gate.local_value;
  vector_copy(&r->domain.machine, shortlist_point(&s->list, 0), r->gate.local, r->domain.n);
  s->list.values[0] = value < s->value - least_advantage(s) ? value : fmax(value, s->value);
  return take_prices(t);
}

static int after_search(runner *t, int how) {
  lattice *s = &t->room;
  run *r = s->run;
  r->gate.wants_means = s->is_noisy;
  r->domain.whole.is_relaxed = 0;
  if (s->solves) return how == LATTICE_UNSOLVED ? go_on(t, DROWNED) : after_neighbour(t);
  if (t->agenda.duty == RELAXING || t->agenda.duty == AVERAGING_OTHERS)
    return_to_best(s);
  else if (r->gate.local_value < s->value - (s->is_noisy ? least_advantage(s) : 0))
    move_centre(s, r->gate.local, r->gate.local_value);
  return go_on(t, DONE);
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  lattice *s = &t->room;
  run *r = h->run;
  const int is_first = s->value == INFINITY;
  trial_cancel(h);
  if (is_first) {
    r->domain.whole.is_relaxed = 0;
    return_to_best(s);
    vector_copy(&r->domain.machine, s->origin, s->centre, r->domain.n);
    memo_keep(&s->list.memo, memo_key(s->centre, r->domain.n), s->value);
  }
  if (r->gate.scatter > 0 && !s->is_noisy) return turn_noisy(t);
  if (is_first) return carry_out(t, CHECKING_START);
  return how == AFRESH ? turn_noisy(t) : after_search(t, how);
}

static void propose(void *self, handover *h) {
  runner *t = self;
  lattice *s = &t->room;
  if (t->stage == NONE) {
    repeats_propose(&t->repeats, h->run);
    return;
  }
  if (s->list.made == 0) {
    shortlist_begin(&s->list);
    stages[t->stage]->propose(t->self[t->stage], s);
  }
  shortlist_propose(&s->list);
}

static int take(void *self, handover *h) {
  runner *t = self;
  lattice *s = &t->room;
  shortlist *l = &s->list;
  (void)h;
  if (t->agenda.duty == VALUING)
    return repeats_take_valuation(&t->repeats, s) ? go_on(t, DONE) : GOING;
  if (t->stage == NONE) return repeats_differ(s) ? turn_noisy(t) : go_on(t, DONE);
  if (!shortlist_take(l)) return GOING;
  if (s->solves && l->count > 0 && isfinite(l->values[0]))
    return send(t, shortlist_point(l, 0), l->values[0]);
  return take_prices(t);
}

const strategy lattice_strategy = {sizeof(runner), open_fields, begin, propose, take};
