#include "driver/history.h"

#include <math.h>
#include <string.h>

#define MOST_ROWS 998
#define FIELDS 5
#define EVALUATIONS 1

void history_open(history *h, store *s) {
  store_real(s, "history.stride", &h->stride, 1);
  store_int(s, "history.rows", &h->rows, 0, 0, MOST_ROWS - 1);
  h->table = store_reals(s, "history.table", FIELDS * MOST_ROWS);
  h->stages = store_ints(s, "history.stages", MOST_ROWS);
  h->spent = store_reals(s, "history.spent", MOST_STAGES);
  h->recent = store_reals(s, "history.recent", MOST_STAGES);
  store_real(s, "history.charged", &h->charged, 0);
}

void history_charge(history *h, int stage, double evaluations) {
  h->spent[stage] += evaluations - h->charged;
  h->recent[stage] += evaluations - h->charged;
  h->charged = evaluations;
}

static double cost_of_row(const history *h, int k) {
  return h->table[FIELDS * k + EVALUATIONS] - h->table[FIELDS * (k - 1) + EVALUATIONS];
}

/* The last row is dropped too, so its evaluations count toward the next. */
static void thin(history *h) {
  const int last = h->rows - 1;
  if (h->stages[last] >= 0 && h->stages[last] < MOST_STAGES)
    h->recent[h->stages[last]] = cost_of_row(h, last);
  h->rows /= 2;
  h->stride *= 2;
  for (int k = 1; k < h->rows; k++)
    h->stages[k] = h->stages[2 * k - (cost_of_row(h, 2 * k - 1) > cost_of_row(h, 2 * k))];
  for (int k = 1; k < h->rows; k++)
    memcpy(h->table + FIELDS * k, h->table + FIELDS * 2 * k, FIELDS * sizeof(double));
}

static int costliest_stage(const history *h) {
  int costliest = 0;
  for (int id = 1; id < MOST_STAGES; id++)
    if (h->recent[id] > h->recent[costliest]) costliest = id;
  return costliest;
}

void history_record(history *h, history_row row) {
  if (fmod(row.iteration, h->stride) != 0) return;
  const double fields[FIELDS] = {row.iteration, row.evaluations, row.seconds, row.best,
                                 row.current};
  h->stages[h->rows] = costliest_stage(h);
  memset(h->recent, 0, MOST_STAGES * sizeof(double));
  memcpy(h->table + FIELDS * h->rows++, fields, sizeof fields);
  if (h->rows == MOST_ROWS) thin(h);
}
