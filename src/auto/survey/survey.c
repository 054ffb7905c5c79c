#include "auto/survey/survey.h"

#include "auto/shared/progress.h"

typedef struct {
  int is_after_search;
  /* The best value when noise was last found to have stopped a search. */
  double stopped_at;
} survey;

static void open_fields(void *self, handover *h) {
  survey *v = self;
  store_flag(h->run->store, "survey.is_after_search", &v->is_after_search);
  store_real(h->run->store, "survey.stopped_at", &v->stopped_at, INFINITY);
}

static int begin(void *self, handover *h, int how) {
  ((survey *)self)->is_after_search = how == SURVEY_AFTER_SEARCH;
  h->run->stage = STAGE_NOISE;
  noise_begin(&h->noise);
  return GOING;
}

static void propose(void *self, handover *h) {
  (void)self;
  noise_propose(&h->noise, h->run);
}

/* Rounding that has twice stopped a search at one value is a step in the objective, not noise. */
static int take(void *self, handover *h) {
  survey *v = self;
  const gate *g = &h->run->gate;
  if (!noise_take(&h->noise, h->run)) return GOING;
  if (!v->is_after_search) return SURVEY_READY;
  if (!is_noisy(h) || !(g->scatter > 0 || g->local_value < v->stopped_at)) return SURVEY_SMOOTH;
  v->stopped_at = g->local_value;
  return SURVEY_ROUGH;
}

const strategy survey_strategy = {sizeof(survey), open_fields, begin, propose, take};
