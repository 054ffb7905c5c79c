/* Probes along the coordinates, a block of them in each batch. */
#ifndef ZOSUB_COORDINATE_DIFFERENCES_H
#define ZOSUB_COORDINATE_DIFFERENCES_H

#include "driver/run.h"

/* A width stays clear of its variable's rounding. */
#define CLEAR_ULPS 16

typedef struct {
  /* The distances probed on each side of a variable, 0 for none, and the changes in value. */
  double *up, *down, *rise_up, *rise_down;
  /* Whether a variable has ever changed the value; NULL if that is not recorded. */
  int *felt;
  int next;
} sweep;

/* The names under which a sweep is stored. */
typedef struct {
  const char *next, *up, *down, *rise_up, *rise_down;
} sweep_fields;

void sweep_open(sweep *w, run *r, const sweep_fields *names);

/* Plans probes at `width` from variable i, as far as the box allows; none if `width` is 0. With
   `both` unset, only the roomier side is probed. A plan covers every variable in turn. */
void sweep_plan(sweep *w, const run *r, size_t i, double width, int both);
void sweep_propose(const sweep *w, run *r);
/* Returns whether the sweep is complete. */
int sweep_take(sweep *w, const run *r);

/* One-sided slopes: NaN if that side was not probed, infinite if its value was not finite. */
static inline double slope_above(const sweep *w, size_t i) {
  return w->up[i] > 0 ? w->rise_up[i] / w->up[i] : NAN;
}
static inline double slope_below(const sweep *w, size_t i) {
  return w->down[i] > 0 ? -w->rise_down[i] / w->down[i] : NAN;
}

/* The largest finite change in value along variable i; infinite if there was none. */
double sweep_change(const sweep *w, size_t i);

#endif
