/* Algorithms 1 and 2 of Nozawa, Poirion and Takeda, with the user's own step. */
#ifndef ZOSUB_PAPER_H
#define ZOSUB_PAPER_H

#include "driver/run.h"

extern const method method_paper;

#endif
