#include "auto/verdict/ruling.h"

#include "auto/shared/trial.h"
#include "auto/verdict/verdict.h"

void ruling_open(ruling *kept, store *s, size_t n) {
  s = store_within(s, "ruling.");
  store_int(s, "reason", &kept->reason, STOP_CONVERGED, RUNNING, STOP_REASONS - 1);
  store_int(s, "runaway", &kept->runaway, 0, 0, (int)n);
  store_flag(s, "is_loose", &kept->is_loose);
  store_real(s, "value", &kept->value, INFINITY);
}

static int is_minimum(int reason) {
  return reason == STOP_CONVERGED || reason == STOP_EXACT || reason == STOP_NO_LOWER_NEIGHBOUR;
}

static int pronounce(const ruling *kept, handover *h) {
  run *r = h->run;
  const int needs_change = kept->reason != STOP_EXACT && kept->reason != STOP_EXHAUSTED;
  run_return_to_best(r);
  r->verdict = needs_change && !r->gate.varied ? STOP_CONSTANT : kept->reason;
  r->findings.runaway = kept->runaway;
  r->findings.is_loose = kept->is_loose;
  /* Steps that repeat their values are no noise, though they were measured as such. */
  if (r->verdict == STOP_PLATEAU && r->gate.scatter == 0) r->findings.noise = 0;
  return GOING;
}

static int close_run(const ruling *kept, handover *h) {
  run *r = h->run;
  if (r->gate.local != r->gate.best) gate_return_to_best(&r->gate, &r->domain);
  run_return_to_best(r);
  const int lacks_slopes = is_minimum(kept->reason) && has_standard_errors(r) &&
                           !sensitivity_confirm(&h->sensitivity, r);
  return lacks_slopes ? VERDICT_LACKS_SLOPES : pronounce(kept, h);
}

/* Of two searches that end level, one that has shown a minimum speaks for both. */
int ruling_give(ruling *kept, handover *h, ruling given) {
  const run *r = h->run;
  const double level = r->settings.tolerance * fabs(given.value);
  const int is_alone = r->domain.whole.count == 0 && r->settings.start_count == 0;
  trial_cancel(h);
  if (is_alone || given.value < kept->value + (is_minimum(given.reason) ? level : -level) ||
      (given.value == kept->value && is_minimum(given.reason)))
    *kept = given;
  if (is_alone) return close_run(kept, h);
  return is_minimum(given.reason) ? VERDICT_UPHELD : VERDICT_WITHHELD;
}

int ruling_conclude(ruling *kept, handover *h, int how) {
  if (how == AFTER_SLOPES) {
    sensitivity_confirm(&h->sensitivity, h->run);
    return pronounce(kept, h);
  }
  if (how == AFTER_EVERY_POINT) kept->reason = STOP_EXHAUSTED;
  if (how == AFTER_NO_WAY) kept->reason = STOP_STALLED;
  if (how == AFTER_NEIGHBOURS && kept->reason == STOP_CONVERGED)
    kept->reason = STOP_NO_LOWER_NEIGHBOUR;
  /* A start that was passed over, or a probe between two minima, may lie lower than any judged. */
  const gate *g = &h->run->gate;
  if (how == AFTER_STARTS &&
      g->best_value < kept->value - minima_level(&h->run->minima, g->best_value))
    kept->reason = STOP_STALLED;
  return close_run(kept, h);
}
