#include "constraints/face.h"

#include <stdint.h>

/* Added to the diagonal for rows of norm 1, so that redundant ones do no harm. */
#define SHIFT 1e-14

static double loose_unit(const projection *p, const double *x, size_t j) {
  return x[j] == p->unboxed[j] ? unit_of(p->domain, j) : 0;
}

static void lay_out_gram(projection *p) {
  for (size_t j = 0; j < p->domain->n; j++) p->first_row[j] = SIZE_MAX;
  for (size_t w = 0; w < p->count; w++) {
    const row a = projection_row(p, p->working[w]);
    size_t first = w;
    for (size_t k = 0; k < a.count; k++) {
      size_t *earliest = p->first_row + row_column(a, k);
      *earliest = smaller_size(*earliest, w);
      first = smaller_size(first, *earliest);
    }
    p->gram.first[w] = first;
  }
  envelope_lay_out(&p->gram, p->count);
}

static void fill_gram(projection *p, const double *x) {
  double *spread = p->shift;
  vector_fill(spread, 0, p->domain->n);
  for (size_t w = 0; w < p->count; w++) {
    const size_t i = p->working[w];
    const row a = projection_row(p, i);
    for (size_t k = 0; k < a.count; k++) {
      const size_t j = row_column(a, k);
      const double unit = loose_unit(p, x, j);
      spread[j] = a.value[k] * unit / p->norm[i] * unit;
    }
    for (size_t v = p->gram.first[w]; v <= w; v++)
      *envelope_entry(&p->gram, w, v) =
          row_dot(projection_row(p, p->working[v]), spread) / p->norm[p->working[v]];
    for (size_t k = 0; k < a.count; k++) spread[row_column(a, k)] = 0;
    envelope_poll(&p->gram, w);
  }
}

void face_factor(projection *p, const double *x) {
  lay_out_gram(p);
  fill_gram(p, x);
  envelope_factor(&p->gram, SHIFT);
}

void face_hold(projection *p, const double *x) {
  p->count = 0;
  for (size_t i = 0; i < constraint_count(p->constraints); i++)
    if (projection_binds(p, i)) p->working[p->count++] = i;
  face_factor(p, x);
}

void face_flatten(const projection *p, const double *x, double *move) {
  const size_t n = p->domain->n;
  for (size_t j = 0; j < n; j++) move[j] = loose_unit(p, x, j) > 0 ? move[j] : 0;
  for (size_t w = 0; w < p->count; w++)
    p->change[w] = row_dot(projection_row(p, p->working[w]), move) / p->norm[p->working[w]];
  envelope_solve(&p->gram, p->change);
  vector_fill(p->shift, 0, n);
  for (size_t w = 0; w < p->count; w++)
    row_add(projection_row(p, p->working[w]), p->change[w] / p->norm[p->working[w]], p->shift);
  for (size_t j = 0; j < n; j++) move[j] -= p->shift[j] * pow(loose_unit(p, x, j), 2);
}
