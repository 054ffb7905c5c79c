/* The model objectives, read from R's data without a copy. */
#include "boundary/caller.h"
#include "boundary/oracles.h"
#include "boundary/values.h"
#include "host/host.h"
#include "objectives/model.h"

#include <limits.h>

/* R has checked that the starts and indices are in order and in range. */
static sparse_lines read_lines(SEXP list, size_t lines) {
  const int *start = list_ints(list, "start", lines + 1);
  const size_t entries = (size_t)start[lines];
  return (sparse_lines){start, list_ints(list, "index", entries),
                        list_reals(list, "value", entries)};
}

static model read_model(const oracle_request *request) {
  SEXP spec = request->spec, data = list_element(spec, "design");
  design x = {.machine = &request->domain->machine,
              .rows = (size_t)list_int(data, "rows", 1, INT_MAX),
              .features = (size_t)list_int(data, "features", 1, INT_MAX),
              .outputs = (size_t)list_int(spec, "outputs", 1, INT_MAX),
              .has_bias = list_flag(spec, "bias")};
  if (design_parameters(&x) != request->domain->n) host_fail("`par` does not fit the objective.");
  x.dense = list_optional_reals(data, "dense", x.rows * x.features);
  if (!x.dense) {
    x.panels = (size_t)list_int(data, "panels", 1, INT_MAX);
    x.by_row = read_lines(list_element(data, "by_row"), x.panels * x.rows);
    x.by_column = read_lines(list_element(data, "by_column"), x.features);
  }
  return (model){.design = x, .l1 = list_real(spec, "l1"), .l2 = list_real(spec, "l2")};
}

oracle softmax_oracle(const oracle_request *request) {
  model m = read_model(request);
  softmax_model(&m, list_ints(request->spec, "label", m.design.rows));
  return model_oracle(&m, request->store);
}

oracle robust_oracle(const oracle_request *request) {
  static const char *const solvers[] = {"exact", "iterative", "reduced", NULL};
  SEXP spec = request->spec;
  model m = read_model(request);
  robust_model(&m, list_ints(spec, "label", m.design.rows), list_real(spec, "delta"),
               (inner_solver)list_choice(spec, "inner", solvers));
  return model_oracle(&m, request->store);
}

typedef struct {
  caller loss;
  const machine *machine;
} linear;

static double linear_loss(void *self, const model_point *at) {
  linear *l = self;
  vector_step(l->machine, caller_vector(&l->loss), at->base, at->scale, at->change, l->loss.n);
  return caller_value(&l->loss, at->call);
}

oracle linear_oracle(const oracle_request *request) {
  model m = read_model(request);
  linear *l = host_memory(1, sizeof *l);
  caller_open(&l->loss, request->spec, R_NilValue, m.design.rows, reject_after(request));
  l->machine = m.design.machine;
  m.self = l;
  m.loss = linear_loss;
  return model_oracle(&m, request->store);
}
