/* Finds the variables' sizes where the start's hints are wrong, as they are for raw units or a far
   origin. A variable's size is then in proportion to the distance that changes the value by a
   common amount: what the others do, but no more than the value's own size. */
#ifndef ZOSUB_SIZING_H
#define ZOSUB_SIZING_H

#include "probes/sweep.h"

/* A sweep for sizes is this share of each, and is made at most so many times. */
#define SIZING_PROBE 0.2
#define MOST_SIZINGS 4

/* Of the logarithms of some sizes: how many, their mean, and their summed squares around it. */
typedef struct {
  double count, mean, squares;
} log_moments;

/* Passes over a size that is not positive and finite. */
void add_logarithm(log_moments *m, double size);

/* Plans a sweep on both sides. */
void sizing_plan(sweep *w, const search *s);
/* Whether that shows some size to be far out. */
int sizes_are_out(const sweep *w, const search *s);
void sizes_from_sweep(const sweep *w, search *s);
/* Whether slopes differ by more than chance makes them. One may still be small by luck, so a sweep
   should follow the sizes that they give. */
int are_uneven(const search *s, const double *slopes);
/* Whether that is not the work of a few, so that they will do where no sweep can follow. */
int are_widely_uneven(const search *s, const double *slopes);
/* Writes the sizes that even out these slopes, which are in the user's units. Each has the sign of
   the way down. Returns what the slopes promise for a move by all of them. */
double sizes_suggested(const search *s, const double *slopes, double *sizes);
void sizes_accept(search *s, const double *sizes);
/* Whether the start stands so far above all the batch's values that it says nothing of them. */
int is_on_spike(const search *s);

#endif
