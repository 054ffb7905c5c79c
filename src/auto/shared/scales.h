/* Distances along the variables, from the scales and the origin of a handover. */
#ifndef ZOSUB_SCALES_H
#define ZOSUB_SCALES_H

#include "auto/shared/handover.h"

/* Keeps the ratios of the scales, but makes them as large as parscale on average. */
void normalise_scales(handover *h);
/* How large variable i was at the start; that of a typical one if it was zero. */
double first_size(const handover *h, size_t i);
/* Distances along it: for a search near the iterate, and for one far around it. */
double local_scale(const handover *h, size_t i);
double wide_scale(const handover *h, size_t i);
/* A move that ends within rounding of a bound is made to reach it. */
double move_within_box(const run *r, size_t i, double move);
/* Under constraints, makes a probe pay for being repaired, so that the outside is not flat. */
void charge_for_repairs(const handover *h);
/* The length of u - v in natural units; `v` may be NULL. */
double natural_distance(const handover *h, const double *u, const double *v);

#endif
