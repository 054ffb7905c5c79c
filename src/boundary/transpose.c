/* Turns a sparse matrix held by rows into one held by columns, or back. */
#include "boundary/entry.h"
#include "boundary/values.h"
#include "host/host.h"

#include <limits.h>
#include <string.h>

typedef struct {
  SEXP function;
  int count, width, origin;
} block_source;

typedef struct {
  sparse_lines x;
  size_t lines, entries;
} line_block;

static void check_block(const line_block *b, const block_source *source) {
  const sparse_lines *x = &b->x;
  int sound = x->start[0] == 0 && (size_t)x->start[b->lines] == b->entries;
  for (size_t k = 0; k < b->lines; k++) sound &= x->start[k] <= x->start[k + 1];
  for (size_t k = 0; k < b->entries; k++)
    sound &= x->index[k] >= source->origin && x->index[k] - source->origin < source->width;
  if (!sound) host_fail("`x` is not a valid sparse matrix: an index is out of range or order.");
}

/* Leaves the block protected. */
static line_block fetch_block(const block_source *source, int k) {
  SEXP list = call_function(source->function, PROTECT(Rf_list1(Rf_ScalarInteger(k + 1))));
  UNPROTECT(1);
  PROTECT(list);
  const R_xlen_t starts = Rf_xlength(list_element(list, "start"));
  line_block b = {.lines = starts > 0 ? (size_t)starts - 1 : 0,
                  .entries = (size_t)Rf_xlength(list_element(list, "index"))};
  b.x = (sparse_lines){list_ints(list, "start", b.lines + 1), list_ints(list, "index", b.entries),
                       list_reals(list, "value", b.entries)};
  check_block(&b, source);
  return b;
}

/* Sets `end` to where each new line ends, and returns the number of old lines. */
static size_t count_entries(const block_source *source, int *end) {
  size_t lines = 0;
  memset(end, 0, ((size_t)source->width + 1) * sizeof(int));
  for (int k = 0; k < source->count; k++) {
    const line_block b = fetch_block(source, k);
    for (size_t j = 0; j < b.entries; j++) end[b.x.index[j] - source->origin] += b.x.value[j] != 0;
    lines += b.lines;
    UNPROTECT(1);
  }
  for (int k = 0; k < source->width; k++) end[k + 1] += end[k];
  return lines;
}

/* Filled from the back, each line's end counts down to its start. */
static void place_entries(const block_source *source, size_t line, int *start, int *index,
                          double *value) {
  for (int k = source->count; k-- > 0;) {
    const line_block b = fetch_block(source, k);
    for (size_t within = b.lines; within-- > 0;) {
      line--;
      for (int j = b.x.start[within + 1]; j-- > b.x.start[within];) {
        if (b.x.value[j] == 0) continue;
        const int at = --start[b.x.index[j] - source->origin];
        if (at < 0) host_fail("A temporary file changed while it was being read.");
        index[at] = (int)line;
        value[at] = b.x.value[j];
      }
    }
    UNPROTECT(1);
  }
}

/* A counting sort, so each new line comes out in order. Zeros are dropped. */
SEXP zosub_transpose(SEXP block, SEXP shape) {
  const block_source source = {block, list_int(shape, "blocks", 0, INT_MAX),
                               list_int(shape, "width", 0, INT_MAX - 1),
                               list_int(shape, "origin", 0, 1)};
  const char *names[] = {"start", "index", "value", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  int *start = INTEGER(SET_VECTOR_ELT(out, 0, Rf_allocVector(INTSXP, source.width + 1)));
  const size_t lines = count_entries(&source, start);
  int *index = INTEGER(SET_VECTOR_ELT(out, 1, Rf_allocVector(INTSXP, start[source.width])));
  double *value = REAL(SET_VECTOR_ELT(out, 2, Rf_allocVector(REALSXP, start[source.width])));
  place_entries(&source, lines, start, index, value);
  UNPROTECT(1);
  return out;
}
