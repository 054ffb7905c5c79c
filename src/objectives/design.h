/* A data matrix X as a linear map from parameters to margins. The parameters are a matrix with a
   row for each output and a column for each feature, then one for the bias if there is any. The
   margins are a rows x outputs matrix. */
#ifndef ZOSUB_DESIGN_H
#define ZOSUB_DESIGN_H

#include "core/batch.h"

typedef struct {
  const machine *machine;
  size_t rows, features, outputs;
  int has_bias;
  /* NULL if X is sparse. */
  const double *dense;
  /* A sparse X by columns, and by rows within each panel of columns: line `panel * rows + row`. A
     panel's weights stay in the cache. */
  sparse_lines by_column, by_row;
  size_t panels;
  /* Room that grows with the products asked for; zero at first. */
  double *sums, *interleaved;
  size_t sums_outputs, interleaved_count;
} design;

static inline size_t design_parameters(const design *x) {
  return x->outputs * (x->features + (size_t)x->has_bias);
}

static inline size_t design_margins(const design *x) { return x->rows * x->outputs; }

/* The margins of `count` parameter vectors, one after another. It can be interrupted. */
void design_apply(design *x, const double *parameters, size_t count, double *out);

/* The margins of a sparse direction, from the columns of its members alone. */
void design_apply_sparse(const design *x, const batch *b, int direction, double *out);

#endif
