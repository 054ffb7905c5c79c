/* The noise in a table of values at evenly spaced points, from their third differences (More and
   Wild, 2011, "Estimating computational noise"). */
#ifndef ZOSUB_NOISE_TABLE_H
#define ZOSUB_NOISE_TABLE_H

/* Its standard deviation, from four values or more; not finite if one of them is not. */
double table_noise(const double *values, int count);
/* The same more roughly, from the finite values and one more, if all have one mean. */
double table_scatter(const double *values, int count, double centre);
/* Whether one step between neighbours dwarfs all the others, as at a wall. */
int table_has_jump(const double *values, int count);
/* The steps between neighbours that are zero. */
int table_ties(const double *values, int count);

#endif
