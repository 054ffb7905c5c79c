/* Keeps wild values from steering. Those above the usual level count by a logarithm. That
   straightens as the directions mount up, so what is minimised tends to the mean itself, as with
   the truncated mean of Bubeck, Cesa-Bianchi and Lugosi (2013). */
#ifndef ZOSUB_TAMING_H
#define ZOSUB_TAMING_H

#include "search/search.h"

typedef struct {
  /* Running figures for the values of a batch: their median, and the mean square by which those
     below it are so. No wild call can inflate that. */
  double level, low_square;
  /* How far above the level a change in value counts half. */
  double reach;
  /* The running mean of what a change counts. */
  double slope;
  double *scratch;
} taming;

void taming_open(taming *t, const search *s, store *st);
/* Begins from the best point's value, and the scatter. */
void taming_reset(taming *t, const search *s);
double tamed(const taming *t, double value);
/* The same for a rise above the level. */
double tamed_rise(const taming *t, double rise);
/* Learns from the batch with this weight, after so many directions. */
void taming_learn(taming *t, const search *s, double weight, double directions);

#endif
