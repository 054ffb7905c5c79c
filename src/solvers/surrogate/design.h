/* The first calls, before there is a model. A sweep measures the sizes of the variables that have
   no range, and then a Latin hypercube looks across the ranges of the others. If that finds
   nothing as good as the start, those with wide ranges are swept after all. */
#ifndef ZOSUB_SURROGATE_DESIGN_H
#define ZOSUB_SURROGATE_DESIGN_H

#include "probes/sweep.h"
#include "solvers/surrogate/model.h"

typedef struct {
  space *space;
  sweep sweep;
  /* Whether the sweeps are over; how often they have changed the sizes or the start; and whether
     one side has cast doubt on the sizes. */
  int is_sized, sizings, has_both_sides;
  /* Whether the hypercube is over. */
  int has_looked;
  /* Whether most variables have had no effect on the value. */
  int is_blind;
  /* Not saved. */
  double *point;
} first_design;

/* The most calls that it takes. */
int most_design_calls(const search *s);
void first_design_open(first_design *d, search *s, store *st, space *v);
/* These two return whether it is complete. The second comes once the archive has the batch. */
int first_design_begin(first_design *d, search *s);
int first_design_take(first_design *d, search *s);
void first_design_propose(const first_design *d, search *s);

#endif
