#include "numerics/hessian.h"

#include "host/host.h"

hessian hessian_open(const metric *h) {
  const size_t pairs = (size_t)h->memory;
  return (hessian){h, host_memory(pairs * h->n, sizeof(double)),
                   host_memory(pairs, sizeof(double))};
}

/* The BFGS updates by so many of the oldest pairs (Nocedal and Wright, 2006, section 7.2). */
static void apply_pairs(const hessian *b, int pairs, const double *v, double *out) {
  const metric *h = b->metric;
  const machine *m = h->machine;
  const size_t n = h->n;
  for (size_t i = 0; i < n; i++) out[i] = v[i] / h->factor;
  for (int k = 0; k < pairs; k++) {
    const size_t at = metric_slot(h, h->pairs - 1 - k);
    const double *change = h->changes + at * n, *part = b->parts + (size_t)k * n;
    vector_step(m, out, out, vector_dot(m, change, v, n) / h->curvatures[at], change, n);
    vector_step(m, out, out, -vector_dot(m, part, v, n) / b->curvatures[k], part, n);
  }
}

int hessian_follow(const hessian *b) {
  const metric *h = b->metric;
  for (int k = 0; k < h->pairs; k++) {
    const double *step = h->steps + metric_slot(h, h->pairs - 1 - k) * h->n;
    double *part = b->parts + (size_t)k * h->n;
    apply_pairs(b, k, step, part);
    b->curvatures[k] = vector_dot(h->machine, step, part, h->n);
    if (!(b->curvatures[k] > 0)) return 0;
    machine_poll(h->machine);
  }
  return 1;
}

void hessian_apply(const hessian *b, const double *v, double *out) {
  apply_pairs(b, b->metric->pairs, v, out);
}
