#include "solvers/stochastic_approximation/wander.h"

#include <math.h>

/* A squared distance is explained by noise up to its mean and so many standard deviations. */
#define DOUBT 2
/* What is held back falls as this power of the share that is explained. */
#define FADING 3

void wander_open(wander *w, store *s) {
  store_real(s, "wander.iterate", &w->iterate, 0);
  store_real(s, "wander.average", &w->average, 0);
  store_real(s, "wander.covariance", &w->covariance, 0);
}

void wander_step(wander *w, double pull, double variance) {
  const double kept = exp(-pull);
  w->iterate = kept * kept * w->iterate + variance;
  w->covariance *= kept;
}

void wander_average(wander *w, double share) {
  const double rest = 1 - share;
  w->average =
      rest * rest * w->average + 2 * rest * share * w->covariance + share * share * w->iterate;
  w->covariance = rest * w->covariance + share * w->iterate;
}

void wander_rescale(wander *w, double factor) {
  const double square = factor * factor;
  *w = (wander){w->iterate / square, w->average / square, w->covariance / square};
}

double wander_trust(const wander *w, double distance_square, double n) {
  const double explained = (1 + DOUBT * sqrt(2 / n)) * w->average;
  return distance_square > explained ? 1 - pow(explained / distance_square, FADING) : 0;
}
