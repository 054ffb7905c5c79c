/* Tries one variable at a time across its whole range, from the best point, and keeps any gain. */
#ifndef ZOSUB_RANGE_SCAN_H
#define ZOSUB_RANGE_SCAN_H

#include "auto/shared/handover.h"

typedef struct {
  /* The variable, how many more are to be scanned, and the points of this one that are done. */
  int variable, left, done;
} range_scan;

void range_scan_open(range_scan *c, store *s, size_t n);
void range_scan_begin(range_scan *c, handover *h);
void range_scan_propose(const range_scan *c, handover *h);
/* Returns whether it is over. */
int range_scan_take(range_scan *c, handover *h);

#endif
