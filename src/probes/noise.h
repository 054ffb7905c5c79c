/* Measures the noise in the objective around the iterate, whether random or from rounding. */
#ifndef ZOSUB_NOISE_H
#define ZOSUB_NOISE_H

#include "driver/run.h"

/* A variable or a value that has come near zero still carries rounding from when it was larger, so
   it counts as at least this share of its first size. */
#define TRACE 1e-3

typedef struct {
  /* The standard deviation of the noise. */
  double level;
  /* A distance over which the objective changes by clearly more; 0 if any distance will do. */
  double reach;
  /* The typical size of a variable at the start, in the units of parscale. */
  double size;
  /* The value at which the noise was last measured. */
  double measured_at;
  double spacing;
  int phase, rounds, widened, repeated;
} noise_estimate;

void noise_open(noise_estimate *e, run *r);
/* Begins a fresh measurement at the present iterate. */
void noise_begin(noise_estimate *e);
/* Leaves the run as if it had never measured any. */
void noise_forget(noise_estimate *e, run *r);
/* The same, with the iterate as a new start. */
void noise_start_over(noise_estimate *e, run *r);
void noise_propose(noise_estimate *e, run *r);
/* Returns whether the measurement is complete. */
int noise_take(noise_estimate *e, run *r);

/* Whether the value has fallen so far that the noise may have fallen with it. */
int noise_is_stale(const noise_estimate *e, const run *r);
/* The length of a vector of typical variables. */
double typical_radius(const noise_estimate *e, const run *r);
/* The noise, but no less than the rounding of the present value. */
double noise_level(const noise_estimate *e, const run *r);
/* Whether two values at one point differ by more than the order of a sum can explain. */
int is_another_draw(const run *r, double value, double before);
/* The change in value at which a difference is well clear of the noise. */
double noise_clear_change(const noise_estimate *e, const run *r);

#endif
