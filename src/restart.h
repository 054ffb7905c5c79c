/* After a stall: measures a scale for each variable at the best point, then pushes the iterate away
   by that much. The scales expose a variable that the descent was blind to. */
#ifndef ZOSUB_RESTART_H
#define ZOSUB_RESTART_H

#include "axes.h"

typedef struct {
  /* The change in value that a variable's scale should cause. */
  double rise;
  int rounds, pushing;
} restart;

void restart_open(restart *t, store *s);
void restart_begin(restart *t, axes *a);
void restart_propose(const restart *t, axes *a);
/* Returns whether the iterate has been pushed, and a new descent can begin. */
int restart_take(restart *t, axes *a);

#endif
