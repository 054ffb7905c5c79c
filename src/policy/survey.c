#include "policy/survey.h"

#include "search/progress.h"

typedef struct {
  int how;
  /* The best value when noise was last found to have stopped a search. */
  double stopped_at;
} survey;

static void open_fields(survey *v, search *s) {
  store_int(s->store, "survey.how", &v->how, AFRESH, AFRESH, SURVEY_AFTER_DESCENT);
  store_real(s->store, "survey.stopped_at", &v->stopped_at, INFINITY);
}

static int begin(survey *v, search *s, int how) {
  v->how = how;
  measurement_begin(s);
  return GOING;
}

static void propose(const survey *v, search *s) {
  (void)v;
  measurement_propose(s);
}

/* Rounding that has twice stopped a search at one value is a step in the objective, not noise. */
static int take(survey *v, search *s) {
  if (!measurement_take(s)) return GOING;
  if (v->how != SURVEY_AFTER_DESCENT) return is_very_random(s) ? SURVEY_HEAVY_NOISE : SURVEY_READY;
  if (!is_noisy(s) || !(s->noise.scatter > 0 || s->best.value < v->stopped_at))
    return DESCENT_STALLED;
  v->stopped_at = s->best.value;
  return SURVEY_BLAMES_NOISE;
}

DEFINE_STAGE(noise_survey, STAGE_NOISE, survey, open_fields, begin, propose, take, go_on_at_once);
