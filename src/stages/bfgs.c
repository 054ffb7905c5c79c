/* BFGS on difference gradients, which also works across kinks (Lewis and Overton, 2013). It is DONE
   after each iteration. */
#include "core/host.h"
#include "numerics/alternation.h"
#include "numerics/descent.h"
#include "numerics/dogleg.h"
#include "stages/stage.h"

/* The first step, in pushes. */
#define AFTER_PUSH 0.5

typedef struct {
  gradient gradient;
  /* Where the last gradient was taken. */
  double *previous;
  double *step, *change;
  /* Its lengths are in natural units, and its fall is 0 if another stage has moved the iterate from
     the value that it stepped to. */
  descent descent;
  double stepped_to;
  dogleg dogleg;
  int searching, has_previous;
} quasi_newton;

static void open_fields(void *self, search *s) {
  quasi_newton *q = self;
  run *r = s->run;
  gradient_open(&q->gradient, r);
  q->previous = store_reals(r->store, "bfgs.previous", r->domain.n);
  dogleg_open(&q->dogleg, r->store);
  q->step = host_memory(r->domain.n, sizeof(double));
  q->change = host_memory(r->domain.n, sizeof(double));
  const descent_fields names = {"bfgs.length", "bfgs.gain", "bfgs.fall", "bfgs.mark", "bfgs.idle"};
  descent_open(&q->descent, r->store, &names);
  store_real(r->store, "bfgs.stepped_to", &q->stepped_to, 0);
  store_flag(r->store, "bfgs.searching", &q->searching);
  store_flag(r->store, "bfgs.has_previous", &q->has_previous);
}

static double first_length(const search *s, stage_entry how) {
  if (how == PUSHED) return AFTER_PUSH;
  return s->step_length > 0 ? AFTER_RANDOM_STEPS * s->step_length : FIRST_STEP * s->noise.size;
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  quasi_newton *q = self;
  q->searching = 0;
  if (how == ONWARD) {
    if (q->stepped_to != s->run->value) q->descent.fall = 0;
    gradient_plan(&q->gradient, s, &s->metric, q->descent.gain, descent_is_in_doubt(&q->descent));
    return GOING;
  }
  if (how != IN_NEW_UNITS) {
    q->descent.length = first_length(s, how);
    alternation_reset(s);
  }
  s->lowest = s->run->value;
  descent_reset(&q->descent, s->run);
  q->has_previous = 0;
  if (how != AFRESH || !s->metric.is_guess) metric_forget(&s->metric);
  gradient_plan_first(&q->gradient, s);
  return GOING;
}

static void propose(void *self, search *s) {
  const quasi_newton *q = self;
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

static void learn(quasi_newton *q, search *s) {
  const run *r = s->run;
  const int first = !q->has_previous;
  for (size_t i = 0; i < r->domain.n; i++)
    q->step[i] = !first && s->scale[i] > 0 ? (r->x[i] - q->previous[i]) / s->scale[i] : 0;
  gradient_read(&q->gradient, s, q->step, q->change);
  if (!first)
    metric_learn_step(&s->metric, q->step, q->change, q->gradient.slopes, q->descent.fall);
  vector_copy(&r->domain.machine, q->previous, r->x, r->domain.n);
  q->has_previous = 1;
}

/* Sets the direction, leaving out any move into a bound or across a kink, and returns its slope. */
static double aim(quasi_newton *q, search *s) {
  const gradient *g = &q->gradient;
  double slope = 0;
  if (s->metric.pairs > 0) metric_apply(&s->metric, g->slopes, q->step);
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double move =
        restrained(s->metric.pairs > 0 ? -q->step[i] : -g->slopes[i] / g->norm * q->descent.length,
                   g->restraint[i]);
    s->direction[i] = move * s->scale[i];
    slope += move * g->slopes[i];
  }
  return slope;
}

static double widths_spanned(const quasi_newton *q, const search *s, double slope) {
  const gradient *g = &q->gradient;
  /* In the metric, the direction's length is the root of the decrease it promises. */
  double widths = g->is_conjugate ? sqrt(-slope) / g->conjugate.width : 0;
  for (size_t i = 0; !g->is_conjugate && i < s->run->domain.n; i++)
    if (s->direction[i] != 0) widths = fmax(widths, fabs(s->direction[i]) / g->width[i]);
  return widths;
}

static stage_outcome begin_line(quasi_newton *q, search *s) {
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
  descent_begin_line(&q->descent, s, slope, natural_distance(s, s->direction, NULL),
                     widths_spanned(q, s, slope));
  q->searching = 1;
  return GOING;
}

static stage_outcome end_line(quasi_newton *q, search *s) {
  run *r = s->run;
  const double lowest = s->lowest;
  descent_move(&q->descent, s, natural_distance(s, s->direction, NULL));
  q->stepped_to = r->value;
  s->lowest = fmin(s->lowest, s->line.best.value);
  descent_spend_patience(&q->descent, s, s->lowest, q->gradient.noise, (double)r->domain.n);
  run_end_iteration(r);
  if (has_returned(s, s->scale, 1)) return RETURNED;
  if (descent_has_stalled(&q->descent)) return STALLED;
  alternation_note_bfgs(s, lowest - s->lowest, gradient_is_blind(&q->gradient, r));
  return DONE;
}

static stage_outcome take(void *self, search *s) {
  quasi_newton *q = self;
  if (q->dogleg.phase == DOGLEG_PROBING && !dogleg_take(&q->dogleg, s)) return end_line(q, s);
  if (q->searching) {
    if (!line_take(&s->line, s->run) || dogleg_plan(&q->dogleg, s, &q->gradient)) return GOING;
    return end_line(q, s);
  }
  return gradient_take(&q->gradient, s) ? begin_line(q, s) : GOING;
}

const stage bfgs = {5, "BFGS", DESCENT, sizeof(quasi_newton), open_fields, begin, propose, take};
