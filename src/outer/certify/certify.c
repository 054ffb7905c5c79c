/* Passes batches to the local search or to its test. */
#include "outer/certify/certify.h"

#include "host/host.h"
#include "outer/certify/trials.h"
#include "policy/local.h"
#include "search/progress.h"

struct certifier {
  search *search;
  local_search local;
  trials *trials;
  int is_busy, effort;
  /* How the last local search ended, and the ruling, which is not saved. */
  int status;
  ruling ruling;
};

certifier *certifier_open(search *s) {
  certifier *c = host_memory(1, sizeof *c);
  store *st = store_within(s->store, "certify.");
  c->search = s;
  store_int(st, "status", &c->status, GOING, GOING, SOLVER_ENDINGS - 1);
  store_flag(st, "is_busy", &c->is_busy);
  store_int(st, "effort", &c->effort, TO_CERTIFICATE, TO_CERTIFICATE, TO_REST);
  local_open(&c->local, s);
  c->trials = trials_open(s);
  return c;
}

static int end_with(certifier *c, ruling given) {
  trial_cancel(c->search);
  c->is_busy = c->search->request.is_warm = 0;
  c->ruling = given;
  return 1;
}

static int needs_test(const certifier *c, search_status status) {
  const search *s = c->search;
  const int is_at_rest = status == DESCENT_AT_REST || status == MODEL_AT_REST;
  if (status >= SEARCH_SPENT || is_rough(s) || (s->request.is_brief && !has_improved(s))) return 0;
  return !(c->effort == TO_REST && is_at_rest && !is_trial(s) && is_quiet(s));
}

static int after_trials(certifier *c, int ending);

static int after_search(certifier *c, int status) {
  if (status == GOING) return 0;
  c->status = status;
  if (!needs_test(c, (search_status)status)) return end_with(c, (ruling){.reason = RUNNING});
  return after_trials(c, trials_judge(c->trials, (search_status)status));
}

static int after_trials(certifier *c, int ending) {
  if (ending == GOING) return 0;
  if (ending == RULED) return end_with(c, trials_ruling(c->trials));
  if (ending == BY_RANKS && c->search->request.is_brief)
    return end_with(c, (ruling){.reason = RUNNING});
  return after_search(c, local_begin(&c->local, (opening)ending));
}

int certify_begin(certifier *c, opening how, effort how_far) {
  c->is_busy = 1;
  c->effort = how_far;
  return after_search(c, local_begin(&c->local, how));
}

void certify_propose(certifier *c) {
  if (c->local.current != NONE)
    stages_propose(&c->local);
  else
    trials_propose(c->trials);
}

int certify_take(certifier *c) {
  return c->local.current != NONE ? after_search(c, local_take(&c->local))
                                  : after_trials(c, trials_take(c->trials));
}

void certify_abandon(certifier *c) {
  c->local.current = NONE;
  end_with(c, (ruling){.reason = RUNNING});
}

int certify_is_busy(const certifier *c) { return c->is_busy; }

certificate certify_result(const certifier *c) {
  return (certificate){(search_status)c->status, c->ruling};
}
