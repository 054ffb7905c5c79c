#include "driver/stop.h"

/* A value this low, and this far below the first, means that there is no minimum to find. */
#define BOTTOMLESS 1e100
#define FAR_BELOW 1e30
/* A fruitless run has had this multiple of the evaluations that its last progress took, and on top
   the largest default budget and a few gradients. */
#define FRUITLESS_RATIO 4
#define GRACE 1e5
#define GRACE_EACH 10

/* Given steps have diverged if the iterate is above the start by this multiple of both the start's
   size and all that was gained. */
#define FAR_ABOVE 1e4

static int unbounded(const gate *g) {
  return g->best.value < -BOTTOMLESS && g->best.value < -FAR_BELOW * fabs(g->start_value);
}

/* With only a target, which may be out of reach, something else has to end a fruitless run. */
static int fruitless(const gate *g) {
  const settings *set = &g->search->settings;
  if (isfinite(set->maxeval) || isfinite(set->maxit) || isfinite(set->maxtime)) return 0;
  return g->evaluations >
         FRUITLESS_RATIO * g->progress.at + GRACE + GRACE_EACH * (double)g->search->domain.n;
}

static int has_diverged(const gate *g) {
  const double size = fmax(fabs(g->start_value), g->start_value - g->best.value);
  return g->search->settings.has_step && size > 0 &&
         g->search->value - g->start_value > FAR_ABOVE * size;
}

/* Steps that shrink may still come back, so divergence ends no run. It explains one that ends. So
   does a value that meets the target with no sign of noise, and no call left to repeat it. */
static run_status unfinished(const gate *g, run_status reason) {
  if (mean_is_within(g->search, g->search->settings.target) >= LIKELY) return STOP_TARGET;
  return has_diverged(g) ? STOP_DIVERGED : reason;
}

/* Inside a batch only the budget counts. Whatever depends on values waits for the batch's end, so
   that a run stops at the same place whether its probes are evaluated one by one or together. */
run_status stop_reason(const gate *g, const standing *now) {
  const settings *set = &g->search->settings;
  if (now->verdict == STOP_INFEASIBLE) return STOP_INFEASIBLE;
  if (now->between_batches) {
    if (mean_is_within(g->search, set->target) == SHOWN) return STOP_TARGET;
    if (unbounded(g)) return STOP_UNBOUNDED;
    if (now->verdict != RUNNING) return now->verdict;
    if (now->callback_stopped) return STOP_CALLBACK;
    if (g->search->iterations >= set->maxit) return unfinished(g, STOP_MAXIT);
    if (g->evaluations - g->gain.at >= set->patience) return unfinished(g, STOP_PATIENCE);
    if (fruitless(g)) return unfinished(g, STOP_STALLED);
  }
  run_status spent = RUNNING;
  if (now->seconds >= set->maxtime) spent = STOP_MAXTIME;
  if (g->evaluations >= set->maxeval) spent = STOP_MAXEVAL;
  if (spent == RUNNING) return RUNNING;
  return unfinished(g, spent);
}
