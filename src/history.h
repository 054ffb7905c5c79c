/* A record of the run that never outgrows its table: when full, every other row is dropped. */
#ifndef ZOSUB_HISTORY_H
#define ZOSUB_HISTORY_H

#include "store.h"

typedef struct {
  double iteration, evaluations, seconds, best, current;
} history_row;

typedef struct {
  double *table;
  double stride;
  int rows;
} history;

void history_open(history *h, store *s);
void history_record(history *h, history_row row);

#endif
