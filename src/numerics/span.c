#include "numerics/span.h"

#include <math.h>

/* The share of a vector that must be new: well above the error of a difference near a kink. */
#define NOVEL 1e-2

void span_open(span *p, store *s, const machine *m, int most_dimensions) {
  const size_t most = (size_t)most_dimensions;
  p->machine = m;
  store_int(s, "span.rank", &p->rank, 0, 0, most_dimensions);
  p->basis = store_reals(s, "span.basis", most * most);
}

void span_add(span *p, const double *vector, int dimension) {
  const machine *m = p->machine;
  const size_t d = (size_t)dimension;
  if (p->rank >= dimension) return;
  double *added = p->basis + (size_t)p->rank * d;
  vector_copy(m, added, vector, d);
  for (const double *column = p->basis; column < added; column += d)
    vector_step(m, added, added, -vector_dot(m, column, added, d), column, d);
  const double left = sqrt(vector_dot(m, added, added, d));
  if (!(left > NOVEL * sqrt(vector_dot(m, vector, vector, d)))) return;
  vector_scale(added, 1 / left, d);
  p->rank++;
}
