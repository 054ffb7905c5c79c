/* BFGS on difference gradients, which also works across kinks (Lewis and Overton, 2013). It is DONE
   after each iteration. */
#include "auto/descent/dogleg.h"
#include "auto/shared/stride.h"
#include "host/host.h"

/* The first step, in pushes. */
#define AFTER_PUSH 0.5

typedef struct {
  gradient gradient;
  /* Where the last gradient was taken. */
  double *previous;
  double *step, *change;
  /* Its lengths are in natural units, and its fall is 0 if another stage has moved the iterate from
     the value that it stepped to. */
  stride stride;
  double stepped_to;
  dogleg dogleg;
  int searching, has_previous;
} quasi_newton;

static void open_fields(void *self, descent *s) {
  quasi_newton *q = self;
  run *r = s->run;
  gradient_open(&q->gradient, r);
  q->previous = store_reals(r->store, "bfgs.previous", r->domain.n);
  dogleg_open(&q->dogleg, r);
  q->step = host_memory(r->domain.n, sizeof(double));
  q->change = host_memory(r->domain.n, sizeof(double));
  stride_open(&q->stride, store_within(r->store, "bfgs."));
  store_real(r->store, "bfgs.stepped_to", &q->stepped_to, 0);
  store_flag(r->store, "bfgs.searching", &q->searching);
  store_flag(r->store, "bfgs.has_previous", &q->has_previous);
}

static double first_length(const descent *s, stage_entry how) {
  if (how == PUSHED) return AFTER_PUSH;
  return s->shared->step_length > 0 ? AFTER_RANDOM_STEPS * s->shared->step_length
                                    : FIRST_STEP * s->shared->noise.size;
}

static stage_outcome begin(void *self, descent *s, stage_entry how) {
  quasi_newton *q = self;
  q->searching = 0;
  if (how == ONWARD) {
    if (q->stepped_to != s->run->value) q->stride.fall = 0;
    gradient_plan(&q->gradient, s, &s->metric, q->stride.gain, stride_is_in_doubt(&q->stride));
    return GOING;
  }
  if (how != IN_NEW_UNITS) {
    q->stride.length = first_length(s, how);
    alternation_reset(s);
  }
  s->shared->lowest = s->run->value;
  stride_reset(&q->stride, s->run);
  q->has_previous = 0;
  if (how != AFRESH || !s->metric.is_guess) metric_forget(&s->metric);
  gradient_plan_first(&q->gradient, s);
  return GOING;
}

static void propose(void *self, descent *s) {
  const quasi_newton *q = self;
  run *r = s->run;
  if (!q->searching) {
    gradient_propose(&q->gradient, s);
    return;
  }
  if (q->dogleg.phase == DOGLEG_PROBING)
    dogleg_propose(&q->dogleg, s);
  else
    line_propose_along(&s->line, s->run, s->direction);
  r->batch.sticks = 1;
}

static void learn(quasi_newton *q, descent *s) {
  const run *r = s->run;
  const int first = !q->has_previous;
  for (size_t i = 0; i < r->domain.n; i++)
    q->step[i] =
        !first && s->shared->scale[i] > 0 ? (r->x[i] - q->previous[i]) / s->shared->scale[i] : 0;
  gradient_read(&q->gradient, s, q->step, q->change);
  if (!first) metric_learn_step(&s->metric, q->step, q->change, q->gradient.slopes, q->stride.fall);
  vector_copy(&r->domain.machine, q->previous, r->x, r->domain.n);
  q->has_previous = 1;
}

/* Sets the direction, leaving out any move into a bound or across a kink, and returns its slope. */
static double aim(quasi_newton *q, descent *s) {
  const gradient *g = &q->gradient;
  double slope = 0;
  if (s->metric.pairs > 0) metric_apply(&s->metric, g->slopes, q->step);
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double move =
        restrained(s->metric.pairs > 0 ? -q->step[i] : -g->slopes[i] / g->norm * q->stride.length,
                   g->restraint[i]);
    s->direction[i] = move * s->shared->scale[i];
    slope += move * g->slopes[i];
  }
  return slope;
}

static double widths_spanned(const quasi_newton *q, const descent *s, double slope) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is the root of the decrease it promises. */
  double widths = g->is_conjugate ? sqrt(-slope) / g->conjugate.width : 0;
  for (size_t i = 0; !g->is_conjugate && i < s->run->domain.n; i++)
    if (s->direction[i] != 0) widths = fmax(widths, fabs(s->direction[i]) / g->width[i]);
  return widths;
}

static stage_outcome begin_line(quasi_newton *q, descent *s) {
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
  stride_begin_line(&q->stride, s->shared, &s->line, slope,
                    natural_distance(s->shared, s->direction, NULL), widths_spanned(q, s, slope));
  q->searching = 1;
  return GOING;
}

static stage_outcome end_line(quasi_newton *q, descent *s) {
  run *r = s->run;
  const double lowest = s->shared->lowest;
  stride_move(&q->stride, s->run, &s->line, natural_distance(s->shared, s->direction, NULL));
  q->stepped_to = r->value;
  s->shared->lowest = fmin(s->shared->lowest, s->line.best.value);
  stride_spend_patience(&q->stride, s->shared, &s->line, s->shared->lowest, q->gradient.noise,
                        (double)r->domain.n);
  run_end_iteration(r);
  if (has_returned(s->shared, s->shared->scale, 1)) return RETURNED;
  if (stride_has_stalled(&q->stride)) return STALLED;
  alternation_note_bfgs(s, lowest - s->shared->lowest, gradient_is_blind(&q->gradient, r));
  return DONE;
}

static stage_outcome take(void *self, descent *s) {
  quasi_newton *q = self;
  if (q->dogleg.phase == DOGLEG_PROBING && !dogleg_take(&q->dogleg, s)) return end_line(q, s);
  if (q->searching) {
    if (!line_take(&s->line, s->run) || dogleg_plan(&q->dogleg, s, &q->gradient)) return GOING;
    return end_line(q, s);
  }
  return gradient_take(&q->gradient, s) ? begin_line(q, s) : GOING;
}

const stage bfgs = {STAGE_BFGS, sizeof(quasi_newton), open_fields, begin, propose, take};
