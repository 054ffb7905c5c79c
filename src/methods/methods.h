#ifndef ZOSUB_METHODS_H
#define ZOSUB_METHODS_H

#include "driver/run.h"

/* With the user's own step, and without. */
extern const method method_paper, method_tuned;

#endif
