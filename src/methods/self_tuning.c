/* Every method that sets its own step: it runs stages, in the order that the policy gives. */
#include "core/host.h"
#include "methods/methods.h"
#include "methods/policy.h"
#include "numerics/contest.h"

typedef struct {
  search search;
  const stage *stage;
  /* By id: whether a stage has been opened, and its own state. */
  int *opened;
  void *self[MOST_STAGES];
  /* Evaluations, by stage_account. */
  double spent[MODEL + 1];
} tuned;

static void open_search(search *s, run *r) {
  store *st = r->store;
  s->run = r;
  noise_open(&s->noise, r);
  line_open(&s->line, st);
  convergence_open(s);
  store_real(st, "search.step_length", &s->step_length, 0);
  store_real(st, "search.longest_step", &s->longest_step, 0);
  store_real(st, "search.hold", &s->hold, 0);
  s->workspace = store_reals(st, "search.workspace", r->domain.n);
  store_real(st, "search.handover_at", &s->handover_at, policy_first_allotment(s));
  store_real(st, "search.noise_at_handover", &s->noise_at_handover, 0);
  store_real(st, "search.value_at_handover", &s->value_at_handover, INFINITY);
  store_real(st, "search.population", &s->population, 0);
  store_flag(st, "search.has_coordinates", &s->has_coordinates);
  if (s->has_coordinates) coordinates_open(s);
  store_flag(st, "search.trusts_model", &s->trusts_model);
  contest_open(s);
}

/* A stage takes no memory until it is needed. */
static void open_stage(tuned *t, const stage *g) {
  t->self[g->id] = host_memory(1, g->size + 1);
  t->opened[g->id] = 1;
  if (g->open) g->open(t->self[g->id], &t->search);
}

static int can_go_on(const tuned *t) {
  const stage *g = t->stage;
  const int needs_coordinates = g && (g->account == DESCENT || g->account == EVOLUTION);
  return g && g->propose && t->opened[g->id] && (!needs_coordinates || t->search.has_coordinates);
}

static void *tuned_open(run *r) {
  tuned *t = host_memory(1, sizeof *t);
  open_search(&t->search, r);
  store_real(r->store, "tuned.subspace_evaluations", &t->spent[SUBSPACE], 0);
  store_real(r->store, "tuned.descent_evaluations", &t->spent[DESCENT], 0);
  store_real(r->store, "tuned.evolution_evaluations", &t->spent[EVOLUTION], 0);
  store_real(r->store, "tuned.model_evaluations", &t->spent[MODEL], 0);
  t->opened = store_ints(r->store, "tuned.opened", MOST_STAGES);
  t->opened[noise_at_start.id] = 1;
  for (int id = 0; id < MOST_STAGES; id++)
    if (t->opened[id] && policy_stage(id)) open_stage(t, policy_stage(id));
  t->stage = policy_stage(r->stage);
  if (!can_go_on(t)) host_fail("The saved state is damaged: it is in no stage that can go on.");
  return t;
}

static void tuned_propose(void *self, run *r) {
  tuned *t = self;
  t->stage->propose(t->self[r->stage], &t->search);
}

static void follow_policy(tuned *t, const stage *g, stage_outcome outcome) {
  while (outcome != GOING) {
    const transition *next = policy_next(g, outcome, &t->search);
    g = next->to;
    if (!t->self[g->id]) open_stage(t, g);
    outcome = g->begin ? g->begin(t->self[g->id], &t->search, next->how) : GOING;
  }
  if (!g->propose) return;
  t->stage = g;
  t->search.run->stage = g->id;
}

static void tuned_begin(void *self, run *r) {
  (void)r;
  follow_policy(self, &starting, DONE);
}

static void tuned_take(void *self, run *r) {
  tuned *t = self;
  t->spent[t->stage->account] += r->batch.count;
  follow_policy(t, t->stage, t->stage->take(t->self[r->stage], &t->search));
}

const method method_tuned = {tuned_open, tuned_begin, tuned_propose, tuned_take};
