/* The variables that the surrogate moves, each in a span of its own: the whole of its range where
   that tells its size, and otherwise a multiple of the size. */
#ifndef ZOSUB_SURROGATE_SPACE_H
#define ZOSUB_SURROGATE_SPACE_H

#include "search/search.h"

typedef struct {
  const search *search;
  /* The whole numbers come first. */
  size_t n, *index;
  int *kind, *is_unordered;
  size_t whole_count;
  /* The user's bounds. */
  double *lower, *upper;
  /* For a log scale the span is of logarithms. */
  double *span;
  int *is_boxed;
} space;

void space_open(space *v, const search *s, store *st);
/* These go by the iterate and the sizes. The first finds which variables are boxed, and sets the
   spans. The second only sets them again. */
void space_begin(space *v);
void space_measure(space *v);
/* Takes the start's word against any range that is far wider. Returns whether there is one. */
int space_narrow(space *v);
size_t boxed_count(const space *v);

/* The move in spans from one point to another; for an unordered variable, the change in level. */
void space_move(const space *v, const double *from, const double *to, double *move);
/* The allowed point that is nearest to where a move leads. */
void space_point(const space *v, const double *from, const double *move, double *to);
/* The farthest that one step may move variable k to this side, in spans and with that sign. */
double space_room(const space *v, const double *from, size_t k, int side);
/* The user's units for each span, at this point. */
double space_slope(const space *v, const double *at, size_t k);
/* The value at this share of the range of a variable that is boxed. */
double space_value_at(const space *v, size_t k, double share);

#endif
