#include "search/archive.h"

#include "search/search.h"

#include <string.h>

#define MOST_ROOM 10000

static void note_use(search *s) {
  archive *a = &s->archive;
  a->values_used = (size_t)a->count;
  a->points_used = a->values_used * s->domain.n;
}

static void open_tables(search *s) {
  archive *a = &s->archive;
  const size_t room = (size_t)a->room;
  note_use(s);
  a->points = store_buffer(s->store, "archive.points", room * s->domain.n, &a->points_used);
  a->values = store_buffer(s->store, "archive.values", room, &a->values_used);
  a->violations = store_buffer(s->store, "archive.violations", room, &a->values_used);
}

void archive_open(search *s) {
  archive *a = &s->archive;
  store_int(s->store, "archive.room", &a->room, 0, 0, MOST_ROOM);
  store_int(s->store, "archive.count", &a->count, 0, 0, a->room);
  store_int(s->store, "archive.known", &a->known, 0, 0, a->count);
  if (a->room > 0) open_tables(s);
}

void archive_begin(search *s, int room) {
  archive *a = &s->archive;
  a->count = a->known = 0;
  note_use(s);
  if (a->room > 0) return;
  a->room = room;
  open_tables(s);
}

void archive_add(search *s, const double *x, double value, double violation) {
  archive *a = &s->archive;
  if (a->count == a->room) return;
  memcpy(a->points + a->points_used, x, s->domain.n * sizeof(double));
  a->violations[a->count] = violation;
  a->values[a->count++] = value;
  note_use(s);
}

const double *archive_point(const search *s, int j) {
  return s->archive.points + (size_t)j * s->domain.n;
}

double archived_value(const search *s, const double *x) {
  const archive *a = &s->archive;
  const double own = value_among(&(point_list){a->points, a->values, a->count}, x, s->domain.n);
  return isnan(own) ? value_among(&s->settings.known, x, s->domain.n) : own;
}

double *next_new_point(search *s) { return s->batch.dense + (size_t)s->batch.count * s->domain.n; }

/* The batch has no values yet, but any number will show that a point is in it. */
static int is_new(search *s) {
  const point_list listed = {s->batch.dense, s->batch.scale, s->batch.count};
  const double *x = next_new_point(s);
  return isnan(archived_value(s, x)) && isnan(value_among(&listed, x, s->domain.n));
}

int offer_new_point(search *s) {
  batch *b = &s->batch;
  feasibility *f = &s->feasibility;
  if (!all_finite(next_new_point(s), s->domain.n) || !is_new(s)) return 0;
  if (f->constraints && !(feasibility_vet(f, b, b->count, 0, s->calls) && is_new(s))) return 0;
  b->basis = BASIS_POINTS;
  b->is_vetted = 1;
  b->columns = b->directions = batch_add(b, b->count, 1) + 1;
  return 1;
}

void archive_take_batch(search *s) {
  const batch *b = &s->batch;
  for (int j = 0; j < b->count; j++)
    archive_add(s, b->dense + (size_t)j * s->domain.n, b->values[j],
                s->feasibility.constraints ? s->feasibility.vetted[j] : 0);
}
