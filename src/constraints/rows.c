#include "constraints/rows.h"

double long_row_dot(row a, const double *x) {
  double sum = 0, lost = 0;
  for (size_t first = 0; first < a.count; first += ROW_RUN) {
    double part = lost;
    for (size_t k = first; k < smaller_size(first + ROW_RUN, a.count); k++)
      part += a.value[k] * x[row_column(a, k)];
    const double next = sum + part;
    lost = part - (next - sum);
    sum = next;
  }
  return sum;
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
