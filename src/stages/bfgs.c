/* BFGS on difference gradients, which also works across kinks (Lewis and Overton, 2013). It is DONE
   after each iteration. */
#include "core/host.h"
#include "numerics/alternation.h"
#include "numerics/dogleg.h"
#include "stages/stage.h"

/* Past a kink, how far beyond the line's minimum to stop, as a share of the step. */
#define OVERSHOOT 0.2
/* A step that gains nothing still ends this many difference widths away, clear of the kink. Under
   noise the widths are themselves about as long as a step. */
#define CLEARANCE 10
#define CLEARANCE_UNDER_NOISE 0.3
/* The first step, in random steps, which see only part of the gradient; and in pushes. */
#define AFTER_RANDOM_STEPS 3
#define AFTER_PUSH 0.5
/* A trial step is at most this multiple of recent ones, or less if longer ones are tried with it.
 */
#define MOST_GROWTH 10
#define MOST_GROWTH_OF_LADDER 3
/* A step that leaves less than this share of a cone's height has more likely met one kink. */
#define LEAST_CONE_SHARE 0.6
/* Iterations without a gain before a stall: so many, and one for each variable up to a limit. */
#define LEAST_PATIENCE 6
#define MOST_ADDED_PATIENCE 40
/* The share of patience after which differences are central. */
#define HALF_PATIENCE 0.5

typedef struct {
  gradient gradient;
  /* Where the last gradient was taken. */
  double *previous;
  double *step, *change;
  /* The typical length of recent steps, in natural units, and what the last one gained or cost. */
  double length, gain;
  /* The value at the last real progress, and how much patience has been used since. */
  double mark, idle;
  /* What the last step took off the value; 0 if another stage has moved the iterate since. */
  double fall, stepped_to;
  dogleg dogleg;
  int searching, has_previous;
} descent;

static void open_fields(void *self, search *s) {
  descent *q = self;
  run *r = s->run;
  gradient_open(&q->gradient, r);
  q->previous = store_reals(r->store, "bfgs.previous", r->domain.n);
  dogleg_open(&q->dogleg, r->store);
  q->step = host_memory(r->domain.n, sizeof(double));
  q->change = host_memory(r->domain.n, sizeof(double));
  store_real(r->store, "bfgs.length", &q->length, 0);
  store_real(r->store, "bfgs.gain", &q->gain, 0);
  store_real(r->store, "bfgs.mark", &q->mark, 0);
  store_real(r->store, "bfgs.idle", &q->idle, 0);
  store_real(r->store, "bfgs.fall", &q->fall, 0);
  store_real(r->store, "bfgs.stepped_to", &q->stepped_to, 0);
  store_flag(r->store, "bfgs.searching", &q->searching);
  store_flag(r->store, "bfgs.has_previous", &q->has_previous);
}

static double first_length(const search *s, stage_entry how) {
  if (how == PUSHED) return AFTER_PUSH;
  return s->step_length > 0 ? AFTER_RANDOM_STEPS * s->step_length : FIRST_STEP * s->noise.size;
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  descent *q = self;
  q->searching = 0;
  if (how == ONWARD) {
    if (q->stepped_to != s->run->value) q->fall = 0;
    gradient_plan(&q->gradient, s, &s->metric, q->gain, q->idle >= HALF_PATIENCE);
    return GOING;
  }
  if (how != IN_NEW_UNITS) {
    q->length = first_length(s, how);
    alternation_reset(s);
  }
  q->mark = s->lowest = s->run->value;
  q->idle = q->gain = 0;
  q->has_previous = 0;
  if (how != AFRESH || !s->metric.is_guess) metric_forget(&s->metric);
  gradient_plan_first(&q->gradient, s);
  return GOING;
}

static void propose(void *self, search *s) {
  const descent *q = self;
  run *r = s->run;
  if (!q->searching) {
    gradient_propose(&q->gradient, s);
    return;
  }
  if (q->dogleg.phase == DOGLEG_PROBING)
    dogleg_propose(s);
  else
    propose_along_direction(s);
  r->batch.sticks = 1;
}

/* Many kinks together make a cone, whose slopes do not shrink toward the tip as a bowl's do. Its
   square is a bowl, so the metric learns from that (Spedicato, 1976). The share of the height that
   the step left follows from the fall and the slopes at both ends, and is 1 on a parabola. */
static void allow_for_cone(descent *q, search *s) {
  const domain *d = &s->run->domain;
  const double *slopes = q->gradient.slopes, after = vector_dot(&d->machine, slopes, q->step, d->n);
  const double before = after - vector_dot(&d->machine, q->change, q->step, d->n);
  const double share = (-before - q->fall) / (q->fall + after);
  if (!(q->fall > 0 && q->fall + after > 0 && share > LEAST_CONE_SHARE && share < 1)) return;
  for (size_t i = 0; i < d->n; i++)
    if (q->step[i] != 0) q->change[i] = slopes[i] - (slopes[i] - q->change[i]) / share;
  s->metric.factor *= share;
}

static void learn(descent *q, search *s) {
  const run *r = s->run;
  const int first = !q->has_previous;
  for (size_t i = 0; i < r->domain.n; i++)
    q->step[i] = !first && s->scale[i] > 0 ? (r->x[i] - q->previous[i]) / s->scale[i] : 0;
  gradient_read(&q->gradient, s, q->step, q->change);
  if (!first) allow_for_cone(q, s);
  if (!first) metric_learn(&s->metric, q->step, q->change);
  vector_copy(&r->domain.machine, q->previous, r->x, r->domain.n);
  q->has_previous = 1;
}

/* Sets the direction, leaving out any move into a bound or across a kink, and returns its slope. */
static double aim(descent *q, search *s) {
  const gradient *g = &q->gradient;
  double slope = 0;
  if (s->metric.pairs > 0) metric_apply(&s->metric, g->slopes, q->step);
  for (size_t i = 0; i < s->run->domain.n; i++) {
    double move = s->metric.pairs > 0 ? -q->step[i] : -g->slopes[i] / g->norm * q->length;
    if (g->restraint[i] == HELD || g->restraint[i] * move < 0) move = 0;
    s->direction[i] = move * s->scale[i];
    slope += move * g->slopes[i];
  }
  return slope;
}

static double shortest_step(const descent *q, const search *s, double slope) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is the root of the decrease it promises. */
  double widths = g->is_conjugate ? sqrt(-slope) / g->conjugate.width : 0;
  for (size_t i = 0; !g->is_conjugate && i < s->run->domain.n; i++)
    if (s->direction[i] != 0) widths = fmax(widths, fabs(s->direction[i]) / g->width[i]);
  return (s->noise.reach > 0 ? CLEARANCE_UNDER_NOISE : CLEARANCE) / widths;
}

static stage_outcome begin_line(descent *q, search *s) {
  run *r = s->run;
  learn(q, s);
  double slope = q->gradient.norm > 0 ? aim(q, s) : 0;
  if (!(slope < 0 && isfinite(slope)) && q->gradient.norm > 0) {
    metric_forget(&s->metric);
    slope = aim(q, s);
  }
  if (!(slope < 0 && isfinite(slope))) {
    run_end_iteration(r);
    return STALLED;
  }
  const double first = fmin(1, (r->settings.width > 1 ? MOST_GROWTH_OF_LADDER : MOST_GROWTH) *
                                   q->length / natural_distance(s, s->direction, NULL));
  line_begin(&s->line, r, (line_request){slope, first, shortest_step(q, s, slope), OVERSHOOT});
  q->searching = 1;
  return GOING;
}

/* Near a kink of many faces, the metric may need an iteration for each before a step gains again.
   But when the model itself promises nothing, one look with central differences is enough. */
static void spend_patience(descent *q, const search *s) {
  const double least = stall_gain(s, q->gradient.noise);
  if (s->lowest < q->mark - least) {
    q->mark = s->lowest;
    q->idle = 0;
  } else if (-s->line.request.slope <= least || is_noisy(s)) {
    q->idle += HALF_PATIENCE;
  } else {
    q->idle += 1 / (LEAST_PATIENCE + fmin((double)s->run->domain.n, MOST_ADDED_PATIENCE));
  }
}

static stage_outcome end_line(descent *q, search *s) {
  run *r = s->run;
  const line_search *l = &s->line;
  const double lowest = s->lowest;
  if (isfinite(l->chosen.value)) {
    const double moved = l->chosen.t * natural_distance(s, s->direction, NULL);
    q->length = l->best.t > 0 ? sqrt(q->length) * sqrt(moved) : fmax(q->length / 2, moved);
    line_move(l, r);
  }
  q->fall = l->origin_value - r->value;
  q->stepped_to = r->value;
  q->gain = fmax(l->origin_value - l->best.value, -l->request.slope * l->chosen.t / 2);
  s->lowest = fmin(s->lowest, l->best.value);
  spend_patience(q, s);
  run_end_iteration(r);
  if (has_returned(s, s->scale, 1)) return RETURNED;
  if (q->idle >= 1) return STALLED;
  alternation_note_bfgs(s, lowest - s->lowest, gradient_is_blind(&q->gradient, r));
  return DONE;
}

static stage_outcome take(void *self, search *s) {
  descent *q = self;
  if (q->dogleg.phase == DOGLEG_PROBING && !dogleg_take(&q->dogleg, s)) return end_line(q, s);
  if (q->searching) {
    if (!line_take(&s->line, s->run) || dogleg_plan(&q->dogleg, s, &q->gradient)) return GOING;
    return end_line(q, s);
  }
  return gradient_take(&q->gradient, s) ? begin_line(q, s) : GOING;
}

const stage bfgs = {5, "BFGS", DESCENT, sizeof(descent), open_fields, begin, propose, take};
