/* The points that a stage wants priced. They are the columns of the batch, but only those that are
   feasible and not yet known become probes. Under noise a price is the mean of several calls. */
#ifndef ZOSUB_SHORTLIST_H
#define ZOSUB_SHORTLIST_H

#include "outer/integer/memo.h"
#include "search/search.h"

enum { RETRY_NONE, RETRY_FAILED, RETRY_ALL };

typedef struct {
  search *search;
  memo memo;
  /* The most points, how many there are, and how many of them have to be paid for. */
  int room, count, fresh;
  /* For each: its key, its price, and whether that was known. */
  double *keys, *values;
  int *is_known;
  /* The calls for one price, and how many of them have been made and have had a value. */
  double replicates, made, finite_calls;
  /* Under common seeds, the number of the seed for each point's first call. */
  double first_seed;
  /* Which known points are asked for again. */
  int retries;
  /* Whether repairs are: see feasibility_vet(). */
  int is_thorough;
} shortlist;

typedef enum { LISTED, PASSED_OVER, BREAKS_CONSTRAINT } offer_outcome;

void shortlist_open(shortlist *l, store *st, search *s);

/* These belong in `propose`. */
void shortlist_begin(shortlist *l);
/* Where to write the next point, whose whole numbers must be within their bounds. */
double *shortlist_next(const shortlist *l);
/* Repairs that point, and lists it unless it is known to be above `ceiling`. It may jump out. */
offer_outcome shortlist_offer(shortlist *l, double ceiling);
/* Whether it holds so many new points, or all that it can. */
int shortlist_is_full(const shortlist *l, int wanted);
void shortlist_propose(const shortlist *l);

/* Returns whether the prices are complete. If not, only shortlist_propose() is due next. */
int shortlist_take(shortlist *l);
double *shortlist_point(const shortlist *l, int k);
/* The position of the lowest, or NONE if none is finite. */
int shortlist_lowest(const shortlist *l);

#endif
