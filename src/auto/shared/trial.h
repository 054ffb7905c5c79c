/* What a search may ask the verdict, which implements these. To test an answer, the verdict keeps
   it as an anchor and has a search begin some way off: that search is a trial. */
#ifndef ZOSUB_TRIAL_H
#define ZOSUB_TRIAL_H

#include "auto/shared/handover.h"

int is_trial(const handover *h);
/* Whether the trial only has to bring a point back down to a flat way. */
int is_correction(const handover *h);
/* How far variable i must move to raise the anchor's value by about trial_rise(). */
double trial_push(const handover *h, size_t i);
/* The length of a push in the units of parscale, for a run without scales. */
double trial_breadth(const handover *h);
double trial_rise(const handover *h);
/* How far above the anchor the trial begins. */
double trial_climb(const handover *h);
/* Whether a correction must leave variable i where it is. */
int is_held(const handover *h, size_t i);
/* The least decrease that a trial should pursue. */
double trial_least_gain(const handover *h);

/* Whether the trial has done its job at this point, which has this value, and may stop. */
int has_returned(const handover *h, const double *x, double value);
/* Whether the best value is clearly below the anchor's, or there is no trial. */
int has_improved(const handover *h);
/* For a search that begins by itself. */
void trial_cancel(handover *h);

#endif
