/* The face of a projection: its working rows, over the variables that the box does not hold. */
#ifndef ZOSUB_FACE_H
#define ZOSUB_FACE_H

#include "constraints/projection.h"

/* Factors the products of those rows, with the projection at x. It may be interrupted. */
void face_factor(projection *p, const double *x);
/* The same for the rows that bind, once it has ended at x. */
void face_hold(projection *p, const double *x);
/* Then takes from a move all that would leave the face. */
void face_flatten(const projection *p, const double *x, double *move);

#endif
