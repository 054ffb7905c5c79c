#include "whitened.h"

void whitened_open(whitened *w, run *r) {
  const size_t n = r->domain.n;
  if (n > LARGEST_WHITENED) return;
  w->factor = store_reals(r->store, "whitened.factor", n * n);
  store_real(r->store, "whitened.width", &w->width, 0);
  store_flag(r->store, "whitened.central", &w->central);
}

/* A pivot lost in rounding is raised to what rounding leaves uncertain. */
static int factorise(const metric *h, double *u) {
  const size_t n = h->n;
  for (size_t j = 0; j < n; j++) {
    double *column = u + j * n;
    const double *wanted = h->matrix + j * n, diagonal = h->factor * wanted[j];
    for (size_t i = 0; i < j; i++) {
      const double known = h->machine->kernels->dot(u + i * n, column, i);
      column[i] = (h->factor * wanted[i] - known) / u[i * n + i];
    }
    const double pivot = diagonal - h->machine->kernels->dot(column, column, j);
    if (!(pivot > -1e-6 * diagonal && diagonal > 0 && isfinite(diagonal))) return 0;
    column[j] = sqrt(fmax(pivot, 1e-16 * diagonal));
  }
  return 1;
}

int whitened_plan(whitened *w, const axes *a, const metric *h, double width, int central) {
  const run *r = a->search->run;
  const size_t n = r->domain.n;
  if (!w->factor || h->pairs == 0) return 0;
  for (size_t i = 0; i < n; i++) {
    const double x = r->x[i], extent = width * sqrt(h->factor * h->matrix[i * n + i]) * a->scale[i];
    const int has_room =
        x - extent > lower_of(&r->domain, i) && x + extent < upper_of(&r->domain, i);
    if (!has_room || (r->batch.sticky[i] && fabs(x) <= extent)) return 0;
  }
  w->width = width;
  w->central = central;
  return factorise(h, w->factor);
}

void whitened_propose(const whitened *w, const axes *a) {
  batch *b = &a->search->run->batch;
  const size_t n = b->domain->n;
  for (size_t k = 0; k < n; k++) {
    double *axis = b->dense + k * n;
    vector_fill(axis, 0, k);
    for (size_t i = k; i < n; i++) axis[i] = w->factor[i * n + k] * a->scale[i];
    batch_add(b, (int)k, w->width);
    if (w->central) batch_add(b, (int)k, -w->width);
  }
  b->basis = BASIS_DENSE;
  b->columns = b->directions = (int)n;
  b->in_subspace = 1;
}

/* The slopes along the axes are U g. */
void whitened_read(const whitened *w, const run *r, double *slopes) {
  const size_t n = r->domain.n;
  const double *v = r->batch.values;
  for (size_t k = 0; k < n; k++)
    slopes[k] = (w->central ? (v[2 * k] - v[2 * k + 1]) / 2 : v[k] - r->value) / w->width;
  for (size_t j = n; j-- > 0;) {
    slopes[j] /= w->factor[j * n + j];
    r->domain.machine.kernels->step(slopes, slopes, -slopes[j], w->factor + j * n, j);
  }
}
