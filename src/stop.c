#include "run.h"

/* A value this low, and this far below the first, means that there is no minimum to find. */
#define BOTTOMLESS 1e100

static int unbounded(const gate *g) {
  return g->best_value < -BOTTOMLESS && g->best_value < -1e30 * fabs(g->start_value);
}

/* With only a target, which may be out of reach, something else has to end a fruitless run. */
static int fruitless(const run *r) {
  const settings *set = &r->settings;
  if (isfinite(set->maxeval) || isfinite(set->maxit) || isfinite(set->maxtime)) return 0;
  return r->gate.evaluations > 4 * r->gate.improved_at + 1e5 + 10 * (double)r->domain.n;
}

/* Inside a batch only the budget counts. Whatever depends on values waits for the batch's end, so
   that a run stops at the same place whether its probes are evaluated one by one or together. */
run_status stop_reason(const run *r, int between_batches) {
  const settings *set = &r->settings;
  if (between_batches) {
    if (r->gate.best_value <= set->target) return STOP_TARGET;
    if (unbounded(&r->gate)) return STOP_UNBOUNDED;
    if (r->verdict != RUNNING) return (run_status)r->verdict;
    if (r->callback_stopped) return STOP_CALLBACK;
    if (r->iterations >= set->maxit) return STOP_MAXIT;
    if (fruitless(r)) return STOP_STALLED;
  }
  run_status spent = RUNNING;
  if (r->seconds >= set->maxtime) spent = STOP_MAXTIME;
  if (r->gate.evaluations >= set->maxeval) spent = STOP_MAXEVAL;
  return spent && r->gate.best_value <= set->target ? STOP_TARGET : spent;
}
