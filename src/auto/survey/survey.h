/* Measures the noise, for the policy to choose by: before the first search, and after one has
 * ended. */
#ifndef ZOSUB_SURVEY_H
#define ZOSUB_SURVEY_H

#include "auto/shared/strategy.h"

enum { SURVEY_AFTER_SEARCH = 1 };

enum {
  /* The first survey is over. */
  SURVEY_READY = 1,
  /* After a search: whether or not noise is what stopped it. */
  SURVEY_ROUGH,
  SURVEY_SMOOTH
};

extern const strategy survey_strategy;

#endif
