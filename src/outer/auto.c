/* The default method: one of the outer methods, the searches that it calls for, and the ruling. */
#include "outer/auto.h"

#include "host/host.h"
#include "outer/integer/integer.h"
#include "outer/multistart/multistart.h"
#include "outer/watch.h"
#include "policy/local.h"
#include "search/scales.h"

static int begin_single(void *self, outer *o, int how) {
  (void)self;
  request *q = &o->search->request;
  q->stays_in_basin = o->search->settings.is_subrun;
  q->spans_box = !q->stays_in_basin;
  return call_search(o, how == NEW_RUN ? COLD_START : WARM_START, TO_CERTIFICATE);
}

static int begin_measuring(void *self, outer *o, int how) {
  (void)self, (void)how;
  o->search->request.purpose = MEASURE;
  return call_search(o, BY_MODEL, TO_REST);
}

static int finish(void *self, void *context) {
  (void)self, (void)context;
  return FINISHED;
}

DEFINE_STAGE(single, NONE, char, do_nothing, begin_single, do_nothing, go_on_at_once, finish);
DEFINE_STAGE(jacobian, NONE, char, do_nothing, begin_measuring, do_nothing, go_on_at_once, finish);

enum { SINGLE, MULTISTART, INTEGER, JACOBIAN, METHODS };

static const stage *const methods[METHODS] = {&single, &multistart, &integer_search, &jacobian};

typedef struct {
  outer outer;
  stage_runner methods;
  watch watch;
  /* Whether the method has finished, and only the watch stands before the verdict. */
  int is_concluding;
} automatic;

static void *auto_open(run *r) {
  automatic *a = host_memory(1, sizeof *a);
  outer *o = &a->outer;
  search *s = &r->search;
  store *st = store_within(s->lasting, "outer.");
  *o = (outer){.run = r, .search = s, .certifier = certifier_open(s)};
  store_int(st, "reason", &o->ruling.reason, STOP_CONVERGED, RUNNING, STOP_REASONS - 1);
  store_int(st, "runaway", &o->ruling.runaway, 0, 0, (int)s->domain.n);
  store_flag(st, "is_loose", &o->ruling.is_loose);
  store_real(st, "value", &o->ruling.value, INFINITY);
  store_real(st, "leeway", &o->ruling.leeway, 0);
  store_flag(st, "is_concluding", &a->is_concluding);
  watch_open(&a->watch, s);
  stages_open(&a->methods, methods, METHODS, o, s, st);
  return a;
}

/* Of two searches that end level, one that has shown a minimum speaks for both. */
static void keep_ruling(outer *o, ruling given) {
  const double level = o->search->settings.tolerance * fabs(given.value);
  const double needed = o->ruling.value + (is_minimum(given.reason) ? level : -level);
  if (given.value < needed || (given.value == o->ruling.value && is_minimum(given.reason)))
    o->ruling = given;
}

static void pronounce(const outer *o) {
  search *s = o->search;
  run *r = o->run;
  const int is_claim = is_minimum(o->ruling.reason) || o->ruling.reason == STOP_EXHAUSTED;
  const int reason = is_claim && s->noise.has_events ? STOP_EVENTS : o->ruling.reason;
  const int has_varied = s->has_varied || r->gate.highest > r->gate.best.value;
  r->verdict =
      has_varied || reason == STOP_EXACT || reason == STOP_EXHAUSTED ? reason : STOP_CONSTANT;
  s->findings.runaway = o->ruling.runaway;
  s->findings.is_loose = o->ruling.is_loose;
  /* Steps that repeat their values are no noise, though they were measured as such. */
  if (r->verdict == STOP_PLATEAU && s->noise.scatter == 0) s->findings.noise = 0;
}

/* A fit that is a minimum keeps its Jacobian, for the standard errors. */
static int conclude(automatic *a) {
  search *s = a->outer.search;
  search_adopt_answer(s);
  search_return_to_best(s);
  const ruling *given = &a->outer.ruling;
  const int needs_repeat = given->reason == STOP_CONVERGED || s->domain.whole.count > 0;
  a->is_concluding = watch_answer(&a->watch, given->leeway, !needs_repeat);
  if (a->is_concluding) return GOING;
  const int lacks_jacobian =
      is_minimum(given->reason) && has_standard_errors(s) && !sensitivity_confirm(s);
  if (lacks_jacobian && a->methods.current != JACOBIAN)
    return stages_begin(&a->methods, JACOBIAN, AFRESH);
  pronounce(&a->outer);
  return GOING;
}

static int after_search(automatic *a) {
  const ruling given = certify_result(a->outer.certifier).ruling;
  if (given.reason != RUNNING) keep_ruling(&a->outer, given);
  return stages_resume(&a->methods);
}

static void follow(automatic *a, int ending) {
  const outer *o = &a->outer;
  while (ending != GOING) {
    if (ending == FINISHED)
      ending = conclude(a);
    else
      ending = certify_begin(o->certifier, o->opening, o->effort) ? after_search(a) : GOING;
  }
}

static void begin_method(automatic *a, int how) {
  const search *s = a->outer.search;
  const int k = s->domain.whole.count > 0    ? INTEGER
                : has_episodes(&s->settings) ? MULTISTART
                                             : SINGLE;
  follow(a, stages_begin(&a->methods, k, how));
}

static void auto_begin(void *self, run *r) {
  automatic *a = self;
  begin_method(a, NEW_RUN);
  if (r->verdict == RUNNING) watch_if_due(&a->watch);
}

static void auto_propose(void *self, run *r) {
  const automatic *a = self;
  if (watch_is_busy(&a->watch))
    repeats_propose(&r->search);
  else if (certify_is_busy(a->outer.certifier))
    certify_propose(a->outer.certifier);
  else if (a->methods.current != NONE)
    stages_propose(&a->methods);
}

/* Goes on from the best point, once noise has been found or a run from an older format has finished
   the batch that it was saved in. If that point was withdrawn, the driver takes it as a start. */
static void take_up(automatic *a, search *s) {
  if (s->is_answer_unpaid) s->best.value = a->outer.run->gate.best.value = INFINITY;
  if (!isfinite(s->best.value) || !isfinite(s->answer->value)) search_adopt_answer(s);
  search_return_to_best(s);
  if (!isfinite(s->value)) return;
  if (s->has_scales) normalise_scales(s);
  s->request.is_warm = 1;
  begin_method(a, TAKEN_UP);
}

static void take_repeats(automatic *a, search *s) {
  const watch_outcome outcome = watch_take(&a->watch);
  if (outcome == WATCH_RESUME && a->is_concluding) follow(a, FINISHED);
  if (outcome != WATCH_RESTART) return;
  certify_abandon(a->outer.certifier);
  a->outer.ruling = (ruling){.reason = STOP_CONVERGED, .value = INFINITY};
  a->is_concluding = s->model_holds = s->fits_exactly = 0;
  take_up(a, s);
}

static void take_method(automatic *a) {
  watch_batch(&a->watch);
  if (!certify_is_busy(a->outer.certifier))
    follow(a, stages_take(&a->methods));
  else if (certify_take(a->outer.certifier))
    follow(a, after_search(a));
}

static void auto_take(void *self, run *r) {
  automatic *a = self;
  if (a->methods.current == NONE)
    take_up(a, &r->search);
  else if (watch_is_busy(&a->watch))
    take_repeats(a, &r->search);
  else
    take_method(a);
  if (r->verdict == RUNNING && a->methods.current != NONE) watch_if_due(&a->watch);
}

static void auto_pause(void *self) {
  const automatic *a = self;
  if (a->methods.self[MULTISTART]) multistart_pause(a->methods.self[MULTISTART]);
}

const method method_auto = {auto_open, auto_begin, auto_propose,
                            auto_take, auto_pause, opens_by_surrogate};
