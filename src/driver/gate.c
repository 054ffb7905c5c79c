#include "driver/gate.h"

#include "core/host.h"

/* In standard deviations of noise. The lowest of many noisy values is mostly luck, so a probe must
   win clearly, while the method's estimate only must not lose clearly. */
#define PROBE_MUST_WIN_BY 8
#define ESTIMATE_MAY_LOSE_BY 5
/* Luck sets small records for ever, so one must be this share of the way come, or of that left. */
#define SUBSTANTIAL 0.01

void gate_open(gate *g, store *s, const settings *set, const batch *b) {
  g->settings = set;
  store_real(s, "gate.evaluations", &g->evaluations, 0);
  store_real(s, "gate.not_finite", &g->not_finite, 0);
  store_real(s, "gate.start_value", &g->start_value, INFINITY);
  store_real(s, "gate.best_value", &g->best_value, INFINITY);
  store_real(s, "gate.milestone", &g->milestone, INFINITY);
  store_real(s, "gate.improved_at", &g->improved_at, 0);
  store_real(s, "gate.scatter", &g->scatter, 0);
  store_flag(s, "gate.trusts_estimates", &g->trusts_estimates);
  store_flag(s, "gate.varied", &g->varied);
  g->best = store_reals(s, "gate.best", b->domain->n);
  g->pending = NONE;
}

/* Only the base has been through `prox`, or has a true value under an approximate oracle. */
static int may_be_returned(const gate *g, const batch *b, int probe) {
  if (b->direction[probe] == NONE) return 1;
  return !g->settings->has_prox && !(g->settings->approximate && b->in_subspace);
}

static int beats_best(const gate *g, int is_estimate, double value) {
  if (g->trusts_estimates) return is_estimate;
  if (is_estimate) return value <= g->best_value + ESTIMATE_MAY_LOSE_BY * g->scatter;
  return value < g->best_value - PROBE_MUST_WIN_BY * g->scatter;
}

static void note_progress(gate *g, double value) {
  const double way = fmin(g->start_value - value, fabs(value - g->settings->target));
  if (!(value < g->milestone - SUBSTANTIAL * way)) return;
  g->milestone = value;
  g->improved_at = g->evaluations;
}

void gate_admit(gate *g, batch *b, double value) {
  const int probe = b->done, finite = isfinite(value);
  if (g->settings->maximize) value = -value;
  if (g->start_value == INFINITY) {
    if (!finite)
      host_fail(isnan(value) ? "`fn` must be finite at the start, but it gave NA or NaN at `par`."
                             : "`fn` must be finite at the start, but it was infinite at `par`.");
    g->start_value = value;
  }
  g->evaluations++;
  g->not_finite += !finite;
  b->values[b->done++] = finite ? value : INFINITY;
  if (!finite) return;
  g->varied |= value != g->start_value;
  if (!may_be_returned(g, b, probe) || !beats_best(g, probe == b->estimate, value)) return;
  note_progress(g, value);
  g->best_value = value;
  g->pending = probe;
}

void gate_settle(gate *g, const batch *b) {
  if (g->pending != NONE) batch_point(b, g->pending, g->best);
  g->pending = NONE;
}
