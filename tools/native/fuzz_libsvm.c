/* A libFuzzer target for the LIBSVM parser. Arrays have exactly the promised sizes, so that the
   sanitizers see any overrun. */
#include "reader/libsvm.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_table(const libsvm_table *t) {
  assert((size_t)t->start[t->rows] == t->entries);
  for (size_t row = 0; row < t->rows; row++) {
    assert(isfinite(t->label[row]));
    for (int k = t->start[row]; k < t->start[row + 1]; k++) {
      assert(isfinite(t->value[k]));
      assert(t->index[k] >= t->least_index && t->index[k] <= t->most_index);
      for (int other = t->start[row]; other < k; other++) assert(t->index[other] != t->index[k]);
    }
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  size_t rows, entries;
  libsvm_measure((const char *)data, size, &rows, &entries);
  libsvm_table t = {.most_allowed = LIBSVM_LARGEST_INDEX,
                    .label = malloc(rows * sizeof(double)),
                    .start = malloc((rows + 1) * sizeof(int)),
                    .index = malloc(entries * sizeof(int)),
                    .value = malloc(entries * sizeof(double)),
                    .scratch = malloc(entries * sizeof(int))};
  if (libsvm_parse((const char *)data, size, &t) == LIBSVM_OK)
    check_table(&t);
  else
    assert(t.token_length > 0 && t.token_offset + t.token_length <= size && t.line <= rows);
  free(t.label);
  free(t.start);
  free(t.index);
  free(t.value);
  free(t.scratch);
  return 0;
}
