/* Probes along the coordinates, a block of them in each batch. */
#ifndef ZOSUB_SWEEP_H
#define ZOSUB_SWEEP_H

#include "search/search.h"

/* A width stays clear of its variable's rounding. */
#define CLEAR_ULPS 16

typedef struct {
  /* The distances probed on each side of a variable, 0 for none, and the changes in value. */
  double *up, *down, *change_up, *change_down;
  /* Whether a variable has ever changed the value; NULL if that is not recorded. */
  int *has_mattered;
  int next;
} sweep;

void sweep_open(sweep *w, store *s, size_t n, int *has_mattered);

/* Plans probes at `width` from variable i, as far as the box allows; none if `width` is 0. With
   `both` unset, only the roomier side is probed. A plan covers every variable in turn. */
void sweep_plan(sweep *w, const search *s, size_t i, double width, int both);
void sweep_propose(const sweep *w, search *s);
/* Returns whether the sweep is complete. */
int sweep_take(sweep *w, const search *s);

/* One-sided slopes: NaN if that side was not probed, infinite if its value was not finite. */
static inline double slope_above(const sweep *w, size_t i) {
  return w->up[i] > 0 ? w->change_up[i] / w->up[i] : NAN;
}
static inline double slope_below(const sweep *w, size_t i) {
  return w->down[i] > 0 ? -w->change_down[i] / w->down[i] : NAN;
}

/* The changes in value on the sides that were probed; NaN if neither was. */
double larger_change(const sweep *w, size_t i);
double smaller_change(const sweep *w, size_t i);
/* The largest finite change in value along variable i; infinite if there was none. */
double sweep_change(const sweep *w, size_t i);

#endif
