/* Distances along the variables, from the scales and the origin of a search. */
#ifndef ZOSUB_SCALES_H
#define ZOSUB_SCALES_H

#include "search/sizes.h"

void scales_open(search *s);
/* Makes sure of the vectors, with the iterate as their origin if the search had none, and sets the
   units to the natural ones. */
void reset_scales(search *s);
/* Makes sure of them, and leaves any units that there are. */
void need_scales(search *s);
/* Keeps the ratios of the scales, but makes them as large as parscale on average. */
void normalise_scales(search *s);
/* Distances along variable i: for a search near the iterate, and for one far around it. */
double local_scale(const search *s, size_t i);
double wide_scale(const search *s, size_t i);
/* A move that ends within rounding of a bound is made to reach it. */
double move_within_box(const search *s, size_t i, double move);
/* Under constraints, makes a probe pay for being repaired, so that the outside is not flat. */
void charge_for_repairs(search *s);
/* The length of u - v in natural units; `v` may be NULL. */
double natural_distance(const search *s, const double *u, const double *v);

#endif
