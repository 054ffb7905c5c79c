/* Steps in a few coordinates at a time, for a start on a kink that random steps cannot afford to
   leave, as when an L1 penalty wants most variables to stay at zero. */
#ifndef ZOSUB_BLOCKS_H
#define ZOSUB_BLOCKS_H

#include "axes.h"

typedef struct {
  /* The first variable of the block; the others are spread evenly after it. */
  int offset;
  int searching;
  double length;
} blocks;

void blocks_open(blocks *k, run *r);
void blocks_begin(blocks *k, axes *a);
void blocks_propose(const blocks *k, axes *a);
/* Returns whether a block is finished. */
int blocks_take(blocks *k, axes *a);

#endif
