/* The test of convergence. A descent that stalls proves nothing. So the best point, the anchor, is
   polled for flats and jumps, and then pushed away for a fresh search: one that comes back has
   found a minimum, while one that merely jams on a ridge does so elsewhere. */
#ifndef ZOSUB_CONVERGENCE_H
#define ZOSUB_CONVERGENCE_H

#include "numerics/search.h"

/* In standard deviations: less of a gain than this may be luck. */
#define GAIN_OVER_NOISE 4

void convergence_open(search *s);

/* How much of a change near this value may be mere rounding. */
double rounding_of(double value);
/* How far two values at one point may differ. */
double value_scatter(const search *s);
/* The least decrease that counts as progress, given `noise` in the values. */
double least_gain(const search *s, double noise);
/* The same, but no finer than is worth pursuing when the value is heading for zero. */
double stall_gain(const search *s, double noise);
/* Whether noise hides enough of the objective that convergence cannot be shown. */
int is_noisy(const search *s);

/* Notes where noise has made a descent give way. */
void note_handover(search *s);

/* Moves the iterate to the best point and makes that the anchor, ahead of a push. */
void drop_anchor(search *s);
/* For a search that goes on from a lower point, and so cannot confirm the anchor. */
void outgrow_anchor(search *s);
/* For a search that starts elsewhere. */
void forget_anchor(search *s);
/* Sets the rise, by which agreement is judged, from the poll's sweep. */
void measure_rise(search *s);
/* Whether the descent is back at the anchor. `scale` is each variable's share of the push, times
   `push`; NULL stands for ones. */
int has_returned(const search *s, const double *scale, double push);
/* Whether a descent that has stalled elsewhere has the anchor's value, as on a flat minimum. */
int is_level(const search *s);
/* Whether the search since has reached the anchor's value, and found none clearly lower. */
int has_agreed(const search *s);
/* Whether it has found one. */
int has_improved(const search *s);
/* Counts a descent that has stalled without agreeing. */
void note_stall(search *s);

/* Whether a variable has run off, or the objective has steps or has never varied. */
int is_on_plateau(const search *s);
/* The most that the value may rise along a variable that counts as flat. */
double flat_change(const search *s);
/* The variables that the poll's sweep found flat on a side. */
size_t count_flat(const search *s);

#endif
