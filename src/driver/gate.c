#include "driver/gate.h"

/* In standard deviations of noise. The lowest of many noisy values is mostly luck, so a probe must
   win clearly, while the method's estimate only must not lose clearly. */
#define PROBE_MUST_WIN_BY 8
#define ESTIMATE_MAY_LOSE_BY 5
/* Luck sets small records for ever, so one must be this share of the way come, or of that left. */
#define SUBSTANTIAL 0.01
/* The highest value is a wall if it comes twice, this many times the size of the others above them.
 */
#define WALL_HEIGHT 10

void gate_open(gate *g, store *s, const settings *set, const batch *b) {
  g->settings = set;
  store_real(s, "gate.evaluations", &g->evaluations, 0);
  store_real(s, "gate.not_finite", &g->not_finite, 0);
  store_real(s, "gate.start_value", &g->start_value, INFINITY);
  store_real(s, "gate.best_value", &g->best_value, INFINITY);
  store_real(s, "gate.milestone", &g->milestone, INFINITY);
  store_real(s, "gate.improved_at", &g->improved_at, 0);
  store_real(s, "gate.scatter", &g->scatter, 0);
  store_real(s, "gate.margin", &g->margin, 0);
  store_flag(s, "gate.trusts_estimates", &g->trusts_estimates);
  store_flag(s, "gate.varied", &g->varied);
  g->best = store_reals(s, "gate.best", b->domain->n);
  store_real(s, "gate.local_value", &g->local_value, g->best_value);
  store_real(s, "gate.best_violation", &g->best_violation, 0);
  store_real(s, "gate.highest", &g->highest, -INFINITY);
  g->local = set->global ? store_reals(s, "gate.local", b->domain->n) : g->best;
  g->pending = g->pending_local = NONE;
}

/* Only the base has been through `prox`, or has a true value under an approximate oracle. */
static int may_be_returned(const gate *g, const batch *b, int probe) {
  if (b->direction[probe] == NONE) return 1;
  return !g->settings->has_prox && !(g->settings->approximate && b->in_subspace);
}

static int beats(const gate *g, double best, int is_estimate, double value) {
  if (g->trusts_estimates) return is_estimate;
  if (is_estimate) return value <= best + ESTIMATE_MAY_LOSE_BY * g->scatter;
  return value < best - PROBE_MUST_WIN_BY * g->scatter - g->margin;
}

/* A huge constant is how many objectives say that a point is infeasible. */
static int is_wall(const gate *g, double value) {
  const double range = fabs(g->start_value) + fabs(g->best_value);
  return value == g->highest && !g->settings->has_step && range > 0 &&
         value - g->start_value > WALL_HEIGHT * range;
}

static void note_progress(gate *g, double value) {
  const double way = fmin(g->start_value - value, fabs(value - g->settings->target));
  if (!(value < g->milestone - SUBSTANTIAL * way)) return;
  g->milestone = value;
  g->improved_at = g->evaluations;
}

void gate_admit(gate *g, batch *b, double value, double violation) {
  const int probe = b->done, finite = isfinite(value);
  if (g->settings->maximize) value = -value;
  if (finite && g->start_value == INFINITY) g->start_value = value;
  g->evaluations++;
  g->not_finite += !finite;
  b->values[b->done++] = finite && !is_wall(g, value) ? value : INFINITY;
  if (!finite) return;
  g->highest = fmax(g->highest, value);
  g->varied |= value != g->start_value;
  if (isnan(violation) || !may_be_returned(g, b, probe) ||
      !beats(g, g->local_value, probe == b->estimate, value))
    return;
  g->local_value = value;
  g->margin = 0;
  if (g->local != g->best) g->pending_local = probe;
  if (!beats(g, g->best_value, probe == b->estimate, value)) return;
  note_progress(g, value);
  g->best_value = value;
  g->best_violation = violation;
  g->pending = probe;
}

void gate_forget_locally(gate *g, const domain *d) {
  gate_return_to_best(g, d);
  g->local_value = INFINITY;
}

void gate_return_to_best(gate *g, const domain *d) {
  vector_copy(&d->machine, g->local, g->best, d->n);
  g->local_value = g->best_value;
}

void gate_settle(gate *g, const batch *b) {
  if (g->pending != NONE) batch_point(b, g->pending, g->best);
  if (g->pending_local != NONE) batch_point(b, g->pending_local, g->local);
  g->pending = g->pending_local = NONE;
}
