/* Stages that evaluate nothing: places where several of the policy's paths meet, and its ends. */
#include "stages/stage.h"

/* Descents in a row that may fail to agree before the run gives up. */
#define MOST_FAILURES 12

static stage_outcome pass(void *self, search *s, stage_entry how) {
  (void)self, (void)s, (void)how;
  return DONE;
}

static stage_outcome count_stall(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  note_stall(s);
  return s->failures >= MOST_FAILURES ? STALLED : DONE;
}

static stage_outcome end_with(search *s, run_status verdict) {
  s->run->verdict = s->run->gate.varied ? verdict : STOP_CONSTANT;
  return GOING;
}

static stage_outcome succeed(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  return end_with(s, is_noisy(s) ? STOP_STALLED : STOP_CONVERGED);
}

static stage_outcome give_up(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  return end_with(s, STOP_STALLED);
}

const stage next_descent_step = {.id = 11, .begin = pass};
const stage stall = {.id = 12, .begin = count_stall};
const stage success = {.id = 13, .begin = succeed};
const stage surrender = {.id = 14, .begin = give_up};
