#include "newton.h"

#include "host.h"

#define OVERSHOOT 0.2
/* A step that gains nothing still ends this many difference widths away, clear of the kink. */
#define CLEARANCE 10

void newton_open(newton *q, run *r) {
  store *s = r->store;
  gradient_open(&q->gradient, r);
  metric_open(&q->metric, r);
  q->previous = store_reals(s, "newton.previous", r->domain.n);
  q->step = host_memory(r->domain.n, sizeof(double));
  q->change = host_memory(r->domain.n, sizeof(double));
  store_real(s, "newton.length", &q->length, 0);
  store_real(s, "newton.gain", &q->gain, 0);
  store_real(s, "newton.mark", &q->mark, 0);
  store_real(s, "newton.idle", &q->idle, 0);
  store_flag(s, "newton.searching", &q->searching);
  store_flag(s, "newton.has_previous", &q->has_previous);
}

void newton_begin(newton *q, axes *a, double length) {
  q->length = length;
  q->mark = a->search->lowest = a->search->run->value;
  q->idle = q->gain = 0;
  q->searching = q->has_previous = 0;
  metric_forget(&q->metric);
  gradient_plan_first(&q->gradient, a);
}

void newton_continue(newton *q, axes *a) {
  q->searching = 0;
  gradient_plan(&q->gradient, a, &q->metric, q->gain, q->idle >= 0.5);
}

void newton_propose(newton *q, axes *a) {
  run *r = a->search->run;
  if (!q->searching) {
    gradient_propose(&q->gradient, a);
    return;
  }
  axes_propose_line(a);
  r->batch.sticks = 1;
}

static void learn(newton *q, axes *a) {
  const run *r = a->search->run;
  const int first = !q->has_previous;
  for (size_t i = 0; i < r->domain.n; i++)
    q->step[i] = !first && a->scale[i] > 0 ? (r->x[i] - q->previous[i]) / a->scale[i] : 0;
  gradient_read(&q->gradient, a, q->step, q->change);
  if (first && isnan(a->search->rise)) gradient_balance(&q->gradient, a);
  if (!first) metric_learn(&q->metric, q->step, q->change);
  vector_copy(&r->domain.machine, q->previous, r->x, r->domain.n);
  q->has_previous = 1;
}

/* Sets the direction, leaving out any move into a bound or across a kink, and returns its slope. */
static double aim(newton *q, axes *a) {
  const gradient *g = &q->gradient;
  double slope = 0;
  if (q->metric.pairs > 0) metric_apply(&q->metric, g->slopes, q->step);
  for (size_t i = 0; i < a->search->run->domain.n; i++) {
    double move = q->metric.pairs > 0 ? -q->step[i] : -g->slopes[i] / g->norm * q->length;
    if (g->restraint[i] == HELD || g->restraint[i] * move < 0) move = 0;
    a->direction[i] = move * a->scale[i];
    slope += move * g->slopes[i];
  }
  return slope;
}

static double shortest_step(const newton *q, const axes *a, double slope) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is the root of the decrease it promises. */
  double widths = g->is_whitened ? sqrt(-slope) / g->whitened.width : 0;
  for (size_t i = 0; !g->is_whitened && i < a->search->run->domain.n; i++)
    if (a->direction[i] != 0) widths = fmax(widths, fabs(a->direction[i]) / g->width[i]);
  return (a->search->survey.reach > 0 ? 0.3 : CLEARANCE) / widths;
}

static stage_outcome begin_line(newton *q, axes *a) {
  run *r = a->search->run;
  learn(q, a);
  double slope = q->gradient.norm > 0 ? aim(q, a) : 0;
  if (!(slope < 0 && isfinite(slope)) && q->gradient.norm > 0) {
    metric_forget(&q->metric);
    slope = aim(q, a);
  }
  if (!(slope < 0 && isfinite(slope))) {
    run_end_iteration(r);
    return STALLED;
  }
  const double first = fmin(1, 10 * q->length / axes_distance(a, a->direction, NULL));
  line_begin(&a->search->line, r,
             (line_request){slope, first, shortest_step(q, a, slope), OVERSHOOT});
  q->searching = 1;
  return GOING;
}

/* Near a kink of many faces, the metric may need an iteration for each before a step gains again.
   But when the model itself promises nothing, one look with central differences is enough. */
static void spend_patience(newton *q, const axes *a) {
  const search *s = a->search;
  const double least = search_stall_gain(s, q->gradient.noise);
  if (s->lowest < q->mark - least) {
    q->mark = s->lowest;
    q->idle = 0;
  } else if (-s->line.request.slope <= least || search_is_noisy(s)) {
    q->idle += 0.5;
  } else {
    q->idle += 1 / (6 + fmin((double)s->run->domain.n, 40));
  }
}

static stage_outcome end_line(newton *q, axes *a) {
  search *s = a->search;
  run *r = s->run;
  const line *l = &s->line;
  if (isfinite(l->chosen.value)) {
    const double moved = l->chosen.t * axes_distance(a, a->direction, NULL);
    q->length = l->best.t > 0 ? sqrt(q->length) * sqrt(moved) : fmax(q->length / 2, moved);
    line_move(l, r);
  }
  q->gain = fmax(l->origin_value - l->best.value, -l->request.slope * l->chosen.t / 2);
  s->lowest = fmin(s->lowest, l->best.value);
  spend_patience(q, a);
  run_end_iteration(r);
  if (search_has_returned(s, a->scale, 1)) return RETURNED;
  return q->idle >= 1 ? STALLED : PAUSED;
}

stage_outcome newton_take(newton *q, axes *a) {
  const run *r = a->search->run;
  if (q->searching) return line_take(&a->search->line, r) ? end_line(q, a) : GOING;
  return gradient_take(&q->gradient, a) ? begin_line(q, a) : GOING;
}
