/* Keeps wild values from steering. If values have a long upper tail, those above the usual level
   count by a logarithm. That straightens as the directions mount up, so what is minimised tends to
   the mean itself, as with the truncated mean of Bubeck, Cesa-Bianchi and Lugosi (2013). */
#ifndef ZOSUB_TAMING_H
#define ZOSUB_TAMING_H

#include "search/search.h"

typedef struct {
  /* Running figures for the values of a batch: their median, and the mean squares by which they lie
     below it and above. No wild call can inflate the first two. */
  double level, low_square, high_square;
  /* How far above the level a change in value counts half, and the running mean of what it
     counts. */
  double reach, slope;
  double *scratch;
} taming;

void taming_open(taming *t, const search *s, store *st);
/* Begins from the batch that has just been evaluated. */
void taming_begin(taming *t, const search *s);
double tamed(const taming *t, double value);
/* The same for a rise above the level. */
double tamed_rise(const taming *t, double rise);
/* Learns from the batch with this weight, after so many directions. */
void taming_learn(taming *t, const search *s, double weight, double directions);

#endif
