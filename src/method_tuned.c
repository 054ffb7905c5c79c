/* Every method that sets its own step. This file is the policy: which stage runs when. It never
   looks at the budget, so a longer run only continues a shorter one. */
#include "blocks.h"
#include "host.h"
#include "newton.h"
#include "restart.h"
#include "scout.h"
#include "wide.h"

/* Random steps go first, since a whole gradient buys nothing until it is complete. They take this
   share of its cost, or up to the longest while they close in as fast as few dimensions allow. */
#define WALK_FIRST 0.75
#define WALK_LONGEST 4
#define FEWEST_TO_WALK 64
#define FEWEST_TO_STICK 4
/* Descents in a row that may fail to agree before the run gives up. */
#define MOST_FAILURES 12
/* Evaluations for each variable in a spell of random steps between descents. */
#define SPELL 200

typedef enum {
  SURVEYING,
  SCOUTING,
  WALKING,
  STEPPING_BLOCKS,
  TESTING_ZEROS,
  DESCENDING,
  WIDENING,
  RESTARTING
} stage;
typedef enum { THEN_START, THEN_WALK, THEN_DESCEND, THEN_JUDGE } sequel;

typedef struct {
  search search;
  scout scout;
  walk walk;
  axes axes;
  blocks blocks;
  newton newton;
  wide wide;
  restart restart;
  int stage, after_survey, has_axes;
  /* The count of evaluations at which the walk hands over. */
  double walk_until;
  /* The noise when the descent last gave way to the walk because of it. */
  double noise_at_handover;
  /* The count of values that were not finite when this descent began. */
  double not_finite_before;
  double walk_evaluations, descent_evaluations;
} tuned;

static int may_walk(const run *r) { return r->settings.method != METHOD_QUASI_NEWTON; }

static int may_descend(const run *r) {
  const settings *set = &r->settings;
  return set->method == METHOD_QUASI_NEWTON || (set->method == METHOD_AUTO && !set->has_prox);
}

/* These hold a few dozen vectors, so a run that never affords a gradient never allocates them. */
static void open_axes(tuned *t, run *r) {
  axes_open(&t->axes, &t->search);
  blocks_open(&t->blocks, r);
  newton_open(&t->newton, r);
  wide_open(&t->wide, r);
  restart_open(&t->restart, r->store);
  t->has_axes = 1;
}

static void *tuned_open(run *r) {
  tuned *t = host_memory(1, sizeof *t);
  store *s = r->store;
  search_open(&t->search, r);
  store_flag(s, "tuned.has_axes", &t->has_axes);
  store_int(s, "tuned.stage", &t->stage, SURVEYING, SURVEYING, t->has_axes ? RESTARTING : WALKING);
  store_int(s, "tuned.after_survey", &t->after_survey, THEN_START, THEN_START,
            t->has_axes ? THEN_JUDGE : THEN_WALK);
  store_real(s, "tuned.walk_until", &t->walk_until,
             may_descend(r) ? WALK_FIRST * (double)r->domain.n : INFINITY);
  store_real(s, "tuned.noise_at_handover", &t->noise_at_handover, 0);
  store_real(s, "tuned.not_finite_before", &t->not_finite_before, 0);
  store_real(s, "tuned.walk_evaluations", &t->walk_evaluations, 0);
  store_real(s, "tuned.descent_evaluations", &t->descent_evaluations, 0);
  scout_open(&t->scout, s);
  walk_open(&t->walk, r);
  if (t->has_axes) open_axes(t, r);
  return t;
}

static void tuned_propose(void *self, run *r) {
  tuned *t = self;
  switch ((stage)t->stage) {
  case SURVEYING:
    survey_propose(&t->search.survey, r);
    break;
  case SCOUTING:
    scout_propose(&t->scout, &t->walk, &t->search);
    break;
  case WALKING:
    walk_propose(&t->walk, &t->search);
    break;
  case STEPPING_BLOCKS:
    blocks_propose(&t->blocks, &t->axes);
    break;
  case TESTING_ZEROS:
    axes_propose_zeros(&t->axes);
    break;
  case DESCENDING:
    newton_propose(&t->newton, &t->axes);
    break;
  case WIDENING:
    wide_propose(&t->wide, &t->axes);
    break;
  case RESTARTING:
    restart_propose(&t->restart, &t->axes);
    break;
  }
}

static void survey_then(tuned *t, sequel next) {
  survey_again(&t->search.survey);
  t->stage = SURVEYING;
  t->after_survey = next;
}

/* Rounding, and much noise, shrinks with the value. */
static int noise_is_stale(const tuned *t, const run *r) {
  const survey *s = &t->search.survey;
  return s->reach > 0 && isnan(r->settings.noise) && fabs(r->value) < fabs(s->measured_at) / 4;
}

static void begin_descent(tuned *t, const run *r, double length) {
  newton_begin(&t->newton, &t->axes, length);
  wide_reset(&t->wide, r);
  t->not_finite_before = r->gate.not_finite;
  t->stage = DESCENDING;
}

static double first_length(const tuned *t) {
  return t->walk.length > 0 ? 3 * t->walk.length : 0.1 * t->search.survey.size;
}

static void take_over_from_walk(tuned *t, run *r) {
  const int first = !t->has_axes || t->stage == STEPPING_BLOCKS;
  run_return_to_best(r);
  if (!t->has_axes) open_axes(t, r);
  axes_begin(&t->axes);
  t->search.rise = NAN;
  if (first && r->domain.n >= FEWEST_TO_STICK && t->search.survey.reach == 0)
    t->stage = TESTING_ZEROS;
  else
    begin_descent(t, r, first_length(t));
}

static void hand_over_to_walk(tuned *t, run *r, double evaluations) {
  search *s = &t->search;
  run_return_to_best(r);
  t->walk_until = r->gate.evaluations + evaluations;
  const double scale = fmax(t->walk.longest, 0.1 * s->survey.size);
  walk_begin(&t->walk, s, search_is_noisy(s) ? 0.3 * s->survey.reach : 0.1 * scale, 0);
  t->stage = WALKING;
}

static void conclude(const tuned *t, run *r) {
  r->verdict = !r->gate.varied               ? STOP_CONSTANT
               : search_is_noisy(&t->search) ? STOP_STALLED
                                             : STOP_CONVERGED;
}

/* Returns whether the run goes on. */
static int survives_stall(tuned *t, run *r) {
  search_note_stall(&t->search);
  if (t->search.failures >= MOST_FAILURES) r->verdict = STOP_STALLED;
  return r->verdict == RUNNING;
}

static void begin_restart(tuned *t) {
  restart_begin(&t->restart, &t->axes);
  t->stage = RESTARTING;
}

/* An edge of the region where the objective is finite stops a descent, unless it lies along the
   axes; random steps slide along it. */
static int is_walled(const tuned *t, const run *r) {
  return r->gate.not_finite > t->not_finite_before + 20 && !isnan(t->search.rise);
}

static void after_stalled_descent(tuned *t, run *r) {
  search *s = &t->search;
  if (search_is_noisy(s) && may_walk(r)) {
    t->noise_at_handover = s->survey.noise;
    hand_over_to_walk(t, r, INFINITY);
  } else if (search_is_level(s)) {
    conclude(t, r);
  } else if (!survives_stall(t, r)) {
    return;
  } else if (may_walk(r) && (s->failures % 4 == 3 || is_walled(t, r))) {
    t->walk.target = LOWEST_TARGET;
    hand_over_to_walk(t, r, SPELL * (double)(r->domain.n + 10));
  } else {
    begin_restart(t);
  }
}

static void continue_descent(tuned *t, const run *r) {
  if (noise_is_stale(t, r)) {
    survey_then(t, THEN_DESCEND);
  } else if (wide_is_due(&t->wide)) {
    wide_begin(&t->wide, &t->axes);
    t->stage = WIDENING;
  } else {
    newton_continue(&t->newton, &t->axes);
    t->stage = DESCENDING;
  }
}

static void after_survey(tuned *t, run *r) {
  switch ((sequel)t->after_survey) {
  case THEN_START:
    if (may_descend(r) && (!may_walk(r) || r->domain.n < FEWEST_TO_WALK))
      take_over_from_walk(t, r);
    else
      t->stage = SCOUTING;
    break;
  case THEN_WALK:
    t->stage = WALKING;
    if (t->search.survey.noise < t->noise_at_handover / 5) take_over_from_walk(t, r);
    break;
  case THEN_DESCEND:
    continue_descent(t, r);
    break;
  case THEN_JUDGE:
    after_stalled_descent(t, r);
    break;
  }
}

static void begin_blocks(tuned *t, run *r) {
  open_axes(t, r);
  axes_begin(&t->axes);
  blocks_begin(&t->blocks, &t->axes);
  /* Variables on a kink take two probes each, so a whole gradient costs twice as much. */
  t->walk_until *= 2;
  t->stage = STEPPING_BLOCKS;
}

static void after_scout(tuned *t, run *r, stage_outcome outcome) {
  if (outcome == GOING) return;
  /* A loss cannot fall by more than its value, so a higher toll would never be won back. */
  if (outcome == PAUSED && may_descend(r) && t->scout.toll > fabs(r->value))
    begin_blocks(t, r);
  else if (outcome == PAUSED)
    t->stage = WALKING;
  else if (may_descend(r))
    take_over_from_walk(t, r);
  else
    r->verdict = r->gate.varied ? STOP_STALLED : STOP_CONSTANT;
}

static void after_walk(tuned *t, run *r, stage_outcome outcome) {
  const double n = (double)r->domain.n;
  if (outcome == GOING) return;
  const int closing_in = t->walk.length < t->walk.longest / 5;
  if (r->gate.evaluations >= t->walk_until && !t->has_axes && closing_in &&
      t->walk_until + n < WALK_LONGEST * n)
    t->walk_until += n;
  if (outcome == RETURNED) {
    conclude(t, r);
  } else if (may_descend(r) && (outcome == STALLED || r->gate.evaluations >= t->walk_until)) {
    if (t->has_axes && !search_is_noisy(&t->search))
      begin_restart(t);
    else
      take_over_from_walk(t, r);
  } else if (outcome == STALLED) {
    if (survives_stall(t, r)) walk_push(&t->walk, &t->search);
  } else if (noise_is_stale(t, r) && !r->settings.has_prox) {
    walk_step_back(&t->walk, r);
    survey_then(t, THEN_WALK);
  }
}

static void take_descent(tuned *t, run *r) {
  const double lowest = t->search.lowest;
  const stage_outcome outcome = newton_take(&t->newton, &t->axes);
  if (outcome == RETURNED && !search_is_noisy(&t->search)) {
    conclude(t, r);
  } else if (outcome == PAUSED) {
    wide_note_rival(&t->wide, &t->axes, lowest - t->search.lowest,
                    gradient_is_blind(&t->newton.gradient, r));
    continue_descent(t, r);
  } else if (outcome != GOING) {
    survey_then(t, THEN_JUDGE);
  }
}

static void take_wide(tuned *t, run *r) {
  const stage_outcome outcome = wide_take(&t->wide, &t->axes);
  if (outcome == PAUSED) continue_descent(t, r);
  if (outcome != STALLED) return;
  newton_begin(&t->newton, &t->axes, t->newton.length);
  t->stage = DESCENDING;
}

static void tuned_take(void *self, run *r) {
  tuned *t = self;
  if (t->stage != SURVEYING)
    *(t->stage <= STEPPING_BLOCKS ? &t->walk_evaluations : &t->descent_evaluations) +=
        r->batch.count;
  switch ((stage)t->stage) {
  case SURVEYING:
    if (survey_take(&t->search.survey, r)) after_survey(t, r);
    break;
  case SCOUTING:
    after_scout(t, r, scout_take(&t->scout, &t->walk, &t->search));
    break;
  case WALKING:
    after_walk(t, r, walk_take(&t->walk, &t->search));
    break;
  case STEPPING_BLOCKS:
    if (blocks_take(&t->blocks, &t->axes) && r->gate.evaluations >= t->walk_until)
      take_over_from_walk(t, r);
    break;
  case TESTING_ZEROS:
    axes_take_zeros(&t->axes);
    begin_descent(t, r, first_length(t));
    break;
  case DESCENDING:
    take_descent(t, r);
    break;
  case WIDENING:
    take_wide(t, r);
    break;
  case RESTARTING:
    if (restart_take(&t->restart, &t->axes)) begin_descent(t, r, 0.5);
    break;
  }
}

const method method_tuned = {tuned_open, tuned_propose, tuned_take};
