/* How much of a change in value counts. */
#ifndef ZOSUB_PROGRESS_H
#define ZOSUB_PROGRESS_H

#include "search/sizes.h"

/* In standard deviations: less of a gain than this may be luck. */
#define GAIN_OVER_NOISE 4

/* How far the best value of this search is below that at the start. */
double decrease_so_far(const search *s);
/* Takes how much the value varies around the best point, and forgets any start far above that. */
void note_variation(search *s, double variation);
/* How much of a change near this value may be mere rounding. */
double rounding_of(double value);
/* How far two values at one point may differ. */
double value_scatter(const search *s);
/* The least decrease that counts as progress, given `noise` in the values. */
double least_gain(const search *s, double noise);
/* The same, but no finer than is worth pursuing when the value is heading for zero. */
double stall_gain(const search *s, double noise);
/* Whether there is noise that hides convergence in a value of this size. */
int is_noticeable(const search *s, double size);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int is_noisy(const search *s);
/* Whether it does not, by a measurement that still holds. */
int is_quiet(const search *s);

#endif
