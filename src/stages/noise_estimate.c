/* Measures the noise. The stages differ only in what the policy has follow them. */
#include "stages/stage.h"

static stage_outcome begin(void *self, search *s, stage_entry how) {
  (void)self, (void)how;
  noise_begin(&s->noise);
  return GOING;
}

static void propose(void *self, search *s) {
  (void)self;
  noise_propose(&s->noise, s->run);
  s->run->batch.may_break = 1;
}

static stage_outcome take(void *self, search *s) {
  (void)self;
  return noise_take(&s->noise, s->run) ? DONE : GOING;
}

const stage noise_at_start = {0, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
const stage noise_in_random_steps = {8, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
const stage noise_in_descent = {9, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
const stage noise_at_stall = {10, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
const stage noise_between_subspaces = {28, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
const stage noise_in_evolution = {21, "noise", UNCOUNTED, 0, NULL, begin, propose, take};
