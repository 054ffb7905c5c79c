/* Stages that do no work: places where several of the policy's paths meet, and its ends. */
#include "stages/stage.h"

/* Searches in a row that may fail to agree before the run gives up. Those on a plateau or at a wall
   double their population each time. */
#define MOST_FAILURES 12
#define MOST_ON_PLATEAU 3
#define MOST_AT_WALL 4

static stage_outcome pass(void *self, search *s, stage_entry how) {
  (void)self, (void)s, (void)how;
  return DONE;
}

static stage_outcome count_stall(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  note_stall(s);
  const int most = is_on_plateau(s) ? MOST_ON_PLATEAU : s->at_wall ? MOST_AT_WALL : MOST_FAILURES;
  return s->failures >= most ? STALLED : DONE;
}

static stage_outcome end_with(search *s, run_status verdict) {
  if (s->run->settings.global) return DONE;
  s->run->verdict = s->run->gate.varied ? verdict : STOP_CONSTANT;
  return GOING;
}

static stage_outcome succeed(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  return end_with(s, is_noisy(s) ? STOP_STALLED : STOP_CONVERGED);
}

static stage_outcome fit_exactly(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  if (s->run->settings.global) return DONE;
  s->run->verdict = STOP_EXACT;
  return GOING;
}

static stage_outcome give_up(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  return end_with(s, s->runaway ? STOP_RUNAWAY : s->has_steps ? STOP_PLATEAU : STOP_STALLED);
}

static void propose_base(void *self, search *s) {
  (void)self;
  batch_add(&s->run->batch, NONE, 0);
}

static stage_outcome ignore(void *self, search *s) { return pass(self, s, AFRESH); }

/* A run that an earlier version saved in this stage finishes its batch, and goes on elsewhere. */
const stage retired = {3, "coordinate blocks", SUBSPACE, 0, NULL, NULL, propose_base, ignore};
const stage next_descent_step = {.id = 11, .begin = pass};
const stage stall = {.id = 12, .begin = count_stall};
const stage success = {.id = 13, .begin = succeed};
const stage surrender = {.id = 14, .begin = give_up};
const stage starting = {.id = START_STAGE, .name = "start", .begin = pass};
const stage unconfirmed = {.id = 22, .begin = pass};
const stage next_subspace = {.id = 27, .begin = pass};
const stage exact_fit = {.id = 31, .begin = fit_exactly};
