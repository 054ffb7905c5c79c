/* Measures the noise, for the policy to choose by: before a solver, and after a descent. */
#ifndef ZOSUB_SURVEY_H
#define ZOSUB_SURVEY_H

#include "search/stage.h"

enum { SURVEY_AFTER_DESCENT = SOLVER_OPENINGS };

/* After a descent it ends the search as DESCENT_STALLED, unless noise is what stopped that. */
enum { SURVEY_HEAVY_NOISE = SOLVER_ENDINGS, SURVEY_READY, SURVEY_BLAMES_NOISE };

extern const stage noise_survey;

#endif
