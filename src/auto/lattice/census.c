#include "auto/lattice/census.h"

/* A row is ruled out only if it misses its range by this share of its terms. */
#define BEYOND_ROUNDING 1e-9

int census_suits(const lattice *s) {
  const whole_variables *w = s->whole;
  for (size_t k = 0; k < w->count; k++)
    if (!(fmax(-w->lower[w->index[k]], w->upper[w->index[k]]) < LARGEST_WHOLE)) return 0;
  return s->others == 0;
}

void census_begin(const lattice *s, double *x) {
  vector_copy(&s->run->domain.machine, x, s->whole->lower, s->run->domain.n);
}

/* The first variable from which on no values can meet row i; n if there is none. */
static size_t hopeless_from(const lattice *s, const double *x, size_t i) {
  const constraints *c = s->run->feasibility.constraints;
  const double *lower = s->whole->lower, *upper = s->whole->upper;
  const row a = row_at(c, NULL, 0, i);
  double least = 0, most = 0, terms = 0;
  for (size_t k = 0; k < a.count; k++) {
    const double one = a.value[k] * lower[a.column[k]], other = a.value[k] * upper[a.column[k]];
    least += fmin(one, other);
    most += fmax(one, other);
    terms += fmax(fabs(one), fabs(other));
  }
  for (size_t k = 0; k < a.count; k++) {
    const size_t j = row_column(a, k);
    least += a.value[k] * x[j] - fmin(a.value[k] * lower[j], a.value[k] * upper[j]);
    most += a.value[k] * x[j] - fmax(a.value[k] * lower[j], a.value[k] * upper[j]);
    if (fmax(least - c->upper[i], c->lower[i] - most) > BEYOND_ROUNDING * terms) return j;
  }
  return s->run->domain.n;
}

static size_t first_hopeless(const lattice *s, const double *x) {
  const constraints *c = s->run->feasibility.constraints;
  size_t first = s->run->domain.n;
  for (size_t i = 0; c && i < c->linear; i++) first = smaller_size(first, hopeless_from(s, x, i));
  return first;
}

int census_allows(const lattice *s, const double *x) {
  return first_hopeless(s, x) == s->run->domain.n;
}

int census_advance(const lattice *s, double *x) {
  const size_t hopeless = first_hopeless(s, x);
  for (size_t j = s->run->domain.n; j-- > 0;) {
    if (j <= hopeless && x[j] < s->whole->upper[j]) {
      x[j]++;
      return 1;
    }
    x[j] = s->whole->lower[j];
  }
  return 0;
}
