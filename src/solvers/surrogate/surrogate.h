/* The opening for few variables, where each call counts: Bayesian optimisation in a trust region
   (Jones, Schonlau and Welch, 1998; Eriksson and others, 2019). A Gaussian process is fitted to the
   points nearest the best, and each call goes where that expects the most improvement. Its kernel
   holds a quadratic, so on a smooth function it ends as Powell's methods do.

   It ends with SEARCH_SPENT, and hands on its curvature. */
#ifndef ZOSUB_SURROGATE_H
#define ZOSUB_SURROGATE_H

#include "search/stage.h"

extern const stage surrogate_solver;

#endif
