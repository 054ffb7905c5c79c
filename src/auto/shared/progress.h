/* How much of a change in value counts. */
#ifndef ZOSUB_PROGRESS_H
#define ZOSUB_PROGRESS_H

#include "auto/shared/trial.h"

/* In standard deviations: less of a gain than this may be luck. */
#define GAIN_OVER_NOISE 4

/* How far the best value of this search is below that at the start. */
double decrease_so_far(const handover *h);
/* How much of a change near this value may be mere rounding. */
double rounding_of(double value);
/* How far two values at one point may differ. */
double value_scatter(const handover *h);
/* The least decrease that counts as progress, given `noise` in the values. */
double least_gain(const handover *h, double noise);
/* The same, but no finer than is worth pursuing when the value is heading for zero. */
double stall_gain(const handover *h, double noise);
/* Whether there is noise that hides convergence in a value of this size. */
int is_noticeable(const handover *h, double size);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int is_noisy(const handover *h);

#endif
