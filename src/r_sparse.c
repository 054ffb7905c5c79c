/* Turns a sparse matrix held by rows into one held by columns, or back. */
#include "host.h"
#include "r_entry.h"
#include "r_values.h"

#include <string.h>

static void check_lines(const sparse_lines *x, size_t lines, size_t entries, int width) {
  int sound = x->start[0] == 0 && (size_t)x->start[lines] == entries && width >= 0;
  for (size_t k = 0; k < lines; k++) sound &= x->start[k] <= x->start[k + 1];
  for (size_t k = 0; k < entries; k++) sound &= x->index[k] >= 0 && x->index[k] < width;
  if (!sound) host_fail("`x` is not a valid sparse matrix: an index is out of range or order.");
}

/* A counting sort, so each new line comes out in order. Zeros are dropped. */
SEXP zosub_transpose(SEXP list, SEXP width) {
  const R_xlen_t starts = Rf_xlength(list_element(list, "start"));
  const size_t lines = starts > 0 ? (size_t)starts - 1 : 0;
  const size_t entries = (size_t)Rf_xlength(list_element(list, "index"));
  const sparse_lines x = {list_ints(list, "start", lines + 1), list_ints(list, "index", entries),
                          list_reals(list, "value", entries)};
  const int across = Rf_asInteger(width);
  check_lines(&x, lines, entries, across);

  const char *names[] = {"start", "index", "value", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  int *start = INTEGER(SET_VECTOR_ELT(out, 0, Rf_allocVector(INTSXP, (R_xlen_t)across + 1)));
  memset(start, 0, ((size_t)across + 1) * sizeof(int));
  for (size_t k = 0; k < entries; k++) start[x.index[k]] += x.value[k] != 0;
  for (int k = 0; k < across; k++) start[k + 1] += start[k];
  int *index = INTEGER(SET_VECTOR_ELT(out, 1, Rf_allocVector(INTSXP, start[across])));
  double *value = REAL(SET_VECTOR_ELT(out, 2, Rf_allocVector(REALSXP, start[across])));
  /* Filled from the back, each line's end counts down to its start. */
  for (size_t line = lines; line-- > 0;) {
    for (int k = x.start[line + 1]; k-- > x.start[line];) {
      if (x.value[k] == 0) continue;
      const int at = --start[x.index[k]];
      index[at] = (int)line;
      value[at] = x.value[k];
    }
  }
  UNPROTECT(1);
  return out;
}
