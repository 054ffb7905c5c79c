/* The inner loops, behind one table for each instruction set. Nothing here knows of R. */
#ifndef ZOSUB_KERNELS_H
#define ZOSUB_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* GCC on Windows does not align the stack for vectors wider than 16 bytes. */
#if defined(__x86_64__) && defined(__GNUC__) && (!defined(_WIN32) || defined(__clang__))
#define ZOSUB_X86_KERNELS 1
#endif

/* A sparse matrix by lines: line k holds the entries start[k] to start[k + 1] - 1. */
typedef struct {
  const int *start;
  const int *index;
  const double *value;
} sparse_lines;

/* The rows x classes matrix base + scale * change, and each row's class, from 0. */
typedef struct {
  const double *base;
  const double *change;
  double scale;
  size_t rows;
  size_t classes;
  const int *label;
} class_margins;

/* |x|_1, and its changes on moving to x + t d and to x - t d. Those are summed term by term, so
   that a tiny change keeps its digits. */
typedef struct {
  double norm, forward, backward;
} l1_sums;

/* The weights of a matrix's columns, so many outputs each. With several, there must be room to read
   padded_outputs() for the last. */
typedef struct {
  const double *values;
  size_t outputs;
} column_weights;

static inline size_t padded_outputs(size_t outputs) {
  return outputs == 1 ? 1 : (outputs + 7) / 8 * 8;
}

/* A block of rows has a multiple of this many, so that its columns are whole vectors. */
#define ROW_GRAIN 8

static inline size_t padded_rows(size_t rows) {
  return (rows + ROW_GRAIN - 1) / ROW_GRAIN * ROW_GRAIN;
}

/* Columns that are `stride` apart. They, and a result, are read and written to padded_rows(). */
typedef struct {
  const double *first;
  size_t rows, stride;
} padded_columns;

/* Householder's I - tau w w', where w is 1 followed by `tail`. */
typedef struct {
  double tau;
  const double *tail;
  size_t height;
} reflection;

typedef struct {
  const char *name;
  /* Standard normals that depend on `seed` alone. */
  void (*normals)(uint64_t seed, double *out, size_t n);
  /* out = x + t * d; `out` may be `x` or `d`. */
  void (*step)(double *out, const double *x, double t, const double *d, size_t n);
  double (*dot)(const double *a, const double *b, size_t n);
  /* out = the columns, each times its weight. */
  void (*combine)(double *out, padded_columns a, const double *weights, size_t count);
  /* out = exp(-sqrt(x)), for x >= 0. Both are padded to ROW_GRAIN. */
  void (*decay)(double *out, const double *x, size_t n);
  /* Reflects `count` columns. Their first elements are `stride` apart at `heads`, and their others
     lie one column after another at `tails`. */
  void (*reflect)(reflection h, double *heads, size_t stride, double *tails, size_t count);
  l1_sums (*l1_around)(const double *x, double t, const double *d, size_t n);
  /* Adds rows `begin` to `end` - 1 of X W' to `sums`, where each row takes padded_outputs(). */
  void (*sparse_product)(const sparse_lines *x, size_t begin, size_t end, column_weights w,
                         double *sums);
  /* The cross-entropy summed over rows `begin` to `end` - 1. */
  double (*softmax_loss)(const class_margins *z, size_t begin, size_t end);
  /* The logistic loss of one column of margins, each moved by `shift`, summed over all rows; and
     its derivative in the shift. */
  double (*logistic_loss)(const class_margins *z, double shift);
  double (*logistic_slope)(const class_margins *z, double shift);
} kernel_table;

extern const kernel_table kernels_portable;
#ifdef ZOSUB_X86_KERNELS
extern const kernel_table kernels_avx2;
extern const kernel_table kernels_avx512;
#endif

/* The tables this processor can run, slowest first; NULL past the last. */
const kernel_table *kernels_available(int rank);

/* The finaliser of SplitMix64 (Steele, Lea and Flood, 2014), after its increment. */
static inline uint64_t scramble(uint64_t z) {
  z += UINT64_C(0x9e3779b97f4a7c15);
  z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
  z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
  return z ^ (z >> 31);
}

/* Uniform on [0, 1), from the top 53 bits. */
static inline double scrambled_share(uint64_t z) { return (double)(scramble(z) >> 11) * 0x1p-53; }

#endif
