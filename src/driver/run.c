/* The driver: propose, evaluate, take, report, and again. */
#include "driver/run.h"

#include "host/host.h"

#include <limits.h>
#include <string.h>

#define POLL_SECONDS 0.02
#define TICK_SECONDS 0.2
/* Work that `maxtime` has cut short is done again from its beginning. So that sittings which are
   all too short for it still get on, it is cut again only with this multiple of the time. */
#define PERSISTENCE 2
#define WATCHED_BATCHES 2

typedef enum { PROPOSING, EVALUATING, REPORTING } run_phase;

static int all_fixed(const domain *d) {
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) != 0) return 0;
  return d->whole.count == 0;
}

static int started(const run *r) { return r->search.value < INFINITY; }

void run_open_pins(domain *d, store *s, const double *x) {
  if (d->whole.count > 0) store_flag(s, "run.is_relaxed", &d->whole.is_relaxed);
  domain_pin(d, x);
}

/* A method takes its first scales from the start, and its sizes from the pinned domain. */
static void open_method(run *r) {
  search_open_memory(&r->search);
  r->method_state = r->method->open(r);
}

void run_open(run *r, const double *start) {
  search *s = &r->search;
  const domain *d = &s->domain;
  store *st = store_within(s->lasting, "run.");
  store_real(st, "seconds", &r->seconds, 0);
  store_real(st, "cut_after", &r->cut_after, 0);
  store_int(st, "phase", &r->phase, REPORTING, PROPOSING, REPORTING);
  store_int(st, "verdict", &r->verdict, RUNNING, RUNNING, STOP_REASONS - 1);
  store_int(st, "status", &r->status, RUNNING, RUNNING, STOP_REASONS - 1);
  store_int(st, "wanted", &r->wanted, 0, 0, INT_MAX);
  store_int(st, "starts_taken", &r->starts_taken, 0, 0, s->settings.start_count);
  store_flag(st, "seeks_start", &r->seeks_start);
  store_flag(st, "is_at_known", &r->is_at_known);
  store_flag(st, "has_spare_start", &r->has_spare_start);
  r->is_infeasible = s->settings.is_infeasible;
  gate_open(&r->gate, s);
  search_open(s, start);
  history_open(&r->history, s->lasting);
  minima_open(&r->minima, s);
  r->is_just_resumed = started(r);
  if (start) vector_copy(&d->machine, r->gate.best.point, start, d->n);
  if (d->lower) r->scratch = host_memory(d->n, sizeof(double));
  if (!r->seeks_start) open_method(r);
  run_open_pins(&s->domain, s->lasting, s->x);
  r->last_poll = r->last_tick = machine_seconds(&d->machine);
  r->clock_origin = r->last_poll - r->seconds;
}

static int probes_waiting(const run *r) {
  const search *s = &r->search;
  const int ready = repairs(&s->feasibility, &s->batch) ? s->feasibility.end : s->batch.count;
  return r->phase == EVALUATING && ready > s->batch.done ? ready - s->batch.done : 0;
}

int run_allowance(const run *r) {
  return (int)clamp(r->search.settings.maxeval - r->gate.evaluations, 0, probes_waiting(r));
}

/* A start gets its value however little time is left. */
static int stops(run *r, int between_batches) {
  if (!started(r) && r->verdict == RUNNING && r->gate.evaluations < r->search.settings.maxeval)
    return 0;
  const standing now = {r->seconds, (run_status)r->verdict, r->callback_stopped, between_batches};
  r->status = stop_reason(&r->gate, &now);
  return r->status != RUNNING;
}

static void deal_seeds(const run *r) {
  const batch *b = &r->search.batch;
  for (int j = 0; j < b->count; j++) {
    const int first = b->sharing > 0 ? j - j % b->sharing : j;
    const uint64_t call =
        (uint64_t)(b->first_seed > 0 ? b->first_seed : r->gate.evaluations) + (uint64_t)first;
    b->seeds[j] = (int)(scramble(r->search.settings.seed_key ^ scramble(call)) >> 33);
  }
}

static int trusts_known(const run *r) {
  return r->method->trusts_known && r->method->trusts_known(&r->search);
}

static int starts_at_known(const search *s) {
  const point_list lowest = {s->settings.known.points, s->settings.known.values, 1};
  return lowest_known(&s->settings) < INFINITY && !isnan(value_among(&lowest, s->x, s->domain.n));
}

static int is_start_free(const run *r) {
  return r->gate.start_value == INFINITY && starts_at_known(&r->search) && trusts_known(r);
}

/* Whether the lowest known point is to be the start, in place of one with this value. */
static int turns_to_known(const run *r, double value) {
  const search *s = &r->search;
  return !r->is_at_known && lowest_known(&s->settings) < value && !starts_at_known(s) &&
         (value == INFINITY || !trusts_known(r));
}

static void propose(run *r, const oracle *o) {
  search *s = &r->search;
  batch *b = &s->batch;
  batch_clear(b);
  if (started(r))
    r->method->propose(r->method_state, r);
  else if (!is_start_free(r))
    b->estimate = batch_add(b, NONE, 0);
  if (!b->in_subspace || !o || !(o->along || o->several) || repairs(&s->feasibility, b) ||
      !batch_inside(b, r->scratch))
    b->in_subspace = 0;
  if (s->feasibility.constraints) b->moved = NAN;
  if (b->seeds) deal_seeds(r);
  b->serial++;
  r->phase = EVALUATING;
}

/* A probe that could not be repaired is a wall. */
static void admit_value(run *r, double value) {
  const feasibility *f = &r->search.feasibility;
  batch *b = &r->search.batch;
  if (!repairs(f, b)) {
    const int is_known = b->is_vetted && f->vetted && b->direction[b->done] != NONE;
    const double violation = is_known ? f->vetted[b->direction[b->done]] : NAN;
    gate_admit(&r->gate, value, f->constraints ? violation : 0);
    return;
  }
  const int probe = b->done, slot = probe - f->first;
  gate_admit(&r->gate, value, f->violations[slot]);
  b->values[probe] += isnan(f->violations[slot]) ? INFINITY : b->repair_cost * f->distances[slot];
}

/* Backing away from a failure is no use at the last possible start, or if every call now fails. */
static void examine_failure(const run *r, double value) {
  const hooks *h = &r->hooks;
  const int has_other =
      r->has_spare_start || r->gate.best.value < INFINITY || turns_to_known(r, INFINITY);
  if (!started(r) && !has_other && !r->is_infeasible) h->refuse_start(h->self, r, value);
  if (r->is_just_resumed && h->check_objective) h->check_objective(h->self, r);
}

void run_admit(run *r, int k, double value) {
  search *s = &r->search;
  const hooks *h = &r->hooks;
  const int probe = s->batch.done, is_composite = s->settings.loss.kind != NO_LOSS;
  if (is_composite)
    value = residuals_admit(&s->residuals, probe, h->residuals(h->self, k), value,
                            r->gate.evaluations + 1);
  if (!isfinite(value)) examine_failure(r, value);
  r->is_just_resumed = 0;
  if (h->record)
    batch_point(probes_as_evaluated(&s->feasibility, &s->batch), probe, h->record(h->self, value));
  admit_value(r, value);
  if (is_composite && r->gate.pending == probe) h->keep_residuals(h->self, k);
}

/* One at a time, the constraints' last call is at the point that the objective gets next. */
static void repair_probes(run *r, const oracle *o) {
  search *s = &r->search;
  feasibility *f = &s->feasibility;
  const batch *b = &s->batch;
  if (!repairs(f, b)) return;
  gate_settle(&r->gate);
  feasibility_prepare(f, b, o && !o->several ? 1 : b->count, s->calls - b->done);
}

/* Of the first calls and the repeats, the noise is told whether they draw random numbers. One that
   seeds the generator itself leaves it where the call before did, and so draws none that matter. */
static int is_watched(const batch *b) { return b->is_repeat || b->serial <= WATCHED_BATCHES; }

static void evaluate(run *r, const oracle *o) {
  search *s = &r->search;
  batch *b = &s->batch;
  const batch *probes = probes_as_evaluated(&s->feasibility, b);
  const double call = r->gate.evaluations + 1;
  if (!o->several) {
    if (b->seeds) host_set_seed(s->settings.seed_kind, b->seeds[b->done]);
    const double before = is_watched(b) ? host_random_position() : 0;
    const double value = oracle_probe(o, probes, b->done, s->settings.approximate, call);
    if (is_watched(b)) s->noise.draws = host_random_position() != before;
    run_admit(r, 0, value);
    return;
  }
  const int slots = s->residuals.slots, allowed = run_allowance(r);
  const int most = slots > 0 && slots < allowed ? slots : allowed;
  const int count = o->several(o->self, probes, most, call, b->values + b->done);
  if (is_watched(b)) s->noise.draws = o->has_drawn(o->self);
  for (int k = 0; k < count; k++) run_admit(r, k, b->values[b->done]);
}

static void record(run *r) {
  const history_row row = {r->search.iterations, r->gate.evaluations, r->seconds,
                           r->gate.best.value, r->search.value};
  history_record(&r->history, row);
}

static void charge(run *r) {
  history_charge(&r->history, started(r) ? r->search.label : STAGE_START, r->gate.evaluations);
}

static void take_start(run *r) {
  search *s = &r->search;
  if (s->batch.count == 0) gate_take_known(&r->gate);
  s->value = s->batch.count > 0 ? s->batch.values[0] : s->best.value;
  if (turns_to_known(r, s->value)) {
    search_move_to(s, s->settings.known.points, INFINITY);
    s->prox_step = 0;
    r->is_at_known = 1;
    return;
  }
  if (r->is_at_known && s->value > s->best.value) search_return_to_best(s);
  if (r->is_infeasible) {
    r->verdict = STOP_INFEASIBLE;
  } else if (!started(r)) {
    r->seeks_start = 1;
    s->prox_step = 0;
    return;
  } else if (all_fixed(&s->domain)) {
    r->verdict = STOP_ALL_FIXED;
  } else if (r->method->begin) {
    r->method->begin(r->method_state, r);
    gate_take_nominee(&r->gate);
  }
  record(r);
}

/* Nothing in it may jump out, whatever it calls. */
static void take(run *r) {
  search *s = &r->search;
  s->domain.machine.alarm->holds++;
  charge(r);
  gate_settle(&r->gate);
  s->feasibility.first = s->feasibility.end = 0;
  if (started(r)) {
    s->findings.spent[stage_labels[s->label].account] += s->batch.count;
    r->method->take(r->method_state, r);
    gate_take_nominee(&r->gate);
    if (s->iteration_ended) record(r);
  } else {
    take_start(r);
  }
  r->phase = REPORTING;
  s->domain.machine.alarm->holds--;
}

static void repair_iterate(run *r) {
  search *s = &r->search;
  feasibility *f = &s->feasibility;
  const double evaluations = s->calls;
  const int is_known =
      !started(r) || memcmp(s->x, s->best.point, s->domain.n * sizeof(double)) == 0;
  if (!is_known && feasibility_follow(f, s->x, evaluations)) return;
  if (!is_known) search_return_to_best(s);
  if (!started(r) || !is_base(f, s->x)) feasibility_accept(f, s->x, evaluations);
}

/* Returns whether there was time. */
static int find_start(run *r) {
  search *s = &r->search;
  const start_report found = r->hooks.find_start(r->hooks.self, r, s->x);
  domain_pin(&s->domain, s->x);
  vector_copy(&s->domain.machine, r->gate.best.point, s->x, s->domain.n);
  r->gate.best_violation = found.violation;
  r->has_spare_start = found.has_spare;
  r->starts_taken = found.starts_taken;
  r->is_infeasible = found.is_infeasible;
  r->seeks_start = found.is_late;
  if (found.is_late) r->status = STOP_MAXTIME;
  if (!found.is_late && !r->method_state) open_method(r);
  return !found.is_late;
}

/* Each duty is struck off only once done, so that one cut short by an error is done on resuming. */
static void report(run *r) {
  search *s = &r->search;
  const hooks *h = &r->hooks;
  if (s->settings.has_prox && !isnan(s->prox_step))
    s->trusts_estimates |= h->prox(h->self, s->x, s->prox_step, s->iterations);
  s->prox_step = NAN;
  if (s->feasibility.constraints) repair_iterate(r);
  if (s->iteration_ended && h->callback) r->callback_stopped = h->callback(h->self, r);
  s->iteration_ended = 0;
  r->phase = PROPOSING;
}

static void set_alarm(const run *r, int may_cut) {
  const double left = r->search.settings.maxtime - r->seconds;
  if (r->keeps_time)
    r->search.domain.machine.alarm->is_set =
        may_cut && started(r) && left > PERSISTENCE * r->cut_after;
}

static void make_whole(run *r) {
  gate_settle(&r->gate);
  batch_settle(&r->search.batch);
  minima_match_best(&r->minima);
}

static void attend(run *r) {
  const double now = machine_seconds(&r->search.domain.machine);
  r->seconds = now - r->clock_origin;
  r->cut_after = 0;
  if (now - r->last_poll < POLL_SECONDS) return;
  r->last_poll = now;
  machine_poll(&r->search.domain.machine);
  if (!r->hooks.tick || now - r->last_tick < TICK_SECONDS) return;
  r->last_tick = now;
  make_whole(r);
  r->hooks.tick(r->hooks.self, r);
}

void run_advance(run *r, const oracle *o) {
  search *s = &r->search;
  r->status = RUNNING;
  if (r->hooks.tick) r->hooks.tick(r->hooks.self, r);
  while (!o || !store_is_wasteful(s->lasting)) {
    generator_mark(&s->generator);
    batch_mark(&s->batch);
    if (r->seeks_start && !find_start(r)) return;
    /* The iterate is always repaired, since the result shows it. */
    set_alarm(r, 0);
    if (r->phase == REPORTING) report(r);
    set_alarm(r, 1);
    if (r->phase == PROPOSING) {
      if (stops(r, 1)) return;
      propose(r, o);
    }
    while (s->batch.done < s->batch.count) {
      if (stops(r, 0)) return;
      set_alarm(r, 1);
      repair_probes(r, o);
      if (!o) return;
      /* A call that has begun is finished. */
      set_alarm(r, 0);
      evaluate(r, o);
      attend(r);
    }
    set_alarm(r, 0);
    if (s->batch.count == 0) attend(r);
    take(r);
  }
}

void run_sit(run *r, const oracle *o) {
  search *s = &r->search;
  alarm_clock *alarm = s->domain.machine.alarm;
  r->keeps_time = isfinite(s->settings.maxtime);
  alarm->deadline = r->clock_origin + s->settings.maxtime;
  if (setjmp(alarm->exit) == 0) {
    run_advance(r, o);
    return;
  }
  r->cut_after = s->settings.maxtime - r->seconds;
  r->seconds = s->settings.maxtime;
  stops(r, 0);
}

void run_pause(run *r) {
  search *s = &r->search;
  if (r->phase == PROPOSING) {
    generator_rewind(&s->generator);
    batch_rewind(&s->batch);
  }
  if (r->method_state && r->method->pause) r->method->pause(r->method_state);
  make_whole(r);
  charge(r);
  r->wanted = probes_waiting(r);
  r->seconds = machine_seconds(&s->domain.machine) - r->clock_origin;
}
