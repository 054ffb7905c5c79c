/* The test of convergence. A descent that stalls proves nothing. So the best point, the anchor, is
   pushed away and the descent begun afresh: one that comes back has found a minimum, while one that
   merely jams on a ridge does so elsewhere. */
#ifndef ZOSUB_CONVERGENCE_H
#define ZOSUB_CONVERGENCE_H

#include "numerics/search.h"

/* In standard deviations: less of a gain than this may be luck. */
#define GAIN_OVER_NOISE 4

void convergence_open(search *s);

/* The least decrease that counts as progress, given `noise` in the values. */
double least_gain(const search *s, double noise);
/* The same, but no finer than is worth pursuing when the value is heading for zero. */
double stall_gain(const search *s, double noise);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int is_noisy(const search *s);

/* Moves the iterate to the best point and makes that the anchor, ahead of a push. */
void drop_anchor(search *s);
/* Whether the descent is back at the anchor. `scale` is each variable's share of the push, times
   `push`; NULL stands for ones. */
int has_returned(const search *s, const double *scale, double push);
/* Whether a descent that has stalled elsewhere has the anchor's value, as on a flat minimum. */
int is_level(const search *s);
/* Counts a descent that has stalled without agreeing. */
void note_stall(search *s);

#endif
