/* The reader's entry points. */
#include "boundary/entry.h"
#include "boundary/values.h"
#include "host/host.h"
#include "reader/libsvm.h"

#include <limits.h>
#include <string.h>

static SEXP describe_fault(libsvm_fault fault, const libsvm_table *t) {
  const char *names[] = {"fault", "line", "offset", "length", ""};
  const double figures[] = {fault, (double)t->line, (double)t->token_offset,
                            (double)t->token_length};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int k = 0; k < 4; k++) SET_VECTOR_ELT(out, k, Rf_ScalarReal(figures[k]));
  UNPROTECT(1);
  return out;
}

static SEXP describe_table(const libsvm_table *t, size_t used) {
  const char *names[] = {"label", "start", "index", "value", "least", "most", "lines", "used", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(out, 0, new_reals(t->label, t->rows));
  SET_VECTOR_ELT(out, 1, new_ints(t->start, t->rows + 1));
  SET_VECTOR_ELT(out, 2, new_ints(t->index, t->entries));
  SET_VECTOR_ELT(out, 3, new_reals(t->value, t->entries));
  SET_VECTOR_ELT(out, 4, Rf_ScalarInteger(t->least_index));
  SET_VECTOR_ELT(out, 5, Rf_ScalarInteger(t->most_index));
  SET_VECTOR_ELT(out, 6, Rf_ScalarReal((double)t->line - 1));
  SET_VECTOR_ELT(out, 7, Rf_ScalarReal((double)used));
  UNPROTECT(1);
  return out;
}

SEXP zosub_parse_libsvm(SEXP bytes, SEXP options) {
  const char *text = (const char *)RAW_RO(bytes);
  size_t length = (size_t)XLENGTH(bytes);
  if (!list_flag(options, "last")) length = libsvm_whole_lines(text, length);
  size_t rows, entries;
  libsvm_measure(text, length, &rows, &entries);
  if (rows >= INT_MAX || entries >= INT_MAX)
    host_fail("`file` is too large: a sparse matrix holds at most 2,147,483,646 rows or entries.");
  libsvm_table t = {.least_allowed = list_int(options, "least", 0, 1),
                    .most_allowed = list_int(options, "most", 0, LIBSVM_LARGEST_INDEX),
                    .label = (double *)R_alloc(rows, sizeof(double)),
                    .start = (int *)R_alloc(rows + 1, sizeof(int)),
                    .index = (int *)R_alloc(entries + 1, sizeof(int)),
                    .value = (double *)R_alloc(entries + 1, sizeof(double)),
                    .scratch = (int *)R_alloc(entries + 1, sizeof(int))};
  const libsvm_fault fault = libsvm_parse(text, length, &t);
  return fault ? describe_fault(fault, &t) : describe_table(&t, length);
}

/* R's c() copies raw vectors a byte at a time. */
SEXP zosub_join_bytes(SEXP pieces) {
  R_xlen_t length = 0;
  for (R_xlen_t k = 0; k < XLENGTH(pieces); k++) length += XLENGTH(VECTOR_ELT(pieces, k));
  SEXP out = Rf_allocVector(RAWSXP, length);
  for (R_xlen_t k = 0, at = 0; k < XLENGTH(pieces); k++) {
    SEXP piece = VECTOR_ELT(pieces, k);
    memcpy(RAW(out) + at, RAW_RO(piece), (size_t)XLENGTH(piece));
    at += XLENGTH(piece);
  }
  return out;
}
