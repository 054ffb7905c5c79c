/* What the stages of the search on whole numbers share, and their contract with integer.c. */
#ifndef ZOSUB_LATTICE_STATE_H
#define ZOSUB_LATTICE_STATE_H

#include "outer/integer/repair.h"
#include "outer/integer/shortlist.h"
#include "outer/outer.h"

typedef struct {
  outer *outer;
  search *search;
  const whole_variables *whole;
  /* For each variable, whether it is one of those; and how many others are free. */
  char *is_whole;
  size_t others;
  /* The lowest point of the present episode, and its price. */
  double *centre, value;
  /* Where the run began. */
  double *origin;
  shortlist list;
  integer_repair repair;
  /* Whether values are random. */
  int is_noisy;
  /* Whether each listed point has its other variables solved before its price counts. */
  int solves;
  /* Whether the last pass over single variables met a feasible point, and whether a neighbour of
     the centre has failed. */
  int has_neighbour, has_failure;
} lattice;

/* How a stage ends, if not with GOING. */
typedef enum {
  DONE = 1,
  /* Noise leaves no use for a search at each neighbour. */
  DROWNED,
  /* No start is left; no new point is left; none can be found. */
  NO_START,
  EXHAUSTED,
  STUCK
} stage_outcome;

/* Their `propose` only fills the shortlist, and `take` reads its prices. */
extern const stage walk, leap, population_search, hop;

/* The kinds of walk: one pass over the moves of one variable, or over those of two. */
enum { SINGLES, PAIRS };

/* The calls that a leap takes, or 0 if none suits the problem. */
double leap_cost(const lattice *own);

void lattice_open(lattice *own, outer *o, store *st);
static inline int is_other(const lattice *own, size_t i) {
  return !own->is_whole[i] && own->whole->lower[i] < own->whole->upper[i];
}
void move_centre(lattice *own, const double *x, double value);
/* How far two prices may differ by chance. */
double price_error(const lattice *own);
/* By how much the end of a search must be below the centre to count. */
double least_advantage(const lattice *own);
/* Moves the centre to the lowest point of the shortlist, if that is lower, and says whether so. */
int adopt_lowest(lattice *own);
/* The nearest value that variable i may have. */
double allowed_value(const lattice *own, size_t i, double x);
/* How far to look along variable i: for a new start, and around the centre. */
double reach_of(const lattice *own, size_t i);
double near_reach_of(const lattice *own, size_t i);

/* The variables that a stage moves together: the whole numbers, and the others too if that makes no
   more than `most`. */
typedef struct {
  size_t count, *index;
} variable_list;

typedef enum { WHOLE_FIRST, WHOLE_LAST } variable_order;

size_t listed_count(const lattice *own, size_t most);
variable_list list_variables(const lattice *own, size_t most, variable_order order);
/* Whether some whole number has more than two values, and two or more variables are free. */
int is_spacious(const lattice *own);
/* Whether the averaging may move the whole numbers too. */
int may_relax(const lattice *own);
/* Offers the centre with these values in those variables, unless one is not finite. */
void offer_values(lattice *own, const variable_list *v, const double *values);
/* Offers the next point of the shortlist, repaired if need be. */
offer_outcome offer_repaired(lattice *own, double ceiling);

#endif
