#include "auto/survey/survey.h"

#include "auto/shared/progress.h"

/* Two counts of random events may tie, and pass for a rounded value. So many are unlikely to. */
#define REPEATS 12

typedef struct {
  int is_after_search, is_repeating;
  /* The best value when noise was last found to have stopped a search. */
  double stopped_at;
} survey;

static void open_fields(void *self, handover *h) {
  survey *v = self;
  store_flag(h->run->store, "survey.is_after_search", &v->is_after_search);
  store_flag(h->run->store, "survey.is_repeating", &v->is_repeating);
  store_real(h->run->store, "survey.stopped_at", &v->stopped_at, INFINITY);
}

static int begin(void *self, handover *h, int how) {
  ((survey *)self)->is_after_search = how == SURVEY_AFTER_SEARCH;
  h->run->stage = STAGE_NOISE;
  noise_begin(&h->noise);
  return GOING;
}

static void propose(void *self, handover *h) {
  const survey *v = self;
  if (!v->is_repeating) noise_propose(&h->noise, h->run);
  while (v->is_repeating && h->run->batch.count < REPEATS) batch_add(&h->run->batch, NONE, 0);
}

/* Returns whether the measurement is complete. */
static int measure(survey *v, handover *h) {
  run *r = h->run;
  if (!v->is_repeating) {
    if (!noise_take(&h->noise, r)) return 0;
    v->is_repeating = h->noise.reach > 0 && r->gate.scatter == 0 && v->stopped_at == INFINITY;
    return !v->is_repeating;
  }
  for (int j = 0; j < r->batch.count; j++)
    if (is_another_draw(r, r->batch.values[j], r->value)) r->gate.scatter = h->noise.level;
  v->is_repeating = 0;
  return 1;
}

/* Rounding that has twice stopped a search at one value is a step in the objective, not noise. */
static int take(void *self, handover *h) {
  survey *v = self;
  const gate *g = &h->run->gate;
  if (!measure(v, h)) return GOING;
  if (!v->is_after_search) return SURVEY_READY;
  if (!is_noisy(h) || !(g->scatter > 0 || g->local_value < v->stopped_at)) return SURVEY_SMOOTH;
  v->stopped_at = g->local_value;
  return SURVEY_ROUGH;
}

const strategy survey_strategy = {sizeof(survey), open_fields, begin, propose, take};
