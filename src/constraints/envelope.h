/* A symmetric matrix that keeps each row from its first entry to the diagonal. Cholesky's factor
   fits in the same place, so a banded system costs a time in proportion to its rows. */
#ifndef ZOSUB_ENVELOPE_H
#define ZOSUB_ENVELOPE_H

#include "kernels/machine.h"

typedef struct {
  const machine *machine;
  size_t rows, room;
  /* For each row: its first column, which the caller sets, and where it is kept. */
  size_t *first, *offset;
  double *entries;
} envelope;

void envelope_open(envelope *e, const machine *m, size_t most_rows);
/* Makes room for so many rows, from their `first`. */
void envelope_lay_out(envelope *e, size_t rows);
/* Polls if row i is long. */
void envelope_poll(const envelope *e, size_t i);
/* Factors the matrix with `shift` added to its diagonal; no pivot is less than that. */
void envelope_factor(const envelope *e, double shift);
/* v = A^-1 v, once factored. */
void envelope_solve(const envelope *e, double *v);

static inline double *envelope_entry(const envelope *e, size_t i, size_t j) {
  return e->entries + e->offset[i] + (j - e->first[i]);
}

#endif
