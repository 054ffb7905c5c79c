#include "objectives/design.h"

#include "host/host.h"
#include "kernels/blas.h"

#include <string.h>

/* Elements of a dense X in one call of the BLAS: few enough to stay in the cache while the
   reference BLAS goes over them once for each column of the result. */
#define PANEL 32768
#define FEWEST_PANEL_COLUMNS 32
/* Multiplications between two looks for an interrupt. */
#define POLL_WORK 5e7
#define MOST_TOGETHER 16
/* A panel's weights are copied if a thread uses each so often, and they fit in the cache. */
#define USES_FOR_A_COPY 4
#define LARGEST_COPY 131072
/* A vector with at most one element in so many is applied column by column. */
#define SPARSE_ONE_IN 16

static void apply_dense(const design *x, const double *w, size_t count, double *out) {
  const size_t n = design_parameters(x), size = design_margins(x);
  const size_t panel = PANEL / x->rows + FEWEST_PANEL_COLUMNS;
  double work = 0;
  vector_fill(out, 0, size * count);
  for (size_t first = 0; first < x->features; first += panel) {
    const size_t width = smaller_size(panel, x->features - first);
    const double *columns = x->dense + first * x->rows;
    if (x->outputs == 1) blas_add_product(columns, x->rows, width, w + first, n, count, out);
    for (size_t k = 0; x->outputs > 1 && k < count; k++)
      blas_add_transposed(columns, x->rows, width, w + k * n + first * x->outputs, x->outputs,
                          out + k * size);
    work += (double)width * (double)size * (double)count;
    if (work < POLL_WORK) continue;
    work = 0;
    host_poll();
  }
}

typedef struct {
  const design *x;
  column_weights w;
  size_t rows_each;
  /* Room for each block's copy of a panel's weights; NULL if they are read where they lie. */
  double *copies;
  double *out;
} product;

static size_t panel_width(const design *x) { return (x->features - 1) / x->panels + 1; }

/* One sweep brings the panel into the cache, with each column on whole lines of it. */
static column_weights copy_panel(const product *p, size_t panel, size_t block) {
  const size_t width = panel_width(p->x), outputs = p->w.outputs, stride = padded_outputs(outputs);
  const size_t first = panel * width, end = smaller_size(first + width, p->x->features);
  double *copy = p->copies + block * width * stride;
  for (size_t j = first; j < end; j++)
    memcpy(copy + (j - first) * stride, p->w.values + j * outputs, outputs * sizeof(double));
  return (column_weights){copy, outputs, stride, first};
}

static double product_block(const void *context, size_t begin, size_t end) {
  const product *p = context;
  const design *x = p->x;
  const size_t outputs = p->w.outputs, stride = padded_outputs(outputs);
  memset(x->sums + begin * stride, 0, (end - begin) * stride * sizeof(double));
  sparse_lines panel = x->by_row;
  for (size_t k = 0; k < x->panels; k++, panel.start += x->rows) {
    if (panel.start[begin] == panel.start[end]) continue;
    const column_weights w = p->copies ? copy_panel(p, k, begin / p->rows_each) : p->w;
    x->machine->kernels->sparse_product(&panel, begin, end, w, x->sums);
  }
  for (size_t first = begin; first < end; first += 64)
    for (size_t c = 0; c < outputs; c++)
      for (size_t row = first; row < smaller_size(end, first + 64); row++)
        p->out[c * x->rows + row] = x->sums[row * stride + c];
  return 0;
}

static int copying_pays(const design *x, size_t outputs, size_t blocks) {
  const double uses = x->by_column.start[x->features] / (double)x->features / (double)blocks;
  return outputs > 1 && uses >= USES_FOR_A_COPY &&
         panel_width(x) * padded_outputs(outputs) <= LARGEST_COPY;
}

/* Rows are independent, so here the blocks may follow the threads. */
static void multiply(design *x, const double *w, size_t outputs, double *out) {
  const double row_entries = x->by_column.start[x->features] / (double)x->rows;
  const size_t blocks = (size_t)x->machine->threads, rows_each = (x->rows - 1) / blocks + 1;
  const int copies = copying_pays(x, outputs, blocks);
  if (outputs > x->sums_outputs) {
    x->sums = host_memory(x->rows * padded_outputs(outputs), sizeof(double));
    x->sums_outputs = outputs;
  }
  if (copies && outputs > x->copies_outputs) {
    x->copies = host_memory(blocks * panel_width(x) * padded_outputs(outputs), sizeof(double));
    x->copies_outputs = outputs;
  }
  const product p = {x, {w, outputs, outputs, 0}, rows_each, copies ? x->copies : NULL, out};
  sum_blocks(x->machine, x->rows, rows_each, row_entries * (double)outputs, product_block, &p);
}

/* Several vectors with one output each go through X together, as the outputs of one. */
static const double *interleave(design *x, const double *w, size_t count) {
  if (count > x->interleaved_count) {
    x->interleaved = host_memory((x->features + 1) * count, sizeof(double));
    x->interleaved_count = count;
  }
  const size_t n = design_parameters(x);
  for (size_t j = 0; j < x->features; j++)
    for (size_t k = 0; k < count; k++) x->interleaved[j * count + k] = w[k * n + j];
  return x->interleaved;
}

static void apply_sparse(design *x, const double *w, size_t count, double *out) {
  const size_t group = x->outputs == 1 ? MOST_TOGETHER : 1;
  for (size_t k = 0; k < count; k += group) {
    const size_t together = smaller_size(group, count - k);
    const double *first = w + k * design_parameters(x);
    multiply(x, together > 1 ? interleave(x, first, together) : first, together * x->outputs,
             out + k * design_margins(x));
    if (count > group) host_poll();
  }
}

static void add_constant(double *out, double value, size_t rows) {
  for (size_t row = 0; row < rows; row++) out[row] += value;
}

static void add_column(const design *x, size_t feature, double weight, double *out) {
  const sparse_lines *columns = &x->by_column;
  if (feature == x->features) {
    add_constant(out, weight, x->rows);
  } else if (x->dense) {
    x->machine->kernels->step(out, out, weight, x->dense + feature * x->rows, x->rows);
  } else {
    for (int k = columns->start[feature]; k < columns->start[feature + 1]; k++)
      out[columns->index[k]] += weight * columns->value[k];
  }
}

/* Returns whether the parameters were few enough, as they are in a run that keeps to a few. */
static int apply_few(const design *x, const double *parameters, double *out) {
  const size_t n = design_parameters(x);
  size_t used = 0;
  for (size_t i = 0; i < n; i++)
    if ((used += parameters[i] != 0) * SPARSE_ONE_IN > n) return 0;
  vector_fill(out, 0, design_margins(x));
  for (size_t i = 0; i < n; i++)
    if (parameters[i] != 0)
      add_column(x, i / x->outputs, parameters[i], out + i % x->outputs * x->rows);
  return 1;
}

void design_apply(design *x, const double *parameters, size_t count, double *out) {
  if (count == 1 && apply_few(x, parameters, out)) return;
  if (x->dense)
    apply_dense(x, parameters, count, out);
  else
    apply_sparse(x, parameters, count, out);
  for (size_t k = 0; x->has_bias && k < count; k++) {
    const double *bias = parameters + k * design_parameters(x) + x->features * x->outputs;
    for (size_t c = 0; c < x->outputs; c++)
      add_constant(out + k * design_margins(x) + c * x->rows, bias[c], x->rows);
  }
}

void design_apply_sparse(const design *x, const batch *b, int direction, double *out) {
  const int *members = batch_members(b, direction);
  const unsigned outputs = (unsigned)x->outputs;
  vector_fill(out, 0, design_margins(x));
  for (int k = 0; k < b->span; k++) {
    if (!members[k]) continue;
    const unsigned i = (unsigned)member_index(members[k]);
    add_column(x, i / outputs, member_weight(b, members[k]), out + i % outputs * x->rows);
  }
}
