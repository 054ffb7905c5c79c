/* The order of the stages, and what follows from the end of a trial. */
#include "outer/certify/trials.h"

#include "host/host.h"
#include "outer/certify/walk.h"

/* Trials in a row that may show nothing before the run gives up. Those on a plateau or at a wall
   double their population each time. */
#define MOST_FAILURES 14
#define MOST_ON_PLATEAU 3
#define MOST_AT_WALL 4
#define MOST_AFTER_RUNAWAY 1
/* So many first trials may be wide. After those, every other one is by a population. */
#define MOST_WIDE 4
/* A wide trial that ends within the first number of perturbations has shown that the basin is wide,
   until a lower point is found beyond the second. One that ends higher than the incumbent by the
   share of a perturbation's rise has found another basin. */
#define SAME_BASIN 3
#define NEW_GROUND 30
#define OTHER_BASIN 0.1
/* A population is back at the incumbent within this share of its first spread. */
#define SETTLED_WITHIN 0.01

enum { ZEROING, PERTURBING, SLIDING, POLLING, WALKING_VARIABLES, FOLLOWING, STAGES };

static const stage *const stages[STAGES] = {&zeroing,         &perturbation,   &slide,
                                            &coordinate_poll, &flat_variables, &flat_way};

struct trials {
  evidence shared;
  stage_runner stages;
  /* How the last search ended, for as long as what it has learnt bears on the incumbent; or 0. */
  int witness;
  /* Whether this incumbent has been polled, and whether a trial has come back to it. */
  int is_polled, has_returned;
  /* Whether the last trial came back by random steps, after others had not. */
  int has_strayed_back;
  /* What wide trials have shown: that there are other basins nearby, or that this one is wide. */
  int is_rugged, is_in_wide_basin;
  run_status reason;
};

trials *trials_open(search *s) {
  trials *t = host_memory(1, sizeof *t);
  evidence *own = &t->shared;
  store *st = store_within(s->store, "trials.");
  *own = (evidence){.search = s, .incumbent = &s->request.incumbent};
  store_int(st, "witness", &t->witness, 0, 0, SEARCH_FLAT);
  store_flag(st, "is_polled", &t->is_polled);
  store_flag(st, "is_in_wide_basin", &t->is_in_wide_basin);
  store_flag(st, "is_rugged", &t->is_rugged);
  store_flag(st, "has_returned", &t->has_returned);
  store_flag(st, "has_strayed_back", &t->has_strayed_back);
  store_flag(st, "is_wide", &own->is_wide);
  store_flag(st, "at_wall", &own->at_wall);
  store_flag(st, "at_pole", &own->at_pole);
  store_flag(st, "has_steps", &own->has_steps);
  store_flag(st, "is_loose", &own->is_loose);
  store_flag(st, "has_gone_dead", &own->has_gone_dead);
  store_int(st, "runaway", &own->runaway, 0, 0, (int)s->domain.n);
  stages_open(&t->stages, stages, STAGES, own, s, st);
  return t;
}

static int rule(trials *t, run_status reason) {
  t->reason = reason;
  return RULED;
}

ruling trials_ruling(const trials *t) {
  const evidence *own = &t->shared;
  const search *s = own->search;
  return (ruling){t->reason, own->runaway, own->is_loose, s->best.value, level_within(s)};
}

static int is_on_plateau(const evidence *own) {
  return own->runaway || own->has_steps || !own->search->has_varied;
}

static int give_up(trials *t) {
  const evidence *own = &t->shared;
  return rule(t, own->runaway ? STOP_RUNAWAY : own->has_steps ? STOP_PLATEAU : STOP_STALLED);
}

static int follow(trials *t, int outcome);

static int start_over(trials *t);

static int enter(trials *t, int k) { return follow(t, stages_begin(&t->stages, k, 0)); }

/* The one road to code 0. Trials that were judged by noise show nothing once that is disproved.
   Nor do any on a value that is about to underflow, where slopes already have. */
static int claim_minimum(trials *t) {
  evidence *own = &t->shared;
  if (own->search->fits_exactly) return rule(t, STOP_EXACT);
  const int is_in_tail = has_underflowed(own->incumbent) && own->search->best.value != 0;
  if (own->at_pole || is_in_tail || is_blurred(own->search)) return rule(t, STOP_STALLED);
  return own->incumbent->was_blurred && own->search->noise.reach == 0 ? start_over(t)
                                                                      : rule(t, STOP_CONVERGED);
}

static int send(const evidence *own, purpose job, opening how) {
  search *s = own->search;
  s->request.purpose = job;
  s->lowest = s->value;
  if (job != CORRECT) s->margin = own->incumbent->held = 0;
  return how;
}

static int send_population(const evidence *own, purpose job) {
  search_return_to_best(own->search);
  return send(own, job, BY_RANKS);
}

/* The solver that has just ended goes on with what it has learnt, if that bears on the
   incumbent. */
static int send_descent(const trials *t, purpose job) {
  search *s = t->shared.search;
  const int recalls_model = t->witness == MODEL_AT_REST;
  s->request.is_warm =
      recalls_model || (t->witness == DESCENT_AT_REST && !t->shared.incumbent->held);
  const int has_model =
      s->request.is_warm ? recalls_model : s->model_holds && s->request.attempts <= MOST_WIDE;
  return send(&t->shared, job, s->has_scales && has_model ? BY_MODEL : BY_SLOPES);
}

/* Without bounds, a further start gets the very search that it would get as `par`. */
static int may_go_wide(const trials *t) {
  const search *s = t->shared.search;
  return !t->is_in_wide_basin && !s->request.is_brief &&
         !(s->request.stays_in_basin && s->domain.lower);
}

/* Two descents jam at one wall alike, and on any ridge every other trial is of the other kind. */
static int begin_trial(trials *t) {
  evidence *own = &t->shared;
  const int failures = own->search->request.attempts;
  own->is_wide = failures < MOST_WIDE && may_go_wide(t);
  if (own->at_wall || (failures > MOST_WIDE && failures % 2 == 1))
    return send_population(own, COME_BACK);
  return enter(t, PERTURBING);
}

static int examine_incumbent(trials *t) {
  evidence *own = &t->shared;
  search *s = own->search;
  drop_incumbent(s);
  own->search->request.purpose = COME_BACK;
  own->at_wall = own->at_pole = own->has_steps = own->is_loose = own->has_gone_dead = own->runaway =
      0;
  t->is_polled = s->has_scales && t->witness != MODEL_AT_REST;
  if (t->is_polled) return enter(t, POLLING);
  if (s->has_scales)
    size_perturbations_by_model(own);
  else
    size_perturbations_by_point(own);
  own->is_wide = may_go_wide(t);
  return enter(t, PERTURBING);
}

static int start_over(trials *t) {
  t->witness = t->is_in_wide_basin = 0;
  t->shared.search->request.attempts = t->shared.search->fits_exactly = 0;
  return enter(t, ZEROING);
}

static int most_failures(const evidence *own) {
  if (own->runaway) return MOST_AFTER_RUNAWAY;
  return is_on_plateau(own) ? MOST_ON_PLATEAU : own->at_wall ? MOST_AT_WALL : MOST_FAILURES;
}

/* What a descent has learnt may be what jams it, so every other one starts without. */
static int fail(trials *t) {
  evidence *own = &t->shared;
  if (t->witness != DESCENT_AT_REST || own->search->request.attempts % 2 == 0) t->witness = 0;
  if (++own->search->request.attempts >= most_failures(own)) return give_up(t);
  if (is_on_plateau(own)) return send_population(own, LOOK_AROUND);
  return t->is_polled ? begin_trial(t) : examine_incumbent(t);
}

/* A flat that has a cause of its own may lie beside something lower, which a wide search can
   find. */
static int after_flats(trials *t, int (*onward)(trials *)) {
  const evidence *own = &t->shared;
  if (own->has_steps && own->search->request.stays_in_basin) return give_up(t);
  if (is_on_plateau(own) || own->has_gone_dead) return send_population(own, LOOK_AROUND);
  return onward(t);
}

static int follow(trials *t, int outcome) {
  evidence *own = &t->shared;
  if (outcome == GOING) return GOING;
  if (outcome == FAILED) return fail(t);
  if (outcome == NEEDS_CORRECTION) return send_descent(t, CORRECT);
  if (outcome == IMPROVED) t->witness = 0;
  switch (t->stages.current) {
  case ZEROING:
    return examine_incumbent(t);
  case SLIDING:
    return enter(t, ZEROING);
  case POLLING:
    if (outcome == DONE) return enter(t, WALKING_VARIABLES);
    drop_incumbent(own->search);
    own->search->request.attempts = 0;
    t->is_polled = 0;
    return begin_trial(t);
  case WALKING_VARIABLES:
    return outcome == IMPROVED ? start_over(t) : after_flats(t, begin_trial);
  case PERTURBING:
    return send_descent(t, COME_BACK);
  default:
    return outcome == IMPROVED ? start_over(t) : after_flats(t, claim_minimum);
  }
}

static int is_back(const evidence *own, int how) {
  const search *s = own->search;
  const incumbent *a = own->incumbent;
  if (how != POPULATION_SETTLED) return how != SEARCH_FAILED && has_returned(s, s->x, s->lowest);
  return !has_improved(s) && s->lowest <= a->value + level_within(s) &&
         natural_distance(s, s->x, a->point) <= SETTLED_WITHIN;
}

static void note_basins(trials *t) {
  const evidence *own = &t->shared;
  const search *s = own->search;
  const incumbent *a = own->incumbent;
  const double apart = perturbations_apart(s, s->x, a->point);
  if (own->is_wide && !t->is_rugged && apart < SAME_BASIN) t->is_in_wide_basin = 1;
  if (apart > NEW_GROUND && has_improved(s)) t->is_in_wide_basin = 0;
  t->is_rugged |= own->is_wide && s->lowest > a->value + OTHER_BASIN * a->rise;
}

/* Below a value that has vanished there is nothing to find, unless it has underflowed. */
static int after_level_trial(trials *t) {
  evidence *own = &t->shared;
  const incumbent *a = own->incumbent;
  if (own->search->fits_exactly) {
    own->is_loose = 1;
    return claim_minimum(t);
  }
  if (!t->is_polled) return examine_incumbent(t);
  if (!a->has_vanished || has_underflowed(a)) return enter(t, FOLLOWING);
  note_level_point(own, own->search->x);
  return claim_minimum(t);
}

/* Random steps wander along a way that is all but flat, and one of many trials may then pass the
   incumbent by luck. So the next must come back too. */
static int may_be_chance(const search *s) {
  return !s->has_scales && s->request.attempts > 0 && !s->settings.has_prox;
}

/* On rugged ground the wide trials are all made, even if one has come back. Rare random events can
   look like that, and are then more likely to be seen. */
static int judge_trial(trials *t, int how) {
  evidence *own = &t->shared;
  search *s = own->search;
  const int job = s->request.purpose;
  const int is_last_wide = s->request.attempts + 1 >= MOST_WIDE;
  if (s->request.attempts == 0) t->is_rugged = t->has_returned = 0;
  const int has_come_back = job == COME_BACK && is_back(own, how);
  t->has_strayed_back = has_come_back && may_be_chance(s) && !t->has_strayed_back;
  if (t->has_strayed_back) return begin_trial(t);
  if (has_come_back) {
    if (s->has_scales && !t->is_polled && t->witness != MODEL_AT_REST) return start_over(t);
    t->has_returned = 1;
    return t->is_rugged && !is_last_wide ? fail(t) : claim_minimum(t);
  }
  if (t->has_returned && !has_improved(s) && is_last_wide) return claim_minimum(t);
  if (s->has_scales) note_basins(t);
  if (has_improved(s) && !s->trusts_estimates) {
    s->request.attempts = 0;
    t->witness = job == CORRECT ? 0 : how;
    return enter(t, s->has_scales ? SLIDING : ZEROING);
  }
  if (job == LOOK_AROUND && !is_on_plateau(own)) {
    own->has_gone_dead = t->witness = 0;
    return begin_trial(t);
  }
  t->witness = how == DESCENT_AT_REST ? how : 0;
  const int is_level = how != SEARCH_FAILED && s->lowest <= own->incumbent->value + level_within(s);
  return is_level && s->has_scales && job != LOOK_AROUND ? after_level_trial(t) : fail(t);
}

int trials_judge(trials *t, search_status how) {
  evidence *own = &t->shared;
  search *s = own->search;
  if (how == SEARCH_FLAT) return give_up(t);
  if (is_correction(s)) {
    if (own->incumbent->held || s->lowest > own->incumbent->value + level_within(s)) t->witness = 0;
    return follow(t, stages_resume(&t->stages));
  }
  if (is_trial(s)) return judge_trial(t, how);
  if (s->fits_exactly && !s->has_scales) {
    own->is_loose = (size_t)own->search->residuals.length < own->search->domain.n;
    return claim_minimum(t);
  }
  s->request.attempts = 0;
  t->witness = how;
  return enter(t, ZEROING);
}

void trials_propose(const trials *t) { stages_propose(&t->stages); }

int trials_take(trials *t) { return follow(t, stages_take(&t->stages)); }
