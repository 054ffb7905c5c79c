/* A parser of the LIBSVM text format. It knows nothing of R or of locales. */
#ifndef ZOSUB_LIBSVM_H
#define ZOSUB_LIBSVM_H

#include <stddef.h>

#define LIBSVM_LARGEST_INDEX 100000000

/* R/libsvm.R has the messages, in this order. */
typedef enum {
  LIBSVM_OK,
  LIBSVM_BAD_LABEL,
  LIBSVM_NO_LABEL,
  LIBSVM_SEVERAL_LABELS,
  LIBSVM_BAD_PAIR,
  LIBSVM_BAD_INDEX,
  LIBSVM_HUGE_INDEX,
  LIBSVM_BAD_VALUE,
  LIBSVM_DECIMAL_COMMA,
  LIBSVM_DUPLICATE,
  LIBSVM_BEYOND_FEATURES,
  LIBSVM_ZERO_INDEX
} libsvm_fault;

typedef struct {
  /* Set by the caller: the indices to accept, and arrays as large as libsvm_measure() says. */
  int least_allowed, most_allowed;
  double *label;
  int *start, *index;
  double *value;
  int *scratch;

  size_t rows, entries;
  int least_index, most_index;
  /* Where a fault was found; without one, `line` is one more than the lines read. */
  size_t line, token_offset, token_length;
} libsvm_table;

/* The length of the whole lines with which a piece of a longer text begins. */
size_t libsvm_whole_lines(const char *text, size_t length);

/* Upper bounds on the rows and entries. `start` needs one more than the rows. */
void libsvm_measure(const char *text, size_t length, size_t *rows, size_t *entries);

/* Fills the table by rows, with indices as written and in the order written. */
libsvm_fault libsvm_parse(const char *text, size_t length, libsvm_table *table);

#endif
