/* Checks every kernel that this processor runs against the C library. It needs no R, so it can be
   cross-compiled and run under an emulator. */
#include "kernels/kernels.h"

#include <math.h>
#include <stdio.h>

enum { DRAWS = 200003, ROWS = 37, FEATURES = 11, MOST_CLASSES = 27, MOST_PADDED = 32 };

static double draws[DRAWS];

static int differs(const char *what, double got, double wanted, double within) {
  if (fabs(got - wanted) <= within * fmax(1, fabs(wanted))) return 0;
  printf("%s: %.17g, not %.17g\n", what, got, wanted);
  return 1;
}

static int check_normals(const kernel_table *k) {
  static double portable[DRAWS];
  double moments[3] = {0, 0, 0}, apart = 0;
  k->normals(1, draws, DRAWS);
  kernels_portable.normals(1, portable, DRAWS);
  for (size_t i = 0; i < DRAWS; i++) {
    moments[0] += draws[i] / DRAWS;
    moments[1] += pow(draws[i], 2) / DRAWS;
    moments[2] += pow(draws[i], 4) / DRAWS;
    apart = fmax(apart, fabs(draws[i] - portable[i]));
  }
  return differs("mean", moments[0], 0, 0.01) + differs("variance", moments[1], 1, 0.015) +
         differs("kurtosis", moments[2], 3, 0.03) + differs("draws", apart, 0, 1e-13);
}

static int check_vectors(const kernel_table *k, size_t n) {
  const double *x = draws, *d = draws + n;
  double moved[ROWS], dot = 0, norm = 0, forward = 0, backward = 0;
  int failures = 0;
  k->step(moved, x, 0.3, d, n);
  for (size_t i = 0; i < n; i++) {
    failures += differs("step", moved[i], x[i] + 0.3 * d[i], 1e-15);
    dot += x[i] * d[i];
    norm += fabs(x[i]);
    forward += fabs(x[i] + 0.3 * d[i]);
    backward += fabs(x[i] - 0.3 * d[i]);
  }
  const l1_sums sums = k->l1_around(x, 0.3, d, n);
  return failures + differs("dot", k->dot(x, d, n), dot, 1e-14) +
         differs("norm", sums.norm, norm, 1e-14) +
         differs("forward", sums.forward, forward - norm, 1e-13) +
         differs("backward", sums.backward, backward - norm, 1e-13);
}

static int check_product(const kernel_table *k, size_t outputs) {
  int start[ROWS + 1], index[3 * ROWS], failures = 0;
  double sums[ROWS * MOST_PADDED] = {0};
  const double *w = draws + 3 * ROWS;
  for (int row = 0; row <= ROWS; row++) start[row] = 3 * row;
  for (int j = 0; j < 3 * ROWS; j++) index[j] = 7 * j % FEATURES;
  k->sparse_product(&(sparse_lines){start, index, draws}, 0, ROWS, (column_weights){w, outputs},
                    sums);
  for (size_t row = 0; row < ROWS; row++) {
    for (size_t c = 0; c < outputs; c++) {
      double sum = 0;
      for (size_t j = 3 * row; j < 3 * row + 3; j++)
        sum += draws[j] * w[(size_t)index[j] * outputs + c];
      failures += differs("product", sums[row * padded_outputs(outputs) + c], sum, 1e-14);
    }
  }
  return failures;
}

static int check_reflection(const kernel_table *k, size_t count) {
  enum { HEIGHT = 2 * ROW_GRAIN };
  const double *tail = draws, *given = draws + HEIGHT;
  double heads[2 * MOST_CLASSES], tails[HEIGHT * MOST_CLASSES];
  int failures = 0;
  for (size_t i = 0; i < HEIGHT * count; i++) tails[i] = given[i];
  for (size_t c = 0; c < count; c++) heads[2 * c] = (double)c;
  k->reflect((reflection){0.3, tail, HEIGHT}, heads, 2, tails, count);
  for (size_t c = 0; c < count; c++) {
    double share = (double)c;
    for (size_t i = 0; i < HEIGHT; i++) share += tail[i] * given[c * HEIGHT + i];
    failures += differs("head", heads[2 * c], (double)c - 0.3 * share, 1e-13);
    for (size_t i = 0, at = c * HEIGHT; i < HEIGHT; i++, at++)
      failures += differs("tail", tails[at], given[at] - 0.3 * share * tail[i], 1e-13);
  }
  return failures;
}

static int check_losses(const kernel_table *k, size_t classes, double scale) {
  int label[ROWS];
  const class_margins z = {draws, draws + ROWS * MOST_CLASSES, scale, ROWS, classes, label};
  double softmax = 0, logistic = 0, slope = 0;
  for (size_t row = 0; row < ROWS; row++) {
    label[row] = (int)(row % 2);
    double margin[MOST_CLASSES] = {0}, sum = 0;
    for (size_t c = 0; c < classes; c++)
      margin[c] = z.base[c * ROWS + row] + scale * z.change[c * ROWS + row];
    for (size_t c = 0; c < classes; c++) sum += exp(margin[c] - margin[label[row]]);
    const double sign = 2 * label[row] - 1, shifted = sign * (margin[0] + 0.5);
    softmax += log(sum);
    logistic += log1p(exp(-shifted));
    slope -= sign / (1 + exp(shifted));
  }
  return differs("softmax", k->softmax_loss(&z, 0, ROWS), softmax, 1e-14) +
         differs("logistic", k->logistic_loss(&z, 0.5), logistic, 1e-14) +
         differs("slope", k->logistic_slope(&z, 0.5), slope, 1e-13);
}

int main(void) {
  int failures = 0;
  const kernel_table *k;
  for (int rank = 0; (k = kernels_available(rank)); rank++) {
    failures += check_normals(k);
    for (size_t n = 1; n <= ROWS; n++) failures += check_vectors(k, n);
    for (size_t outputs = 1; outputs <= MOST_CLASSES; outputs++)
      failures += check_product(k, outputs) + check_reflection(k, outputs);
    for (size_t classes = 2; classes <= MOST_CLASSES; classes++)
      failures += check_losses(k, classes, 0.1) + check_losses(k, classes, 50);
    printf("%s kernels: %d failures so far\n", k->name, failures);
  }
  return failures > 0;
}
