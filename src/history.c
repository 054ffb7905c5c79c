#include "history.h"

#include <math.h>
#include <string.h>

#define MOST_ROWS 998
#define FIELDS 5

void history_open(history *h, store *s) {
  store_real(s, "history.stride", &h->stride, 1);
  store_int(s, "history.rows", &h->rows, 0, 0, MOST_ROWS - 1);
  h->table = store_reals(s, "history.table", FIELDS * MOST_ROWS);
}

static void thin(history *h) {
  h->rows /= 2;
  h->stride *= 2;
  for (int k = 1; k < h->rows; k++)
    memcpy(h->table + FIELDS * k, h->table + FIELDS * 2 * k, FIELDS * sizeof(double));
}

void history_record(history *h, history_row row) {
  if (fmod(row.iteration, h->stride) != 0) return;
  const double fields[FIELDS] = {row.iteration, row.evaluations, row.seconds, row.best,
                                 row.current};
  memcpy(h->table + FIELDS * h->rows++, fields, sizeof fields);
  if (h->rows == MOST_ROWS) thin(h);
}
