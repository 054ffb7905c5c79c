/* The point of a polyhedron that is nearest to a given one, by the dual active-set method of
   Goldfarb and Idnani (1983). It takes a time in proportion to the rows that bind, and a face that
   binds is met to rounding. */
#ifndef ZOSUB_POLYHEDRON_H
#define ZOSUB_POLYHEDRON_H

#include "kernels/machine.h"

typedef struct {
  const machine *machine;
  size_t size, rows;
  /* Row i asks for normal'x <= limit, or for equality. It is kept with norm 1. */
  double *normals, *limits, *norms;
  int *is_equality;
  /* How far x has moved against each normal, and how far it may then be beyond a row. */
  double *pulls, rounding;
  /* The rows that bind, and a QR factorisation of their normals. */
  size_t *binding, count, room;
  int *is_settled;
  double *basis, *triangle, *parts;
} polyhedron;

void polyhedron_open(polyhedron *p, const machine *m, size_t most_size, size_t most_rows);
/* Makes it the whole of a space of this size. */
void polyhedron_begin(polyhedron *p, size_t size);
/* Where to write the normal of the next row, which polyhedron_add() then takes in. */
static inline double *polyhedron_next(const polyhedron *p) {
  return p->normals + p->rows * p->size;
}
/* A row whose normal is zero or not finite never binds. */
void polyhedron_add(polyhedron *p, double limit, int is_equality);
/* A row that the others leave no way to meet is passed over. It may be interrupted. After more rows
   are added, it can go on from the x that it gave. Returns 0 if it has cycled and given up. */
int polyhedron_project(polyhedron *p, double *x);
/* Keeps the rows, for the projection of another point. */
void polyhedron_rewind(polyhedron *p);
/* After a projection, x has moved by minus the normals, as given, times these. */
static inline double polyhedron_multiplier(const polyhedron *p, size_t i) {
  return p->pulls[i] / p->norms[i];
}

#endif
