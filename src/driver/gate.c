#include "driver/gate.h"

#include "search/progress.h"

/* In standard deviations of noise. The lowest of many noisy values is mostly luck, so a probe must
   win clearly, while the method's estimate only must not lose clearly. */
#define PROBE_MUST_WIN_BY 8
#define ESTIMATE_MAY_LOSE_BY 5
/* The same in standard errors, for a mean. That of another episode of a global search must win. */
#define MEAN_MAY_LOSE_BY 2.5
#define RIVAL_MUST_WIN_BY 1
/* Luck sets small records for ever, so one must be this share of the way come, or of that left. */
#define SUBSTANTIAL 0.01
/* The highest value is a wall if it comes twice, this many times the size of the others above
   them. */
#define WALL_HEIGHT 10

void gate_open(gate *g, search *s) {
  store *st = store_within(s->lasting, "gate.");
  g->search = s;
  s->answer = &g->best;
  store_real(st, "evaluations", &g->evaluations, 0);
  store_real(st, "not_finite", &g->not_finite, 0);
  store_real(st, "start_value", &g->start_value, INFINITY);
  g->best.point = store_reals(st, "best", s->domain.n);
  store_real(st, "best_value", &g->best.value, INFINITY);
  store_real(st, "best_count", &g->best.count, 0);
  store_real(st, "best_deviation", &g->best.deviation, 0);
  store_real(st, "best_violation", &g->best_violation, 0);
  store_real(st, "milestone", &g->progress.value, INFINITY);
  store_real(st, "improved_at", &g->progress.at, 0);
  store_real(st, "gain_value", &g->gain.value, g->best.value);
  store_real(st, "gained_at", &g->gain.at, g->evaluations);
  store_real(st, "highest", &g->highest, -INFINITY);
  g->pending = g->pending_in_search = NONE;
}

/* Only the base has been through `prox`, or has a true value under an approximate oracle. */
static int may_be_returned(const search *s, int probe) {
  if (s->batch.direction[probe] == NONE) return 1;
  return !s->settings.has_prox && !(s->settings.approximate && s->batch.in_subspace);
}

static int beats(const search *s, double best, double scatter, int is_estimate, double value) {
  if (s->trusts_estimates) return is_estimate;
  if (is_estimate) return value <= best + ESTIMATE_MAY_LOSE_BY * scatter;
  return value < best - PROBE_MUST_WIN_BY * scatter - s->margin;
}

/* A huge constant is how many objectives say that a point is infeasible. */
static int is_wall(const gate *g, double value) {
  const search *s = g->search;
  const double range = fabs(s->start_value) + fabs(g->best.value);
  const int may_be_event = s->batch.is_repeat || s->noise.has_events;
  return value == g->highest && !s->settings.has_step && !may_be_event && range > 0 &&
         value - s->start_value > WALL_HEIGHT * range;
}

static void note_progress(milestone *m, const search *s, double start_value, double calls) {
  const double value = s->best.value;
  const double way = fmin(start_value - value, fabs(value - s->settings.target));
  if (value < m->value - SUBSTANTIAL * way) *m = (milestone){value, calls};
}

static void keep_in_search(gate *g, int probe, double value, double count) {
  search *s = g->search;
  s->best = (kept_point){s->best.point, value, count, s->noise.scatter};
  s->margin = 0;
  note_progress(&s->progress, s, s->start_value, s->calls);
  if (s->best.point != g->best.point) g->pending_in_search = probe;
}

/* Where values cannot rank points, any such change is progress. */
static void note_gain(gate *g) {
  const search *s = g->search;
  const double fall = g->gain.value - s->best.value;
  const double noise = s->noise.scatter / sqrt(fmax(s->best.count, 1));
  if ((s->trusts_estimates ? fabs(fall) : fall) > least_gain(s, noise))
    g->gain = (milestone){s->best.value, g->evaluations};
}

static void keep_as_answer(gate *g, int probe, double violation) {
  search *s = g->search;
  note_progress(&g->progress, s, g->start_value, g->evaluations);
  g->best = (kept_point){g->best.point, s->best.value, s->best.count, s->best.deviation};
  g->best_violation = violation;
  s->rival_margin = s->is_answer_unpaid = 0;
  g->pending = probe;
  note_gain(g);
}

/* How many standard errors the tally is above an earlier mean. A few values that missed a long tail
   understate their own error, so the larger deviation counts for both. */
static double standard_excess(const search *s, const kept_point *earlier) {
  if (earlier->count == 0) return -INFINITY;
  const double error = fmax(earlier->deviation, excused_scatter(s, earlier->deviation)) *
                       sqrt(1 / earlier->count + 1 / s->tally.count);
  return s->tally.mean == earlier->value ? 0 : (s->tally.mean - earlier->value) / error;
}

static void add_to_tally(value_tally *t, double value) {
  const double before = value - t->mean;
  t->mean += before / ++t->count;
  t->squares += before * (value - t->mean);
}

static void end_tally(gate *g, int probe, double violation) {
  search *s = g->search;
  const value_tally *t = &s->tally;
  if (t->count < 2 || !isfinite(t->squares)) return;
  const int holds_answer = s->best.value == g->best.value;
  noise_note_tally(s, sqrt(t->squares / (t->count - 1)), t->count);
  if (standard_excess(s, &s->best) > MEAN_MAY_LOSE_BY) return;
  keep_in_search(g, probe, t->mean, t->count);
  if (holds_answer || standard_excess(s, &g->best) < -RIVAL_MUST_WIN_BY)
    keep_as_answer(g, probe, violation);
}

/* A search may not yet know of the noise that another has averaged, so its luck is no match for
   that one's mean. */
static void offer_single(gate *g, int probe, double value, double violation) {
  const search *s = g->search;
  const int is_estimate = probe == s->batch.estimate;
  const int is_rival = g->best.count > 0 && s->best.value != g->best.value;
  if (!beats(s, s->best.value, s->noise.scatter, is_estimate, value)) return;
  keep_in_search(g, probe, value, 0);
  const double scatter = fmax(s->noise.scatter, is_rival ? g->best.deviation : 0);
  if (beats(s, g->best.value - s->rival_margin, scatter, is_estimate && !is_rival, value))
    keep_as_answer(g, probe, violation);
}

/* Between means, a value far below the answer stands in for it until the next. */
static int is_clear_gain(const gate *g, double value) {
  const search *s = g->search;
  const double scatter = fmax(s->noise.scatter, g->best.deviation);
  return scatter > 0 && !s->noise.has_events && value < g->best.value - PROBE_MUST_WIN_BY * scatter;
}

void gate_admit(gate *g, double value, double violation) {
  search *s = g->search;
  batch *b = &s->batch;
  const int probe = b->done, finite = isfinite(value);
  if (s->settings.maximize) value = -value;
  if (finite && g->start_value == INFINITY) g->start_value = s->start_value = value;
  g->evaluations++;
  s->calls++;
  g->not_finite += !finite;
  b->values[b->done++] = finite && !is_wall(g, value) ? value : INFINITY;
  if (!finite) return;
  g->highest = fmax(g->highest, value);
  s->has_varied |= value != s->start_value;
  if (isnan(violation) || !may_be_returned(s, probe)) return;
  if (b->is_tallied) {
    add_to_tally(&s->tally, value);
    if (probe == b->estimate) end_tally(g, probe, violation);
  } else if (!s->wants_means) {
    offer_single(g, probe, value, violation);
  } else if (is_clear_gain(g, value)) {
    keep_in_search(g, probe, value, 0);
    keep_as_answer(g, probe, violation);
  } else if (s->best.value == INFINITY) {
    keep_in_search(g, probe, value, 0);
  }
}

static void keep_unasked(gate *g, const double *x, double value, double violation, int is_known) {
  search *s = g->search;
  const int holds_answer = s->best.value == g->best.value;
  const double margin = s->margin;
  if (value == s->best.value && is_known == s->is_answer_unpaid) return;
  search_focus(s, x, value);
  s->margin = margin;
  if (!holds_answer) return;
  keep_as_answer(g, NONE, violation);
  vector_copy(&s->domain.machine, g->best.point, x, s->domain.n);
  s->is_answer_unpaid = is_known;
}

void gate_take_known(gate *g) {
  search *s = g->search;
  const settings *set = &s->settings;
  g->start_value = s->start_value = lowest_known(set);
  keep_unasked(g, set->known.points, lowest_known(set), set->known_violations[0], 1);
}

void gate_take_nominee(gate *g) {
  search *s = g->search;
  const archive *a = &s->archive;
  const int j = s->nominee;
  if (j != NONE) keep_unasked(g, archive_point(s, j), a->values[j], a->violations[j], j < a->known);
  s->nominee = NONE;
}

void gate_settle(gate *g) {
  search *s = g->search;
  const batch *b = probes_as_evaluated(&s->feasibility, &s->batch);
  if (g->pending != NONE) batch_point(b, g->pending, g->best.point);
  if (g->pending_in_search != NONE) batch_point(b, g->pending_in_search, s->best.point);
  g->pending = g->pending_in_search = NONE;
}
