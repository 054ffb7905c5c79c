/* From the judgement of one search to the end of the run. Where a run makes several, that of the
   lowest stands. */
#ifndef ZOSUB_RULING_H
#define ZOSUB_RULING_H

#include "auto/shared/handover.h"

typedef struct {
  /* A run_status; and the rest as in the findings. */
  int reason, runaway, is_loose;
  double value;
} ruling;

void ruling_open(ruling *kept, store *s, size_t n);
/* Both return an ending of the verdict. The second is for the openings that judge no search. */
int ruling_give(ruling *kept, handover *h, ruling given);
int ruling_conclude(ruling *kept, handover *h, int how);

#endif
