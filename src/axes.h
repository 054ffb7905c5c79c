/* What the stages that probe along the coordinates share. */
#ifndef ZOSUB_AXES_H
#define ZOSUB_AXES_H

#include "search.h"
#include "sweep.h"

typedef struct {
  search *search;
  sweep sweep;
  /* The natural unit of each variable: parscale at first, then as a restart measures it. */
  double *scale;
  /* The direction of the line search under way, in the user's units. */
  double *direction;
  /* Where these stages took over. */
  double *origin;
} axes;

void axes_open(axes *a, search *s);
/* Takes over at the iterate. */
void axes_begin(axes *a);
/* The next trial steps of the line search along `direction`. */
void axes_propose_line(axes *a);
/* The length of u - v in natural units; `v` may be NULL. */
double axes_distance(const axes *a, const double *u, const double *v);

/* Tests a few variables for a kink at zero, as an L1 penalty has, and marks all if one shows it. */
void axes_propose_zeros(const axes *a);
void axes_take_zeros(const axes *a);

#endif
