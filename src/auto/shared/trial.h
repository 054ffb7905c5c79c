/* What a search may ask the verdict, which implements these. To test an answer, the verdict keeps
   it as an anchor and has a search begin from a push away: that search is a trial, and confirms the
   anchor by coming back to it. */
#ifndef ZOSUB_TRIAL_H
#define ZOSUB_TRIAL_H

#include "auto/shared/handover.h"

/* The change in value that a push typically causes, by which agreement is judged; NaN if the search
   is no trial. */
double trial_yardstick(const handover *h);
static inline int is_trial(const handover *h) { return !isnan(trial_yardstick(h)); }

/* Whether the search is back at the anchor. The push moved each variable by `push` times its
   `scale`, where NULL stands for ones. */
int has_returned(const handover *h, const double *scale, double push);
/* Whether the best value is clearly below the anchor's, or there is no trial. */
int has_improved(const handover *h);
/* Whether the value is all but zero, as a sum of misfits is at a perfect fit. */
int has_vanished(const handover *h);

/* For a search that makes its own push: the first value after it, or word that none was finite. */
void trial_note_push(handover *h, double value);
void trial_spoil(handover *h);
/* For a search that begins without a push. */
void trial_cancel(handover *h);

#endif
