/* The points whose values a search has in hand at its opening: some that the user knew, and those
   that it has paid for since. */
#ifndef ZOSUB_ARCHIVE_H
#define ZOSUB_ARCHIVE_H

#include "search/request.h"

typedef struct {
  /* Most searches keep none, and then `room` is 0. The first `known` were not paid for. */
  int room, count, known;
  /* A call that failed has an infinite value. A point that cannot be the answer has a violation of
     NaN. */
  double *points, *values, *violations;
  /* How much of those a saved state keeps. */
  size_t points_used, values_used;
} archive;

void archive_open(search *s);
/* Empties it, and makes room for so many points if it has none. */
void archive_begin(search *s, int room);
void archive_add(search *s, const double *x, double value, double violation);
const double *archive_point(const search *s, int j);
/* The value at x, from the archive or any of the user's known points; NaN if there is none. */
double archived_value(const search *s, const double *x);

/* Where to write a point for the batch. The second adds it once it is repaired, unless that fails
   or its value is to be had without a call, and returns whether it has. It may jump out. */
double *next_new_point(search *s);
int offer_new_point(search *s);
/* Adds the points of such a batch, once it has its values. */
void archive_take_batch(search *s);

#endif
