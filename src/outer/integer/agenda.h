/* The order of the work. Each duty is cheaper than the next, and any gain leads back to the first.
   These functions only decide; integer.c carries the duties out. */
#ifndef ZOSUB_AGENDA_H
#define ZOSUB_AGENDA_H

#include "outer/integer/state.h"

typedef enum {
  /* By the surrogate, once. */
  OPENING,
  WALKING_SINGLES,
  LEAPING,
  /* The other variables, for the centre's whole numbers. */
  SOLVING,
  WALKING_PAIRS,
  EVOLVING,
  /* The same walks, with the other variables solved at each neighbour. */
  SOLVING_SINGLES,
  SOLVING_PAIRS,
  /* Under noise an epoch ends with a valuation, and with averaging over all variables and then over
     those that are not whole. */
  VALUING,
  RELAXING,
  AVERAGING_OTHERS,
  /* Before a verdict: neighbours that failed, or were higher, perhaps by chance. */
  RETRYING,
  JUDGING,
  HOPPING,
  /* Under noise, the next epoch. */
  RENEWING,
  DUTIES
} duty;

typedef struct {
  int duty;
  /* As it began: the centre's price, the best value, and the count of evaluations. */
  double began_with, best_before, began_at;
  /* Whether the other variables are solved for the centre, and whether that comes from a hop. */
  int is_solved, is_rival;
  /* How the hops have ended, if they can find no new point. */
  int last_hop;
  int has_leapt, population_failures;
  /* Counts of evaluations: when a population is next due, and at the last valuation. */
  double population_at, valued_at;
  /* Whether the valuation under way has only interrupted the walks. */
  int is_interim;
} agenda;

void agenda_open(agenda *a, store *s);
/* Takes up the first duty from this one on that is due. */
duty agenda_take_up(agenda *a, const lattice *own, duty from);
/* Where to look from, now that the present duty has ended so. */
duty agenda_after(agenda *a, const lattice *own, stage_outcome outcome);
/* The same, now that values have turned out to be random. */
duty agenda_under_noise(agenda *a);

#endif
