/* Measures the noise in the objective around the iterate, whether random or from rounding. */
#ifndef ZOSUB_SURVEY_H
#define ZOSUB_SURVEY_H

#include "run.h"

typedef struct {
  /* The standard deviation of the noise. */
  double noise;
  /* A distance over which the objective changes by clearly more; 0 if any distance will do. */
  double reach;
  /* The typical size of a variable at the start, in the units of parscale. */
  double size;
  /* The value at which the noise was last measured. */
  double measured_at;
  double spacing;
  int phase, rounds, widened, repeated;
} survey;

void survey_open(survey *s, run *r);
/* Begins a fresh measurement at the present iterate. */
void survey_again(survey *s);
void survey_propose(survey *s, run *r);
/* Returns whether the measurement is complete. */
int survey_take(survey *s, run *r);

/* The length of a vector of typical variables. */
double survey_radius(const survey *s, const run *r);
/* The noise, but no less than the rounding of the present value. */
double survey_noise(const survey *s, const run *r);
/* The change in value at which a difference is well clear of the noise. */
double survey_clear_change(const survey *s, const run *r);

#endif
