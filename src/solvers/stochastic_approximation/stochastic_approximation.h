/* Stochastic approximation, to minimise the mean of random values. It steps by

       x <- x - a (f(x + u) - f(x - u)) u / 2

   in random directions u, as SPSA does (Spall, 1992). Their width and the gain a follow the
   measured scatter and second differences. Wild values are tamed first. The answer is a weighted
   average of the iterates (Polyak and Juditsky, 1992), and its value a mean of calls that are made
   for nothing else.

   AFRESH it begins at the best point.

   It ends with SEARCH_SPENT if it is one of several searches and has had its share of the calls, or
   as below. Otherwise it never does. */
#ifndef ZOSUB_STOCHASTIC_APPROXIMATION_H
#define ZOSUB_STOCHASTIC_APPROXIMATION_H

#include "search/stage.h"

/* From the iterate. */
enum { AVERAGING_ONWARD = SOLVER_OPENINGS };

/* The noise has fallen so far that another solver may do better. */
enum { AVERAGING_CLEAR = SOLVER_ENDINGS };

extern const stage stochastic_approximation_solver;

#endif
