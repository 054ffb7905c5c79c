/* The order of the stages, and what follows from the end of a trial. */
#include "auto/verdict/verdict.h"

#include "auto/verdict/walk.h"
#include "host/host.h"

/* Trials in a row that may show nothing before the run gives up. Those on a plateau or at a wall
   double their population each time. */
#define MOST_FAILURES 14
#define MOST_ON_PLATEAU 3
#define MOST_AT_WALL 4
#define MOST_AFTER_RUNAWAY 1
/* So many first trials may be wide. After those, every other one is by a population. */
#define MOST_WIDE 4
/* A wide trial that ends within the first number of pushes has shown that the basin is wide, until
   a lower point is found beyond the second. One that ends higher than the anchor by the share of a
   push's rise has found another basin. */
#define SAME_BASIN 3
#define NEW_GROUND 30
#define OTHER_BASIN 0.1
/* A population is back at the anchor within this share of its first spread. */
#define SETTLED_WITHIN 0.01

enum { ZEROING, PUSHING, SLIDING, REPEATING, POLLING, WALKING_VARIABLES, FOLLOWING, STAGES };

static const stage *const stages[STAGES] = {&zeroing,         &push,           &slide,   &repeat,
                                            &coordinate_poll, &flat_variables, &flat_way};

typedef struct {
  verdict room;
  int current;
  /* How the last search ended, for as long as what it has learnt bears on the anchor; or 0. */
  int witness;
  /* Whether this anchor has been polled, and whether a trial has come back to it. */
  int is_polled, has_returned;
  /* Whether the last trial came back by random steps, after others had not. */
  int has_strayed_back;
  /* What wide trials have shown: that there are other basins nearby, or that this one is wide. */
  int is_rugged, is_in_wide_basin;
  /* For each stage: whether it has been opened, and its own state. */
  int *opened;
  void *self[STAGES];
} runner;

/* A stage takes no memory until it is needed. */
static void open_stage(runner *t, int k) {
  verdict *s = &t->room;
  if (k >= POLLING && !s->anchor->push)
    host_fail("The saved state is damaged: it is in no stage that can go on.");
  if (k >= POLLING && !s->flat)
    s->flat = store_reals(s->run->store, "verdict.flat", s->run->domain.n);
  t->self[k] = host_memory(1, stages[k]->size);
  t->opened[k] = 1;
  stages[k]->open(t->self[k], s);
}

static void open_fields(void *self, handover *h) {
  runner *t = self;
  verdict *s = &t->room;
  run *r = h->run;
  store *st = store_within(r->store, "verdict.");
  *s = (verdict){.shared = h, .run = r, .anchor = h->anchor};
  store_int(st, "current", &t->current, 0, 0, STAGES - 1);
  store_int(st, "witness", &t->witness, 0, 0, AFTER_NO_CHANGE);
  store_flag(st, "is_polled", &t->is_polled);
  store_flag(st, "is_in_wide_basin", &t->is_in_wide_basin);
  store_flag(st, "is_rugged", &t->is_rugged);
  store_flag(st, "has_returned", &t->has_returned);
  store_flag(st, "has_strayed_back", &t->has_strayed_back);
  store_flag(st, "is_wide", &s->is_wide);
  store_flag(st, "at_wall", &s->at_wall);
  store_flag(st, "at_pole", &s->at_pole);
  store_flag(st, "has_steps", &s->has_steps);
  store_flag(st, "is_loose", &s->is_loose);
  store_flag(st, "has_gone_dead", &s->has_gone_dead);
  store_int(st, "runaway", &s->runaway, 0, 0, (int)r->domain.n);
  ruling_open(&s->ruling, st, r->domain.n);
  t->opened = store_ints(st, "opened", STAGES);
  for (int k = 0; k < STAGES; k++)
    if (t->opened[k] || k == t->current) open_stage(t, k);
}

static int end_run(verdict *s, run_status reason) {
  return ruling_give(&s->ruling, s->shared,
                     (ruling){reason, s->runaway, s->is_loose, s->run->gate.local_value});
}

static int is_on_plateau(const verdict *s) {
  return s->runaway || s->has_steps || !s->run->gate.varied;
}

static int give_up(verdict *s) {
  return end_run(s, s->runaway ? STOP_RUNAWAY : s->has_steps ? STOP_PLATEAU : STOP_STALLED);
}

static int follow(runner *t, stage_outcome outcome);

static int enter(runner *t, int k) {
  if (!t->self[k]) open_stage(t, k);
  t->current = k;
  t->room.run->stage = stages[k]->id;
  return follow(t, stages[k]->begin(t->self[k], &t->room));
}

/* The one road to code 0. */
static int claim_minimum(runner *t) {
  verdict *s = &t->room;
  if (s->shared->fits_exactly) return end_run(s, STOP_EXACT);
  return s->at_pole || is_blurred(s->shared) ? end_run(s, STOP_STALLED) : enter(t, REPEATING);
}

static int after_repeat(verdict *s, stage_outcome outcome) {
  if (outcome == DONE) return end_run(s, STOP_CONVERGED);
  trial_cancel(s->shared);
  noise_forget(&s->shared->noise, s->run);
  return VERDICT_UNREPEATABLE;
}

static int send(const verdict *s, errand job, int search) {
  s->anchor->errand = job;
  s->shared->lowest = s->run->value;
  if (job != CORRECTING) s->run->gate.margin = s->anchor->held = 0;
  return search;
}

static int send_population(const verdict *s, errand job, int search) {
  run_return_to_best(s->run);
  return send(s, job, search);
}

static int search_on_slopes(const runner *t) {
  const handover *h = t->room.shared;
  if (!h->has_scales) return TRIAL_BY_STEPS;
  if (t->witness == AFTER_MODEL) return TRIAL_BY_SAME_MODEL;
  if (t->witness == AFTER_DESCENT && !t->room.anchor->held) return TRIAL_BY_SAME_DESCENT;
  return h->model_holds && h->failures <= MOST_WIDE ? TRIAL_BY_MODEL : TRIAL_BY_DESCENT;
}

/* Two descents jam at one wall alike, and on any ridge every other trial is of the other kind. */
static int begin_trial(runner *t) {
  verdict *s = &t->room;
  const int failures = s->shared->failures;
  s->is_wide = failures < MOST_WIDE && !t->is_in_wide_basin;
  if (s->at_wall || (failures > MOST_WIDE && failures % 2 == 1))
    return send_population(s, COMING_BACK, TRIAL_BY_RANKS);
  return enter(t, PUSHING);
}

static int examine_anchor(runner *t) {
  verdict *s = &t->room;
  handover *h = s->shared;
  drop_anchor(h);
  s->anchor->errand = COMING_BACK;
  s->at_wall = s->at_pole = s->has_steps = s->is_loose = s->has_gone_dead = s->runaway = 0;
  t->is_polled = h->has_scales && t->witness != AFTER_MODEL;
  if (t->is_polled) return enter(t, POLLING);
  if (h->has_scales)
    size_pushes_by_model(s);
  else
    size_pushes_by_point(s);
  s->is_wide = !t->is_in_wide_basin;
  return enter(t, PUSHING);
}

static int start_over(runner *t) {
  t->witness = t->is_in_wide_basin = 0;
  t->room.shared->failures = t->room.shared->fits_exactly = 0;
  return enter(t, ZEROING);
}

static int most_failures(const verdict *s) {
  if (s->runaway) return MOST_AFTER_RUNAWAY;
  return is_on_plateau(s) ? MOST_ON_PLATEAU : s->at_wall ? MOST_AT_WALL : MOST_FAILURES;
}

/* What a descent has learnt may be what jams it, so every other one starts without. */
static int fail(runner *t) {
  verdict *s = &t->room;
  if (t->witness != AFTER_DESCENT || s->shared->failures % 2 == 0) t->witness = 0;
  if (++s->shared->failures >= most_failures(s)) return give_up(s);
  if (is_on_plateau(s)) return send_population(s, LOOKING_AROUND, TRIAL_FAR_AROUND);
  return t->is_polled ? begin_trial(t) : examine_anchor(t);
}

/* A flat that has a cause of its own may lie beside something lower, which a wide search can find.
 */
static int after_flats(runner *t, int (*onward)(runner *)) {
  const verdict *s = &t->room;
  if (is_on_plateau(s) || s->has_gone_dead)
    return send_population(s, LOOKING_AROUND, TRIAL_FAR_AROUND);
  return onward(t);
}

static int follow(runner *t, stage_outcome outcome) {
  verdict *s = &t->room;
  if (outcome == GOING) return GOING;
  if (t->current == REPEATING) return after_repeat(s, outcome);
  if (outcome == FAILED) return fail(t);
  if (outcome == CORRECT) return send(s, CORRECTING, search_on_slopes(t));
  if (outcome == IMPROVED) t->witness = 0;
  switch (t->current) {
  case ZEROING:
    return examine_anchor(t);
  case SLIDING:
    return enter(t, ZEROING);
  case POLLING:
    if (outcome == DONE) return enter(t, WALKING_VARIABLES);
    drop_anchor(s->shared);
    s->shared->failures = 0;
    t->is_polled = 0;
    return begin_trial(t);
  case WALKING_VARIABLES:
    return outcome == IMPROVED ? start_over(t) : after_flats(t, begin_trial);
  case PUSHING:
    return send(s, COMING_BACK, search_on_slopes(t));
  default:
    return outcome == IMPROVED ? start_over(t) : after_flats(t, claim_minimum);
  }
}

static int is_back(const verdict *s, int how) {
  const handover *h = s->shared;
  const anchor *a = s->anchor;
  if (how != AFTER_SETTLING) return how != AFTER_FAILURE && has_returned(h, s->run->x, h->lowest);
  return !has_improved(h) && h->lowest <= a->value + level_within(h) &&
         natural_distance(h, s->run->x, a->point) <= SETTLED_WITHIN;
}

static void note_basins(runner *t) {
  const verdict *s = &t->room;
  const handover *h = s->shared;
  const anchor *a = s->anchor;
  const double apart = pushes_apart(h, s->run->x, a->point);
  if (s->is_wide && !t->is_rugged && apart < SAME_BASIN) t->is_in_wide_basin = 1;
  if (apart > NEW_GROUND && has_improved(h)) t->is_in_wide_basin = 0;
  t->is_rugged |= s->is_wide && h->lowest > a->value + OTHER_BASIN * a->rise;
}

/* Below a value that has vanished there is nothing to find, unless it has underflowed. */
static int after_level_trial(runner *t) {
  verdict *s = &t->room;
  const anchor *a = s->anchor;
  if (s->shared->fits_exactly) {
    s->is_loose = 1;
    return claim_minimum(t);
  }
  if (!t->is_polled) return examine_anchor(t);
  if (!a->has_vanished || a->value == 0) return enter(t, FOLLOWING);
  note_level_point(s, s->run->x);
  return claim_minimum(t);
}

/* Random steps wander along a way that is all but flat, and one of many trials may then pass the
   anchor by luck. So the next must come back too. */
static int may_be_chance(const handover *h) {
  return !h->has_scales && h->failures > 0 && !h->run->settings.has_prox;
}

/* On rugged ground the wide trials are all made, even if one has come back. */
static int judge_trial(runner *t, int how) {
  verdict *s = &t->room;
  handover *h = s->shared;
  const errand job = s->anchor->errand;
  const int is_last_wide = h->failures + 1 >= MOST_WIDE;
  if (h->failures == 0) t->is_rugged = t->has_returned = 0;
  const int has_come_back = job == COMING_BACK && is_back(s, how);
  t->has_strayed_back = has_come_back && may_be_chance(h) && !t->has_strayed_back;
  if (t->has_strayed_back) return begin_trial(t);
  if (has_come_back) {
    if (h->has_scales && !t->is_polled && t->witness != AFTER_MODEL) return start_over(t);
    t->has_returned = 1;
    return t->is_rugged && !is_last_wide ? fail(t) : claim_minimum(t);
  }
  if (t->has_returned && !has_improved(h) && is_last_wide) return claim_minimum(t);
  if (h->has_scales) note_basins(t);
  if (has_improved(h) && !s->run->gate.trusts_estimates) {
    h->failures = 0;
    t->witness = job == CORRECTING ? 0 : how;
    return enter(t, h->has_scales ? SLIDING : ZEROING);
  }
  if (job == LOOKING_AROUND && !is_on_plateau(s)) {
    s->has_gone_dead = t->witness = 0;
    return begin_trial(t);
  }
  t->witness = how == AFTER_DESCENT ? how : 0;
  const int is_level = how != AFTER_FAILURE && h->lowest <= s->anchor->value + level_within(h);
  return is_level && h->has_scales && job != LOOKING_AROUND ? after_level_trial(t) : fail(t);
}

static int begin(void *self, handover *h, int how) {
  runner *t = self;
  verdict *s = &t->room;
  if (how >= AFTER_NEIGHBOURS) return ruling_conclude(&s->ruling, h, how);
  if (how == AFTER_NO_CHANGE) return give_up(s);
  if (is_correction(h)) {
    s->run->stage = stages[t->current]->id;
    if (s->anchor->held || h->lowest > s->anchor->value + level_within(h)) t->witness = 0;
    return follow(t, flat_way.resume(t->self[FOLLOWING], s));
  }
  if (is_trial(h)) return judge_trial(t, how);
  if (h->fits_exactly && !h->has_scales) {
    s->is_loose = (size_t)s->run->residuals.length < s->run->domain.n;
    return claim_minimum(t);
  }
  h->failures = 0;
  t->witness = how;
  return enter(t, ZEROING);
}

static void propose(void *self, handover *h) {
  runner *t = self;
  (void)h;
  stages[t->current]->propose(t->self[t->current], &t->room);
}

static int take(void *self, handover *h) {
  runner *t = self;
  (void)h;
  return follow(t, stages[t->current]->take(t->self[t->current], &t->room));
}

const strategy verdict_strategy = {sizeof(runner), open_fields, begin, propose, take};
