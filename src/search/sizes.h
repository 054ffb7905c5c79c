/* How large a variable is. Differences, first steps and tests of distance all go by this.

   The start gives a hint, or else parscale and the box do. The opening probes put a measured size
   in its place wherever the values belie it, and the convergence test measures each again at its
   incumbent. */
#ifndef ZOSUB_SIZES_H
#define ZOSUB_SIZES_H

#include "search/search.h"

/* A variable or a value that has come near zero still carries rounding from when it was larger, so
   it counts as at least this share of its first size. */
#define TRACE 1e-3
/* For steps and distances it still counts as this share. */
#define OF_FIRST_SIZE 0.1

void sizes_open(search *s);
/* Takes the hint from the iterate. */
void sizes_start_over(search *s);

/* The root mean square of the iterate, in natural units; 0 if that is negligible. */
double magnitude_of_iterate(const search *s);
/* The size of a typical variable at the iterate, in natural units. */
double present_size(const search *s);
/* The length of a vector of typical variables. */
double typical_radius(const search *s);
/* The size of variable i where the search began. */
double first_size(const search *s, size_t i);
/* Its size if it has the value x. That grows as it travels, and shrinks as it nears zero. */
double size_at(const search *s, size_t i, double x);
/* The least that leaves digits enough to test a variable of this value to the tolerance. */
double least_size(const search *s, double x);
/* The unit in which it is as large as a typical variable: parscale, until sizes are measured. */
double natural_unit(const search *s, size_t i);
/* Whether bounds so far apart tell anything of a variable of this size. */
int is_telling_range(double range, double size);

/* Forgets the size of a start that the iterate has left many decades behind. */
void sizes_follow(search *s);
/* Puts these sizes, which are in the search's `scale`, in place of the hints. */
void sizes_adopt(search *s);

#endif
