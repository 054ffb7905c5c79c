/* The variables' natural units, for the stages that probe along the coordinates. */
#ifndef ZOSUB_COORDINATES_H
#define ZOSUB_COORDINATES_H

#include "numerics/search.h"

/* These hold many vectors, so a run that never affords a gradient never opens them. */
void coordinates_open(search *s);
/* Takes over at the iterate, opening them if need be. */
void coordinates_begin(search *s);
/* The next trial steps of the line search along `direction`. */
void propose_along_direction(search *s);
/* The length of u - v in natural units; `v` may be NULL. */
double natural_distance(const search *s, const double *u, const double *v);

#endif
