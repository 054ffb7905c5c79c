#include "driver/stop.h"

/* A value this low, and this far below the first, means that there is no minimum to find. */
#define BOTTOMLESS 1e100
#define FAR_BELOW 1e30
/* A fruitless run has had this multiple of the evaluations that its last progress took, and on top
   the largest default budget and a few gradients. */
#define FRUITLESS_RATIO 4
#define GRACE 1e5
#define GRACE_EACH 10

static int unbounded(const gate *g) {
  return g->best_value < -BOTTOMLESS && g->best_value < -FAR_BELOW * fabs(g->start_value);
}

/* With only a target, which may be out of reach, something else has to end a fruitless run. */
static int fruitless(const gate *g, size_t n) {
  const settings *set = g->settings;
  if (isfinite(set->maxeval) || isfinite(set->maxit) || isfinite(set->maxtime)) return 0;
  return g->evaluations > FRUITLESS_RATIO * g->improved_at + GRACE + GRACE_EACH * (double)n;
}

/* Inside a batch only the budget counts. Whatever depends on values waits for the batch's end, so
   that a run stops at the same place whether its probes are evaluated one by one or together. */
run_status stop_reason(const gate *g, const standing *now) {
  const settings *set = g->settings;
  if (now->verdict == STOP_INFEASIBLE) return STOP_INFEASIBLE;
  if (now->between_batches) {
    if (g->best_value <= set->target) return STOP_TARGET;
    if (unbounded(g)) return STOP_UNBOUNDED;
    if (now->verdict != RUNNING) return now->verdict;
    if (now->callback_stopped) return STOP_CALLBACK;
    if (now->iterations >= set->maxit) return STOP_MAXIT;
    if (fruitless(g, now->n)) return STOP_STALLED;
  }
  run_status spent = RUNNING;
  if (now->seconds >= set->maxtime) spent = STOP_MAXTIME;
  if (g->evaluations >= set->maxeval) spent = STOP_MAXEVAL;
  return spent && g->best_value <= set->target ? STOP_TARGET : spent;
}
