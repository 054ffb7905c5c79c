/* Sets the yardsticks of the incumbent, which search/request.h defines. */
#ifndef ZOSUB_INCUMBENT_H
#define ZOSUB_INCUMBENT_H

#include "search/progress.h"

/* Moves the iterate to the best point, and makes that the incumbent. */
void drop_incumbent(search *s);
/* Sets `rise` and `leeway`, given how much the value varies around the incumbent; 0 if unknown. */
void set_yardsticks(search *s, double variation);
/* Tightens them by the rise that a perturbation has really caused. */
void note_rise(search *s, double rise);
/* Sets the sizes and `has_vanished`, given the distance along variable i that changes the value by
   so much. */
typedef double (*distance_rule)(const void *context, size_t i, double change);
void measure_sizes(search *s, distance_rule distance_for, const void *context);
/* Whether the value is zero, or as near to that as an exponential gets. */
static inline int has_underflowed(const incumbent *a) { return fabs(a->value) < 1e-290; }
/* The share of a variable's size that is midway, in digits, to the tolerance. */
double small_share(const search *s);
/* How much rounding the variables may change the value at this point. */
double rounding_at(const search *s, const double *x);
/* Whether noise is too large beside the incumbent's value for any claim. */
int is_blurred(const search *s);

#endif
