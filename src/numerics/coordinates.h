/* The variables' natural units, for the stages that probe along the coordinates. */
#ifndef ZOSUB_COORDINATES_H
#define ZOSUB_COORDINATES_H

#include "numerics/search.h"

/* Opens the marks of the variables that stop at zero, unless they are open. */
void sticky_open(search *s);
/* These hold many vectors, so a run that never affords a gradient never opens them. */
void coordinates_open(search *s);
/* Opens them at the iterate if need be, and makes the units those of parscale. */
void coordinates_begin(search *s);
/* How large variable i was at the start; that of a typical one if it was zero. */
double first_size(const search *s, size_t i);
/* Distances along it: for a poll, for a search near the iterate, and for one far around it. */
double poll_scale(const search *s, size_t i);
double local_scale(const search *s, size_t i);
double wide_scale(const search *s, size_t i);
/* A move that ends within rounding of a bound is made to reach it. */
double move_within_box(const run *r, size_t i, double move);
/* Under constraints, makes a probe pay for being repaired, so that the outside is not flat. */
void charge_for_repairs(const search *s);
/* Makes the batch's direction a random push, of about its natural unit in each variable. */
void draw_push(const search *s);
/* The next trial steps of the line search along `direction`. */
void propose_along_direction(search *s);
/* The length of u - v in natural units; `v` may be NULL. */
double natural_distance(const search *s, const double *u, const double *v);

#endif
