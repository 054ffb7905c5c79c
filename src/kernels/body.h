/* Every kernel, written once. The including file sets the vector width and instruction set. */
#include "kernels/elementary.h"

/* The generator has this many streams at any width, so all kernels use the same bits. */
#define STREAMS 8
/* A sparse product asks for the weights of the entry, and the sums of the row, so far ahead. */
#define ENTRIES_AHEAD 32
#define ROWS_AHEAD 8
#define QUARTER_TURN 1.5707963267948966

typedef struct {
  words a, b, c, d;
} xoshiro;

INLINE words rotate(words x, int by) { return (x << by) | (x >> (64 - by)); }

/* xoshiro256++ (Blackman and Vigna, 2021). */
INLINE words next_bits(xoshiro *s) {
  const words result = rotate(s->a + s->d, 23) + s->a, carried = s->b << 17;
  s->c ^= s->a;
  s->d ^= s->b;
  s->b ^= s->c;
  s->a ^= s->d;
  s->c ^= carried;
  s->d = rotate(s->d, 45);
  return result;
}

INLINE words seed_word(uint64_t seed, size_t first_stream, uint64_t word) {
  words w = {0};
  for (size_t lane = 0; lane < LANES; lane++)
    w[lane] = scramble(seed ^ scramble(4 * (first_stream + lane) + word));
  return w;
}

INLINE void save_within(double *out, size_t at, size_t n, reals v) {
  if (at + LANES <= n)
    save(out + at, v, LANES);
  else if (at < n)
    save(out + at, v, n - at);
}

/* Box and Muller's transform. The radius has 52 bits, so the tails reach 8.49. The angle covers a
   quarter turn, and two spare bits reflect it into the other three. */
static TARGET void normals(uint64_t seed, double *out, size_t n) {
  for (size_t first = 0; first < STREAMS; first += LANES) {
    xoshiro s = {seed_word(seed, first, 0), seed_word(seed, first, 1), seed_word(seed, first, 2),
                 seed_word(seed, first, 3)};
    for (size_t at = first; at < n; at += 2 * STREAMS) {
      const reals squared = -2.0 * logarithm(2.0 - one_to_two(next_bits(&s)));
      const words bits = next_bits(&s), swap = -((bits >> 1) & 1);
      const reals radius = (reals)((words)SQUARE_ROOT(squared) ^ (bits << 63));
      const reals angle = (one_to_two(bits) - 1.5) * QUARTER_TURN;
      const reals across = cosine(angle), up = sine(angle);
      save_within(out, at, n, radius * choose(swap, up, across));
      save_within(out, at + STREAMS, n, radius * choose(swap, across, up));
    }
  }
}

static TARGET void step(double *out, const double *x, double t, const double *d, size_t n) {
  size_t i = 0;
  for (; i + LANES <= n; i += LANES)
    save(out + i, load(x + i, LANES) + t * load(d + i, LANES), LANES);
  for (; i < n; i++) out[i] = x[i] + t * d[i];
}

static TARGET double dot(const double *a, const double *b, size_t n) {
  reals first = {0}, second = {0};
  size_t i = 0;
  for (; i + 2 * LANES <= n; i += 2 * LANES) {
    first += load(a + i, LANES) * load(b + i, LANES);
    second += load(a + i + LANES, LANES) * load(b + i + LANES, LANES);
  }
  double sum = i > 0 ? total(first + second) : 0;
  for (; i < n; i++) sum += a[i] * b[i];
  return sum;
}

/* Up to four vectors of rows, whose sums stay in registers. */
INLINE void combine_strip(double *out, padded_columns a, const double *weights, size_t count) {
  reals sums[4] = {{0}, {0}, {0}, {0}};
  for (size_t j = 0; j < count; j++) {
    UNROLLED for (size_t v = 0; v < a.rows / LANES; v++) sums[v] +=
        weights[j] * load(a.first + j * a.stride + v * LANES, LANES);
  }
  UNROLLED for (size_t v = 0; v < a.rows / LANES; v++) save(out + v * LANES, sums[v], LANES);
}

static TARGET void combine(double *out, padded_columns a, const double *weights, size_t count) {
  const size_t rows = padded_rows(a.rows);
  size_t i = 0;
  for (; i + 4 * LANES <= rows; i += 4 * LANES)
    combine_strip(out + i, (padded_columns){a.first + i, 4 * LANES, a.stride}, weights, count);
  for (; i + 2 * LANES <= rows; i += 2 * LANES)
    combine_strip(out + i, (padded_columns){a.first + i, 2 * LANES, a.stride}, weights, count);
  for (; i < rows; i += LANES)
    combine_strip(out + i, (padded_columns){a.first + i, LANES, a.stride}, weights, count);
}

static TARGET void decay(double *out, const double *x, size_t n) {
  for (size_t i = 0; i < n; i += LANES)
    save(out + i, exponential(-SQUARE_ROOT(load(x + i, LANES))), LANES);
}

/* Up to four columns, which share each load of the reflection. */
INLINE void reflect_strip(reflection h, double *heads, size_t stride, double *tails, size_t count) {
  reals sums[4] = {{0}, {0}, {0}, {0}};
  double shares[4];
  for (size_t i = 0; i < h.height; i += LANES) {
    const reals w = load(h.tail + i, LANES);
    UNROLLED for (size_t k = 0; k < count; k++) sums[k] +=
        w * load(tails + k * h.height + i, LANES);
  }
  UNROLLED for (size_t k = 0; k < count; k++) {
    shares[k] = h.tau * (heads[k * stride] + total(sums[k]));
    heads[k * stride] -= shares[k];
  }
  for (size_t i = 0; i < h.height; i += LANES) {
    const reals w = load(h.tail + i, LANES);
    UNROLLED for (size_t k = 0; k < count; k++) {
      double *at = tails + k * h.height + i;
      save(at, load(at, LANES) - shares[k] * w, LANES);
    }
  }
}

static TARGET void reflect(reflection h, double *heads, size_t stride, double *tails,
                           size_t count) {
  size_t k = 0;
  for (; k + 4 <= count; k += 4)
    reflect_strip(h, heads + k * stride, stride, tails + k * h.height, 4);
  for (; k < count; k++) reflect_strip(h, heads + k * stride, stride, tails + k * h.height, 1);
}

INLINE void add_l1_terms(reals *sums, const double *x, double t, const double *d, size_t count) {
  const reals from = load(x, count), move = t * load(d, count), size = magnitude(from);
  sums[0] += size;
  sums[1] += magnitude(from + move) - size;
  sums[2] += magnitude(from - move) - size;
}

static TARGET l1_sums l1_around(const double *x, double t, const double *d, size_t n) {
  reals sums[3] = {{0}, {0}, {0}};
  size_t i = 0;
  for (; i + LANES <= n; i += LANES) add_l1_terms(sums, x + i, t, d + i, LANES);
  if (i < n) add_l1_terms(sums, x + i, t, d + i, n - i);
  return (l1_sums){total(sums[0]), total(sums[1]), total(sums[2])};
}

INLINE void prefetch(const double *from, int vectors) {
  UNROLLED for (int at = 0; at < vectors * LANES; at += 8) __builtin_prefetch(from + at);
}

/* Up to three vectors of one row's sums, held in registers. */
INLINE void product_strip(const sparse_lines *x, size_t row, int last, column_weights w,
                          size_t output, int vectors, double *sums) {
  reals first = load(sums, LANES);
  reals second = vectors > 1 ? load(sums + LANES, LANES) : first;
  reals third = vectors > 2 ? load(sums + 2 * LANES, LANES) : first;
  for (int k = x->start[row], end = x->start[row + 1]; k < end; k++) {
    const double *weights = w.values + (size_t)x->index[k] * w.outputs + output,
                 value = x->value[k];
    const int ahead = k < last - ENTRIES_AHEAD ? k + ENTRIES_AHEAD : last;
    prefetch(w.values + (size_t)x->index[ahead] * w.outputs + output, vectors);
    first += value * load(weights, LANES);
    if (vectors > 1) second += value * load(weights + LANES, LANES);
    if (vectors > 2) third += value * load(weights + 2 * LANES, LANES);
  }
  save(sums, first, LANES);
  if (vectors > 1) save(sums + LANES, second, LANES);
  if (vectors > 2) save(sums + 2 * LANES, third, LANES);
}

INLINE void product_wide(const sparse_lines *x, size_t row, int last, column_weights w,
                         double *sums) {
  for (size_t c = 0; c < w.outputs; c += 3 * LANES) {
    if (w.outputs - c > 2 * LANES)
      product_strip(x, row, last, w, c, 3, sums + c);
    else if (w.outputs - c > LANES)
      product_strip(x, row, last, w, c, 2, sums + c);
    else
      product_strip(x, row, last, w, c, 1, sums + c);
  }
}

INLINE void product_narrow(const sparse_lines *x, size_t row, column_weights w, double *sums) {
  for (size_t c = 0; c < w.outputs; c++) {
    double sum = sums[c];
    for (int k = x->start[row]; k < x->start[row + 1]; k++)
      sum += x->value[k] * w.values[(size_t)x->index[k] * w.outputs + c];
    sums[c] = sum;
  }
}

static TARGET void sparse_product(const sparse_lines *lines, size_t begin, size_t end,
                                  column_weights w, double *sums) {
  /* A copy, which no store to the sums can be feared to change. */
  const sparse_lines x = *lines;
  const size_t stride = padded_outputs(w.outputs);
  for (size_t row = begin; row < end; row++) {
    if (x.start[row] == x.start[row + 1]) continue;
    if (2 * w.outputs >= LANES && w.outputs > 1) {
      if (row + ROWS_AHEAD < end) prefetch(sums + (row + ROWS_AHEAD) * stride, 3);
      product_wide(&x, row, x.start[end] - 1, w, sums + row * stride);
    } else {
      product_narrow(&x, row, w, sums + row * stride);
    }
  }
}

INLINE reals margins_of(const class_margins *z, size_t row, size_t c, size_t count) {
  const size_t at = c * z->rows + row;
  return load(z->base + at, count) + z->scale * load(z->change + at, count);
}

/* The losses of `count` rows. Taking out each row's largest margin keeps exp() in range. */
INLINE reals softmax_rows(const class_margins *z, size_t row, size_t count) {
  reals label = all(-1), top = margins_of(z, row, 0, count), own = {0}, sum = {0};
  for (size_t lane = 0; lane < count; lane++) label[lane] = z->label[row + lane];
  for (size_t c = 1; c < z->classes; c++) top = larger(top, margins_of(z, row, c, count));
  for (size_t c = 0; c < z->classes; c++) {
    const reals below = margins_of(z, row, c, count) - top;
    own = choose((words)(label == all((double)c)), below, own);
    sum += exponential(below);
  }
  /* logarithm() reads bits, so a NaN has to be carried past it. */
  return choose((words)(label >= all(0)), logarithm(sum) - own + 0.0 * sum, all(0));
}

static TARGET double softmax_loss(const class_margins *z, size_t begin, size_t end) {
  reals sum = {0};
  size_t row = begin;
  for (; row + LANES <= end; row += LANES) {
    /* The classes make more streams than a processor follows by itself. */
    const size_t ahead = row + 2 * ROWS_AHEAD;
    for (size_t c = 0; ahead < z->rows && row % 8 == 0 && c < z->classes; c++) {
      prefetch(z->base + c * z->rows + ahead, 1);
      prefetch(z->change + c * z->rows + ahead, 1);
    }
    sum += softmax_rows(z, row, LANES);
  }
  if (row < end) sum += softmax_rows(z, row, end - row);
  return total(sum);
}

/* The margins of `count` rows, signed so that positive is right; `sign` is 0 in unused lanes. */
INLINE reals signed_margins(const class_margins *z, double shift, size_t row, size_t count,
                            reals *sign) {
  *sign = all(0);
  for (size_t lane = 0; lane < count; lane++) (*sign)[lane] = 2 * z->label[row + lane] - 1;
  return *sign * (margins_of(z, row, 0, count) + shift);
}

INLINE reals logistic_rows(const class_margins *z, double shift, size_t row, size_t count) {
  reals sign;
  const reals margin = signed_margins(z, shift, row, count, &sign);
  const reals tail = exponential(-magnitude(margin)), sum = 1.0 + tail;
  /* log1p(tail): the last term restores what rounding took from the sum. */
  return magnitude(sign) * (larger(-margin, all(0)) + logarithm(sum) + (tail - (sum - 1.0)) / sum);
}

INLINE reals logistic_slope_rows(const class_margins *z, double shift, size_t row, size_t count) {
  reals sign;
  const reals margin = signed_margins(z, shift, row, count, &sign);
  const reals tail = exponential(-magnitude(margin));
  return -sign * choose((words)(margin < all(0)), all(1), tail) / (1.0 + tail);
}

static TARGET double logistic_loss(const class_margins *z, double shift) {
  reals sum = {0};
  size_t row = 0;
  for (; row + LANES <= z->rows; row += LANES) sum += logistic_rows(z, shift, row, LANES);
  if (row < z->rows) sum += logistic_rows(z, shift, row, z->rows - row);
  return total(sum);
}

static TARGET double logistic_slope(const class_margins *z, double shift) {
  reals sum = {0};
  size_t row = 0;
  for (; row + LANES <= z->rows; row += LANES) sum += logistic_slope_rows(z, shift, row, LANES);
  if (row < z->rows) sum += logistic_slope_rows(z, shift, row, z->rows - row);
  return total(sum);
}

const kernel_table KERNEL_TABLE = {KERNEL_NAME,    normals,      step,          dot,
                                   combine,        decay,        reflect,       l1_around,
                                   sparse_product, softmax_loss, logistic_loss, logistic_slope};
