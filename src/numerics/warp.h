/* A Box-Cox transformation of the values, chosen by the likelihood that a Gaussian process gives
   them (Snelson, Rasmussen and Ghahramani, 2004). It tames wild values, rounds off a cone, and
   straightens a function that levels off. */
#ifndef ZOSUB_WARP_H
#define ZOSUB_WARP_H

#include "host/store.h"
#include "numerics/gaussian_process.h"

typedef struct {
  /* A rise r above the lowest value becomes (1 + r / median)^power / power. */
  double power;
  /* The rest is not saved. The logarithm of that base, for each point and then for the centre; the
     median rise; and the unit of the process's values. */
  double *logs, median, unit;
  double *work;
} warp;

void warp_open(warp *w, store *s, size_t most);
/* Takes the values of so many points and then of the centre, which have been put in `logs`. */
void warp_measure(warp *w, size_t count);
/* Gives a factored process its values, and conditions it on them. Returns minus the logarithm of
   the power's posterior. */
double warp_apply(warp *w, gaussian_process *p);
/* The same, after steps to a likelier power. */
void warp_learn(warp *w, gaussian_process *p);
/* The user's units for each of the process's, at the centre. */
double warp_slope(const warp *w, const gaussian_process *p);

#endif
