#include "constraints/rows.h"

/* Terms are summed so many at a time, and those sums with Kahan's compensation. */
#define RUN 16

row row_at(const constraints *c, const double *normals, size_t n, size_t i) {
  if (i >= c->linear) return (row){n, NULL, normals + (i - c->linear) * n};
  return (row){(size_t)(c->start[i + 1] - c->start[i]), c->column + c->start[i],
               c->value + c->start[i]};
}

double row_dot(row a, const double *x) {
  double sum = 0, lost = 0;
  for (size_t first = 0; first < a.count; first += RUN) {
    double part = lost;
    for (size_t k = first; k < smaller_size(first + RUN, a.count); k++)
      part += a.value[k] * x[row_column(a, k)];
    const double next = sum + part;
    lost = part - (next - sum);
    sum = next;
  }
  return sum;
}

void row_add(row a, double factor, double *out) {
  for (size_t k = 0; factor != 0 && k < a.count; k++) out[row_column(a, k)] += factor * a.value[k];
}

double row_norm(row a, const domain *d) {
  double largest = 0, squares = 0;
  for (size_t k = 0; k < a.count; k++) {
    const double term = fabs(a.value[k]) * unit_of(d, row_column(a, k));
    largest = term > largest ? term : largest;
  }
  for (size_t k = 0; largest > 0 && k < a.count; k++)
    squares += pow(a.value[k] * unit_of(d, row_column(a, k)) / largest, 2);
  return largest * sqrt(squares);
}

double row_leverage(row a, const double *x, const double *sizes) {
  double sum = 0;
  for (size_t k = 0; k < a.count; k++)
    sum += fabs(a.value[k]) * rounding_size(x, sizes, row_column(a, k));
  return sum;
}
