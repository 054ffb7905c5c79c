#include "driver/gate.h"

/* In standard deviations of noise. The lowest of many noisy values is mostly luck, so a probe must
   win clearly, while the method's estimate only must not lose clearly. */
#define PROBE_MUST_WIN_BY 8
#define ESTIMATE_MAY_LOSE_BY 5
/* The same in standard errors, for a mean. That of another episode of a global search must win. */
#define MEAN_MAY_LOSE_BY 2.5
#define RIVAL_MUST_WIN_BY 1
/* A few counts may tie, so a tally lowers the scatter by at most this factor. */
#define FASTEST_QUIETING 2
/* A point whose values scatter over so many times more than the answer's is not excused by that. */
#define MOST_EXCUSED 3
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
  store_real(s, "gate.rival_margin", &g->rival_margin, 0);
  store_flag(s, "gate.trusts_estimates", &g->trusts_estimates);
  store_flag(s, "gate.wants_means", &g->wants_means);
  store_real(s, "gate.tally.count", &g->tally.count, 0);
  store_real(s, "gate.tally.mean", &g->tally.mean, 0);
  store_real(s, "gate.tally.squares", &g->tally.squares, 0);
  store_real(s, "gate.best_count", &g->best_count, 0);
  store_real(s, "gate.best_deviation", &g->best_deviation, 0);
  store_real(s, "gate.local_count", &g->local_count, 0);
  store_real(s, "gate.local_deviation", &g->local_deviation, 0);
  store_flag(s, "gate.varied", &g->varied);
  g->best = store_reals(s, "gate.best", b->domain->n);
  store_real(s, "gate.local_value", &g->local_value, g->best_value);
  store_real(s, "gate.best_violation", &g->best_violation, 0);
  store_real(s, "gate.highest", &g->highest, -INFINITY);
  const int is_apart = has_episodes(set) || b->domain->whole.count > 0;
  g->local = is_apart ? store_reals(s, "gate.local", b->domain->n) : g->best;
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

static void keep_locally(gate *g, int probe, double value, double count) {
  g->local_value = value;
  g->local_count = count;
  g->local_deviation = g->scatter;
  g->margin = 0;
  if (g->local != g->best) g->pending_local = probe;
}

static void keep_as_best(gate *g, int probe, double violation) {
  note_progress(g, g->local_value);
  g->best_value = g->local_value;
  g->best_count = g->local_count;
  g->best_deviation = g->local_deviation;
  g->best_violation = violation;
  g->rival_margin = 0;
  g->pending = probe;
}

void gate_begin_tally(gate *g) {
  g->tally = (value_tally){0, 0, 0};
  g->wants_means = 1;
}

static double excused_scatter(const gate *g, double deviation) {
  return fmin(g->scatter, MOST_EXCUSED * deviation);
}

double usual_scatter(const gate *g) {
  return g->local_deviation > 0 ? excused_scatter(g, g->local_deviation) : g->scatter;
}

/* How many standard errors the tally is above an earlier mean. A few values that missed a long tail
   understate their own error, so the larger deviation counts for both. */
static double standard_excess(const gate *g, double mean, double count, double deviation) {
  if (count == 0) return -INFINITY;
  const double error =
      fmax(deviation, excused_scatter(g, deviation)) * sqrt(1 / count + 1 / g->tally.count);
  return g->tally.mean == mean ? 0 : (g->tally.mean - mean) / error;
}

static void add_to_tally(value_tally *t, double value) {
  const double before = value - t->mean;
  t->mean += before / ++t->count;
  t->squares += before * (value - t->mean);
}

static void end_tally(gate *g, int probe, double violation) {
  const value_tally *t = &g->tally;
  if (t->count < 2 || !isfinite(t->squares)) return;
  const int holds_best = g->local_value == g->best_value;
  g->scatter = fmax(sqrt(t->squares / (t->count - 1)), g->scatter / FASTEST_QUIETING);
  if (standard_excess(g, g->local_value, g->local_count, g->local_deviation) > MEAN_MAY_LOSE_BY)
    return;
  keep_locally(g, probe, t->mean, t->count);
  if (holds_best ||
      standard_excess(g, g->best_value, g->best_count, g->best_deviation) < -RIVAL_MUST_WIN_BY)
    keep_as_best(g, probe, violation);
}

void gate_admit(gate *g, batch *b, double value, double violation) {
  const int probe = b->done, finite = isfinite(value), is_estimate = probe == b->estimate;
  if (g->settings->maximize) value = -value;
  if (finite && g->start_value == INFINITY) g->start_value = value;
  g->evaluations++;
  g->not_finite += !finite;
  b->values[b->done++] = finite && !is_wall(g, value) ? value : INFINITY;
  if (!finite) return;
  g->highest = fmax(g->highest, value);
  g->varied |= value != g->start_value;
  if (isnan(violation) || !may_be_returned(g, b, probe)) return;
  if (b->is_tallied) {
    add_to_tally(&g->tally, value);
    if (is_estimate) end_tally(g, probe, violation);
  } else if (g->wants_means) {
    if (g->local_value == INFINITY) keep_locally(g, probe, value, 0);
  } else if (beats(g, g->local_value, is_estimate, value)) {
    keep_locally(g, probe, value, 0);
    if (beats(g, g->best_value - g->rival_margin, is_estimate, value))
      keep_as_best(g, probe, violation);
  }
}

void gate_forget_locally(gate *g, const domain *d) {
  gate_return_to_best(g, d);
  g->local_value = INFINITY;
}

void gate_return_to_best(gate *g, const domain *d) {
  vector_copy(&d->machine, g->local, g->best, d->n);
  g->local_value = g->best_value;
  g->local_count = g->best_count;
  g->local_deviation = g->best_deviation;
}

void gate_focus(gate *g, const domain *d, const double *x, double value) {
  vector_copy(&d->machine, g->local, x, d->n);
  g->local_value = value;
  g->local_count = g->margin = 0;
}

void gate_settle(gate *g, const batch *b) {
  if (g->pending != NONE) batch_point(b, g->pending, g->best);
  if (g->pending_local != NONE) batch_point(b, g->pending_local, g->local);
  g->pending = g->pending_local = NONE;
}
