#include "outer/multistart/subrun.h"

#include "host/host.h"
#include "outer/auto.h"

static const double failure = NAN;

static vector_view told_residuals(void *self, int k) {
  const subrun *l = self;
  const residuals *kept = &l->outer->residuals;
  (void)k;
  if (!isfinite(l->outer->batch.values[l->probe])) return (vector_view){&failure, 1};
  return (vector_view){residuals_of(kept, l->probe), (size_t)kept->length};
}

static void keep_nothing(void *self, int k) { (void)self, (void)k; }

/* A start without a value ends the subrun: see subrun_has_ended(). */
static void accept_any_start(void *self, const run *r, double value) {
  (void)self, (void)r, (void)value;
}

static settings lone_settings(settings set) {
  set.width = set.fast_rng = set.is_subrun = 1;
  set.global = set.start_count = set.known.count = set.has_common_seeds = 0;
  set.maxeval = set.maxit = set.maxtime = set.patience = INFINITY;
  set.target = -INFINITY;
  return set;
}

subrun *subrun_open(const search *outer, store *s, const double *start, uint64_t key) {
  subrun *l = host_memory(1, sizeof *l);
  run *r = &l->inner;
  l->outer = outer;
  r->search.domain = outer->domain;
  r->search.settings = lone_settings(outer->settings);
  r->hooks = (hooks){.self = l,
                     .refuse_start = accept_any_start,
                     .residuals = told_residuals,
                     .keep_residuals = keep_nothing};
  r->search.hooks = outer->hooks;
  r->search.feasibility.constraints = outer->feasibility.constraints;
  r->method = &method_auto;
  r->search.lasting = s;
  run_open(r, start);
  if (start) generator_rekey(&r->search.generator, key);
  return l;
}

int subrun_has_ended(const subrun *l) {
  const run *r = &l->inner;
  return r->status != RUNNING || (r->gate.evaluations > 0 && r->gate.start_value == INFINITY);
}

int subrun_advance(subrun *l) {
  run *r = &l->inner;
  if (subrun_has_ended(l)) return 0;
  run_advance(r, NULL);
  /* A run that has stopped has drawn nothing since its mark. */
  run_pause(r);
  return r->status == RUNNING ? run_allowance(r) : 0;
}

double subrun_point(subrun *l, int k, double *x) {
  run *r = &l->inner;
  feasibility *f = &r->search.feasibility;
  const int probe = r->search.batch.done + k;
  batch_point(probes_as_evaluated(f, &r->search.batch), probe, x);
  return repairs(f, &r->search.batch) ? f->violations[probe - f->first] : NAN;
}

void subrun_tell(subrun *l, int probe) {
  const double value = l->outer->batch.values[l->probe = probe];
  if (run_allowance(&l->inner) == 0) return;
  run_admit(&l->inner, 0, l->inner.search.settings.maximize ? -value : value);
  run_pause(&l->inner);
}

int subrun_has_converged(const subrun *l) {
  return l->inner.status == STOP_CONVERGED || l->inner.status == STOP_EXACT;
}
