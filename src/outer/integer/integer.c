/* Carries out the duties of the agenda: by a stage of its own, by a valuation of the centre, or by
   calling for a search. */
#include "outer/integer/integer.h"

#include "outer/integer/agenda.h"
#include "outer/integer/valuation.h"
#include "policy/local.h"

/* A search among other whole numbers pursues gains down to this share of its lag behind the answer,
   and one that is rough to the second. */
#define LAG_SHARE 1e-5
#define ROUGH_LAG_SHARE 1e-2

enum { WALK, LEAP, POPULATION, HOP, STAGES };

static const stage *const stages[STAGES] = {&walk, &leap, &population_search, &hop};

typedef struct {
  lattice shared;
  agenda agenda;
  valuation valuation;
  /* None is current during a valuation. */
  stage_runner stages;
  /* The count of evaluations at the end of the last iteration. */
  double iteration_at;
} runner;

static void open_fields(runner *t, outer *o) {
  search *s = o->search;
  store *st = store_within(s->store, "lattice.");
  lattice_open(&t->shared, o, st);
  agenda_open(&t->agenda, st);
  valuation_open(&t->valuation, st);
  store_real(st, "iteration_at", &t->iteration_at, 0);
  stages_open(&t->stages, stages, STAGES, &t->shared, s, st);
}

static void stand_at(const lattice *own, const double *x, double value) {
  search_focus(own->search, x, value);
  search_move_to(own->search, x, value);
}

static void return_to_best(lattice *own) {
  move_centre(own, own->search->answer->point, own->search->answer->value);
}

static int after_search(runner *t, int is_drowned);

static int enter(runner *t, int k, int kind) {
  lattice *own = &t->shared;
  stages_begin(&t->stages, k, kind);
  stand_at(own, own->centre, own->value);
  return GOING;
}

/* Under noise only a valuation may change the answer, but a search needs a best point. */
static int send(runner *t, const double *x, double value) {
  const lattice *own = &t->shared;
  search *s = own->search;
  stand_at(own, x, value);
  const int is_last = t->agenda.duty == JUDGING;
  const int is_rough = !is_last && (own->is_noisy || s->settings.global);
  s->request.lag_share = is_last ? 0 : is_rough ? ROUGH_LAG_SHARE : LAG_SHARE;
  s->request.rough_above = is_rough ? -INFINITY : INFINITY;
  s->request.leaves_noise = 1;
  s->fits_exactly = s->wants_means = 0;
  if (own->is_noisy) s->rival_margin = INFINITY;
  if (is_very_random(s)) return after_search(t, 1);
  return call_search(own->outer, WARM_START, is_last ? TO_CERTIFICATE : TO_REST);
}

static int finish(const runner *t) {
  ruling *kept = &t->shared.outer->ruling;
  if (t->agenda.last_hop == EXHAUSTED) kept->reason = STOP_EXHAUSTED;
  if (t->agenda.last_hop == STUCK) kept->reason = STOP_STALLED;
  if (kept->reason == STOP_CONVERGED) kept->reason = STOP_NO_LOWER_NEIGHBOUR;
  return FINISHED;
}

static void note_minimum(const lattice *own) {
  minima *m = &own->outer->run->minima;
  minima_add(m, minima_nearest(m, own->centre, own->value), own->centre, own->value);
}

static int go_on(runner *t, stage_outcome outcome);

static int carry_out(runner *t, duty from) {
  lattice *own = &t->shared;
  search *s = own->search;
  if (from == DUTIES) return finish(t);
  const duty d = agenda_take_up(&t->agenda, own, from);
  t->stages.current = NONE;
  own->solves = own->list.is_thorough = d == SOLVING_SINGLES || d == SOLVING_PAIRS;
  own->list.retries = d != RETRYING ? RETRY_NONE : s->noise.draws ? RETRY_ALL : RETRY_FAILED;
  s->rival_margin = own->solves ? least_advantage(own) : 0;
  switch (d) {
  case OPENING:
    s->request.spans_box = s->settings.global || s->settings.start_count == 0;
    return call_search(own->outer, COLD_START, TO_REST);
  case VALUING:
    valuation_begin(&t->valuation, own, t->agenda.is_rival);
    return GOING;
  case LEAPING:
    return enter(t, LEAP, 0);
  case EVOLVING:
    return enter(t, POPULATION, t->agenda.population_failures);
  case SOLVING:
  case JUDGING:
    return own->others > 0 ? send(t, own->centre, own->value) : finish(t);
  case RELAXING:
  case AVERAGING_OTHERS:
    s->domain.whole.is_relaxed = d == RELAXING;
    search_adopt_answer(s);
    s->request.leaves_noise = 0;
    return call_search(own->outer, WARM_START, TO_REST);
  case HOPPING:
  case RENEWING:
    if (!own->is_noisy) note_minimum(own);
    return_to_best(own);
    if (own->is_noisy) renew_prices(own);
    return d == HOPPING ? enter(t, HOP, 0) : go_on(t, DONE);
  default:
    return enter(t, WALK, d == WALKING_PAIRS || d == SOLVING_PAIRS ? PAIRS : SINGLES);
  }
}

static int go_on(runner *t, stage_outcome outcome) {
  return carry_out(t, agenda_after(&t->agenda, &t->shared, outcome));
}

static int turn_noisy(runner *t) {
  t->shared.is_noisy = 1;
  return_to_best(&t->shared);
  return carry_out(t, agenda_under_noise(&t->agenda));
}

/* Whether a variable without a bound has gone as far as whole numbers do. */
static int has_run_off(const lattice *own) {
  for (size_t k = 0; k < own->whole->count; k++) {
    const size_t i = own->whole->index[k];
    const double bound = own->centre[i] > 0 ? own->whole->upper[i] : -own->whole->lower[i];
    if (fabs(own->centre[i]) >= LARGEST_WHOLE && bound > LARGEST_WHOLE) return 1;
  }
  return 0;
}

static int take_prices(runner *t) {
  lattice *own = &t->shared;
  search *s = own->search;
  const double before = own->value;
  const stage_outcome outcome = (stage_outcome)stages_take(&t->stages);
  if ((own->value < before || outcome != GOING) && s->calls > t->iteration_at) {
    t->iteration_at = s->calls;
    search_end_iteration(s);
  }
  if (own->value < before && own->value <= s->answer->value && has_run_off(own))
    own->outer->run->verdict = STOP_UNBOUNDED;
  if (outcome != GOING) return go_on(t, outcome);
  s->label = stages[t->stages.current]->label;
  stand_at(own, own->centre, own->value);
  if (own->solves) s->rival_margin = least_advantage(own);
  return GOING;
}

/* The point that the search ended at takes the place of the neighbour that it began from. */
static int after_neighbour(runner *t) {
  lattice *own = &t->shared;
  const search *s = own->search;
  const double value = s->best.value;
  vector_copy(&s->domain.machine, shortlist_point(&own->list, 0), s->best.point, s->domain.n);
  own->list.values[0] = value < own->value - least_advantage(own) ? value : fmax(value, own->value);
  return take_prices(t);
}

static int after_search(runner *t, int is_drowned) {
  lattice *own = &t->shared;
  search *s = own->search;
  s->wants_means = own->is_noisy;
  s->domain.whole.is_relaxed = 0;
  if (own->solves) return is_drowned ? go_on(t, DROWNED) : after_neighbour(t);
  if (t->agenda.duty == RELAXING || t->agenda.duty == AVERAGING_OTHERS)
    return_to_best(own);
  else if (s->best.value < own->value - (own->is_noisy ? least_advantage(own) : 0))
    move_centre(own, s->best.point, s->best.value);
  return go_on(t, DONE);
}

static int start_walking(runner *t) {
  return t->shared.search->noise.has_differed ? turn_noisy(t) : carry_out(t, WALKING_SINGLES);
}

static int begin(runner *t, void *context, int how) {
  lattice *own = &t->shared;
  search *s = own->search;
  (void)context;
  s->request.is_shared = 1;
  s->domain.whole.is_relaxed = 0;
  return_to_best(own);
  vector_copy(&s->domain.machine, own->origin, own->centre, s->domain.n);
  if (how == NEW_RUN && opens_by_surrogate(s)) return carry_out(t, OPENING);
  memo_keep(&own->list.memo, memo_key(own->centre, s->domain.n), own->value);
  return start_walking(t);
}

/* A known value may spare a call, but not pass for a gain, nor stand once it is doubted. */
static void remember_archive(lattice *own) {
  const search *s = own->search;
  const archive *a = &s->archive;
  const point_list *known = &s->settings.known;
  const size_t n = s->domain.n;
  for (int j = 0; j < known->count; j++) {
    const double violation = j < a->known ? a->violations[j] : s->settings.known_violations[j];
    if (known->values[j] == INFINITY || (!isnan(violation) && known->values[j] >= s->value))
      memo_keep(&own->list.memo, memo_key(known->points + (size_t)j * n, n), known->values[j]);
  }
  for (int j = a->known; j < a->count; j++)
    memo_keep(&own->list.memo, memo_key(archive_point(s, j), n), a->values[j]);
}

static int after_opening(runner *t) {
  lattice *own = &t->shared;
  const search *s = own->search;
  remember_archive(own);
  move_centre(own, s->x, s->value);
  return start_walking(t);
}

static int resume(runner *t, const outer *o) {
  if (t->agenda.duty == OPENING) return after_opening(t);
  const int met_noise = certify_result(o->certifier).status == SEARCH_NOISY;
  if (!t->shared.is_noisy && o->search->noise.has_differed) return turn_noisy(t);
  return after_search(t, met_noise && is_very_random(o->search));
}

static void propose(runner *t, outer *o) {
  lattice *own = &t->shared;
  if (t->stages.current == NONE) {
    valuation_propose(&t->valuation, o->search);
    return;
  }
  if (own->list.made == 0) {
    shortlist_begin(&own->list);
    stages_propose(&t->stages);
  }
  shortlist_propose(&own->list);
}

static int take(runner *t, void *context) {
  (void)context;
  lattice *own = &t->shared;
  shortlist *l = &own->list;
  if (t->agenda.duty == VALUING) return valuation_take(&t->valuation, own) ? go_on(t, DONE) : GOING;
  if (!shortlist_take(l)) return GOING;
  if (!own->is_noisy && own->search->noise.has_differed) return turn_noisy(t);
  if (own->solves && l->count > 0 && isfinite(l->values[0]))
    return send(t, shortlist_point(l, 0), l->values[0]);
  return take_prices(t);
}

DEFINE_STAGE(integer_search, NONE, runner, open_fields, begin, propose, take, resume);
