#include "outer/multistart/multistart.h"

#include "outer/multistart/schedule.h"
#include "outer/multistart/state.h"
#include "search/scales.h"

#include <string.h>

/* The first population, as a multiple of the usual one, and a limit far above any that has room. */
#define FIRST_POPULATION 4
#define MOST_POPULATION 1e4

enum { COMPARING, STARTING, DRAWING, SCANNING_RANGES, IN_PARALLEL, STAGES };

static const stage *const stages[STAGES] = {&comparison, &given_start, &drawn_start, &range_scan,
                                            &parallel_searches};

typedef struct {
  stage_runner stages;
  schedule schedule;
  /* Whether starts are being searched side by side, and whether the answer has had a last
     search. */
  int is_parallel, has_confirmed;
  /* With further starts, the generator's position as the run began; and under `global` its start.
   */
  int *first_position;
  double *par;
} multistarter;

static void open_fields(multistarter *m, outer *o) {
  search *s = o->search;
  store *st = store_within(s->lasting, "multistart.");
  const int has_starts = s->settings.start_count > 0;
  store_flag(st, "is_parallel", &m->is_parallel);
  store_flag(st, "has_confirmed", &m->has_confirmed);
  m->first_position = store_ints(st, "first_position", has_starts ? s->generator.length : 0);
  m->par = s->settings.global ? store_reals(st, "par", s->domain.n) : NULL;
  schedule_open(&m->schedule, st);
  stages_open(&m->stages, stages, STAGES, o, s, st);
}

/* Under `global`, a restart is carried on to its end only if it sets a record. */
static int call_local(const multistarter *m, outer *o, opening how) {
  search *s = o->search;
  s->request.is_shared = !m->has_confirmed;
  s->request.is_brief = s->settings.global;
  s->request.stays_in_basin = !s->settings.global && !m->has_confirmed;
  const double record = s->answer->value - minima_level(&o->run->minima, s->answer->value);
  s->request.rough_above = s->settings.global && m->schedule.kind != NONE ? record : INFINITY;
  s->fits_exactly = 0;
  return call_search(o, how, TO_CERTIFICATE);
}

static int follow(multistarter *m, outer *o, int outcome);

static int enter(multistarter *m, outer *o, int k, int how) {
  return follow(m, o, stages_begin(&m->stages, k, how));
}

/* A variable without bounds is searched over a range of its size in `par`, or any larger one that
   has been measured. */
static int restart(multistarter *m, outer *o) {
  search *s = o->search;
  need_scales(s);
  for (size_t i = 0; m->par && i < s->domain.n; i++)
    s->first_size[i] = fmax(fabs(s->origin[i] = m->par[i]), s->is_sized ? s->first_size[i] : 0);
  const restart_kind kind = schedule_next(&m->schedule, o->run);
  if (kind == EVOLVING)
    s->request.population = clamp(2 * s->request.population, FIRST_POPULATION, MOST_POPULATION);
  return kind == SCANNING ? enter(m, o, SCANNING_RANGES, 0) : enter(m, o, DRAWING, kind);
}

/* The answer has had no test of this run's if it came from a search in parallel, from one under
   noise, or from a probe between two minima. Under noise its last search is endless. */
static int confirm(multistarter *m, outer *o) {
  search *s = o->search;
  const double answer = s->answer->value;
  if (answer >= o->ruling.value - minima_level(&o->run->minima, answer)) return FINISHED;
  if (m->has_confirmed) {
    o->ruling.reason = STOP_STALLED;
    return FINISHED;
  }
  m->has_confirmed = 1;
  if (s->answer->count == 0) return enter(m, o, STARTING, THE_ANSWER);
  s->wants_means = 1;
  s->noise.scatter = s->answer->deviation;
  return call_local(m, o, WARM_START);
}

static int go_on(multistarter *m, outer *o) {
  search *s = o->search;
  search_adopt_answer(s);
  search_return_to_best(s);
  if (m->is_parallel) return enter(m, o, IN_PARALLEL, ONWARD);
  if (next_start(o)) return enter(m, o, STARTING, NEXT_START);
  return s->settings.global ? restart(m, o) : confirm(m, o);
}

/* It inherits nothing, and draws the numbers that the first search drew. */
static int search_anew(const multistarter *m, outer *o) {
  search *s = o->search;
  search_renew(s);
  o->certifier = certifier_open(s);
  if (s->settings.start_count > 0)
    memcpy(s->generator.position, m->first_position, s->generator.length * sizeof(int));
  return call_local(m, o, COLD_START);
}

static int after_parallel(multistarter *m, outer *o, int outcome) {
  if (outcome == CONVERGED) return enter(m, o, COMPARING, AS_FOUND);
  m->is_parallel = 0;
  return outcome == MET_NOISE ? search_anew(m, o) : go_on(m, o);
}

/* A drawn point that is not finite leaves the search to start from the answer. */
static int follow(multistarter *m, outer *o, int outcome) {
  search *s = o->search;
  if (outcome == GOING) return GOING;
  switch (m->stages.current) {
  case STARTING:
    return isfinite(s->batch.values[0]) ? search_anew(m, o) : go_on(m, o);
  case DRAWING:
    if (!isfinite(s->batch.values[0])) search_adopt_answer(s);
    search_return_to_best(s);
    return call_local(m, o, m->schedule.kind == EVOLVING ? BY_RANKS : WARM_START);
  case SCANNING_RANGES:
    return s->answer->value < m->schedule.best_before ? call_local(m, o, WARM_START) : go_on(m, o);
  case IN_PARALLEL:
    return after_parallel(m, o, outcome);
  default:
    return go_on(m, o);
  }
}

static int begin(multistarter *m, outer *o, int how) {
  const search *s = o->search;
  if (s->settings.start_count > 0)
    memcpy(m->first_position, s->generator.position, s->generator.length * sizeof(int));
  if (m->par)
    vector_copy(&s->domain.machine, m->par, s->has_scales ? s->origin : s->x, s->domain.n);
  m->is_parallel = suits_parallel(s);
  o->search->request.spans_box = s->settings.global;
  if (how == TAKEN_UP) return call_local(m, o, WARM_START);
  return m->is_parallel ? enter(m, o, IN_PARALLEL, FROM_PAR) : call_local(m, o, COLD_START);
}

static void propose(const multistarter *m, const outer *o) {
  (void)o;
  stages_propose(&m->stages);
}

static int take(multistarter *m, outer *o) { return follow(m, o, stages_take(&m->stages)); }

/* Rounded values end every search on a step. */
static int shows_minimum(const search *s, certificate c) {
  if (c.ruling.reason == STOP_PLATEAU) return s->noise.reach > 0;
  if (c.ruling.reason != RUNNING) return is_minimum(c.ruling.reason);
  return c.status == DESCENT_AT_REST || c.status == MODEL_AT_REST ||
         c.status == POPULATION_SETTLED || c.status == SEARCH_SPENT;
}

static int resume(multistarter *m, outer *o) {
  if (!shows_minimum(o->search, certify_result(o->certifier))) return go_on(m, o);
  return enter(m, o, COMPARING, m->has_confirmed ? AS_CONFIRMED : AS_FOUND);
}

DEFINE_STAGE(multistart, NONE, multistarter, open_fields, begin, propose, take, resume);

void multistart_pause(void *self) {
  void *parallel = ((multistarter *)self)->stages.self[IN_PARALLEL];
  if (parallel) parallel_pause(parallel);
}
