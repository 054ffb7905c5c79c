#include "objectives/touched_rows.h"

#include "host/host.h"

/* A packed row costs a gather and two losses, where a pass over all rows costs one loss each. */
#define ONE_ROW_IN 4

size_t most_touched(const design *x) { return x->rows / ONE_ROW_IN; }

static void forget_rows(touched_rows *t, const design *x) {
  if (!t->rows) {
    t->place = host_memory(x->rows, sizeof(int));
    t->base = host_memory(most_touched(x) * x->outputs, sizeof(double));
    t->change = host_memory(most_touched(x) * x->outputs, sizeof(double));
    t->rows = host_memory(most_touched(x), sizeof(int));
  }
  while (t->count > 0) t->place[t->rows[--t->count]] = 0;
}

/* The bias reaches every row. */
static int list_rows(touched_rows *t, const design *x, size_t feature) {
  const sparse_lines *columns = &x->by_column;
  if (feature == x->features) return 0;
  for (int k = columns->start[feature]; k < columns->start[feature + 1]; k++) {
    const int row = columns->index[k];
    if (t->place[row]) continue;
    if (t->count == most_touched(x)) return 0;
    t->rows[t->count++] = row;
    t->place[row] = (int)t->count;
  }
  return 1;
}

static void add_member(touched_rows *t, const design *x, size_t i, double weight) {
  const sparse_lines *columns = &x->by_column;
  const size_t feature = i / x->outputs;
  double *change = t->change + i % x->outputs * t->count;
  for (int k = columns->start[feature]; k < columns->start[feature + 1]; k++)
    change[t->place[columns->index[k]] - 1] += weight * columns->value[k];
}

int touch_rows(touched_rows *t, const design *x, const batch *b, int direction,
               const double *margins) {
  const int *members = batch_members(b, direction);
  if (x->dense) return 0;
  forget_rows(t, x);
  for (int k = 0; k < b->span; k++)
    if (members[k] && !list_rows(t, x, member_index(members[k]) / x->outputs)) return 0;
  vector_fill(t->change, 0, t->count * x->outputs);
  for (int k = 0; k < b->span; k++)
    if (members[k]) add_member(t, x, member_index(members[k]), member_weight(b, members[k]));
  for (size_t c = 0; c < x->outputs; c++)
    for (size_t j = 0; j < t->count; j++)
      t->base[c * t->count + j] = margins[c * x->rows + (size_t)t->rows[j]];
  return 1;
}
