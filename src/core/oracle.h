/* An objective, as the driver sees it. Any of these calls may jump out to R. */
#ifndef ZOSUB_ORACLE_H
#define ZOSUB_ORACLE_H

#include "core/batch.h"

typedef struct {
  void *self;
  /* Where to write the next point. */
  double *(*point)(void *self);
  /* The value at that point. `call` numbers the evaluation, for error messages. */
  double (*value)(void *self, double call);
  /* Optional: the value of a probe that lies in the batch's subspace, found more cheaply. */
  double (*along)(void *self, const batch *b, int probe, double call);
  /* Instead of all the above: writes the values of between 1 and `most` probes from `b->done` on,
     and returns how many. */
  int (*several)(void *self, const batch *b, int most, double call, double *values);
  /* With that: whether the last of those calls drew from R's generator. */
  int (*has_drawn)(const void *self);
} oracle;

/* Under `approximate`, the base is still evaluated as a point, so that it gives a true value. */
static inline double oracle_probe(const oracle *o, const batch *b, int probe, int approximate,
                                  double call) {
  if (o->along && b->in_subspace && !(approximate && b->direction[probe] == NONE))
    return o->along(o->self, b, probe, call);
  batch_point(b, probe, o->point(o->self));
  return o->value(o->self, call);
}

#endif
