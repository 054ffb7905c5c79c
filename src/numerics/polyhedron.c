#include "numerics/polyhedron.h"

#include "host/host.h"
#include "kernels/vector.h"

#include <math.h>
#include <string.h>

/* A row is met within this share of the length of the given point. */
#define ROUNDING 1e-15
/* A normal with less than this share outside the span of those that bind depends on them. */
#define INDEPENDENT 1e-11
/* Orthogonalising is repeated if it leaves less than this share (Daniel and others, 1976). */
#define CANCELLED 0.3
/* Rounding could make the method cycle, so it adds at most so many rows for each that there is. */
#define MOST_ROUNDS 4

void polyhedron_open(polyhedron *p, const machine *m, size_t most_size, size_t most_rows) {
  const size_t room = smaller_size(most_size, most_rows) + 1;
  *p = (polyhedron){.machine = m, .room = room};
  p->normals = host_memory(most_rows * most_size, sizeof(double));
  p->limits = host_memory(most_rows, sizeof(double));
  p->norms = host_memory(most_rows, sizeof(double));
  p->pulls = host_memory(most_rows, sizeof(double));
  p->is_equality = host_memory(most_rows, sizeof(int));
  p->is_settled = host_memory(most_rows, sizeof(int));
  p->binding = host_memory(room, sizeof(size_t));
  p->basis = host_memory(room * most_size, sizeof(double));
  p->triangle = host_memory(room * room, sizeof(double));
  p->parts = host_memory(room, sizeof(double));
}

void polyhedron_begin(polyhedron *p, size_t size) {
  p->size = size;
  p->rows = p->count = 0;
  p->rounding = 0;
}

void polyhedron_rewind(polyhedron *p) {
  for (size_t i = 0; i < p->rows; i++) p->pulls[i] = p->is_settled[i] = 0;
  p->count = 0;
  p->rounding = 0;
}

static double dot(const polyhedron *p, const double *u, const double *v) {
  return p->machine->kernels->dot(u, v, p->size);
}

void polyhedron_add(polyhedron *p, double limit, int is_equality) {
  double *normal = polyhedron_next(p);
  const double norm = sqrt(dot(p, normal, normal));
  const int is_usable = isfinite(norm + 1 / norm);
  if (is_usable)
    vector_scale(normal, 1 / norm, p->size);
  else
    vector_fill(normal, 0, p->size);
  p->norms[p->rows] = is_usable ? norm : 1;
  p->limits[p->rows] = is_usable ? limit / norm : 0;
  p->pulls[p->rows] = p->is_settled[p->rows] = 0;
  p->is_equality[p->rows++] = is_equality;
}

static double excess_of(const polyhedron *p, size_t i, const double *x) {
  return dot(p, p->normals + i * p->size, x) - p->limits[i];
}

/* Returns `rows` if all are met. */
static size_t worst_row(const polyhedron *p, const double *x, double least) {
  size_t worst = p->rows;
  for (size_t i = 0; i < p->rows; i++) {
    if (p->is_settled[i]) continue;
    const double excess = excess_of(p, i, x), size = p->is_equality[i] ? fabs(excess) : excess;
    if (!(size > least)) continue;
    least = size;
    worst = i;
  }
  return worst;
}

/* Puts the normal of row i after the others in the factorisation, but leaves its new direction at
   the length that is returned. `parts` gets the rest of it, as a mixture of the binding normals. */
static double split_normal(polyhedron *p, size_t i) {
  double *rest = p->basis + p->count * p->size, *column = p->triangle + p->count * p->room;
  double length = 0;
  memcpy(rest, p->normals + i * p->size, p->size * sizeof(double));
  vector_fill(column, 0, p->count);
  for (int pass = 0; pass < 2 && length < CANCELLED; pass++) {
    for (size_t j = 0; j < p->count; j++) {
      const double part = dot(p, p->basis + j * p->size, rest);
      column[j] += part;
      p->machine->kernels->step(rest, rest, -part, p->basis + j * p->size, p->size);
    }
    length = sqrt(dot(p, rest, rest));
  }
  memcpy(p->parts, column, p->count * sizeof(double));
  for (size_t j = p->count; j-- > 0;) {
    const double *above = p->triangle + j * p->room;
    p->parts[j] /= above[j];
    p->machine->kernels->step(p->parts, p->parts, -p->parts[j], above, j);
  }
  return column[p->count] = length;
}

static void rotate(double *u, double *v, size_t count, size_t stride, double cosine, double sine) {
  for (size_t k = 0; k < count * stride; k += stride) {
    const double first = u[k];
    u[k] = cosine * first + sine * v[k];
    v[k] = cosine * v[k] - sine * first;
  }
}

/* Removes a column, and makes the triangle whole again by Givens rotations. */
static void release(polyhedron *p, size_t place) {
  p->pulls[p->binding[place]] = p->is_settled[p->binding[place]] = 0;
  p->count--;
  for (size_t j = place; j < p->count; j++) {
    p->binding[j] = p->binding[j + 1];
    memcpy(p->triangle + j * p->room, p->triangle + (j + 1) * p->room, (j + 2) * sizeof(double));
  }
  for (size_t j = place; j < p->count; j++) {
    double *corner = p->triangle + j * p->room + j, *column = p->basis + j * p->size;
    const double length = hypot(corner[0], corner[1]);
    const double cosine = corner[0] / length, sine = corner[1] / length;
    rotate(corner, corner + 1, p->count - j, p->room, cosine, sine);
    rotate(column, column + p->size, p->size, 1, cosine, sine);
  }
}

/* How far a new multiplier of this sign can grow before that of a binding inequality is zero. */
static double room_to_release(const polyhedron *p, double sign, size_t *place) {
  double room = INFINITY;
  for (size_t j = 0; j < p->count; j++) {
    const size_t i = p->binding[j];
    if (p->is_equality[i] || !(sign * p->parts[j] > 0)) continue;
    const double ratio = fmax(p->pulls[i], 0) / (sign * p->parts[j]);
    if (ratio < room) *place = j;
    room = fmin(room, ratio);
  }
  return room;
}

/* Moves x onto row i along the rows that bind, and releases those that stop pulling on the way. */
static void meet(polyhedron *p, size_t i, double *x) {
  const double sign = excess_of(p, i, x) > 0 ? 1 : -1;
  p->is_settled[i] = 1;
  for (;;) {
    size_t place = 0;
    const double length = split_normal(p, i), room = room_to_release(p, sign, &place);
    const int is_new = length > INDEPENDENT && p->count < p->size;
    const double needed = is_new ? fmax(sign * excess_of(p, i, x), 0) / length / length : INFINITY;
    const double pull = sign * fmin(needed, room);
    double *direction = p->basis + p->count * p->size;
    if (!isfinite(pull)) return;
    if (is_new) p->machine->kernels->step(x, x, -pull, direction, p->size);
    for (size_t j = 0; j < p->count; j++) p->pulls[p->binding[j]] -= pull * p->parts[j];
    p->pulls[i] += pull;
    if (needed <= room) {
      vector_scale(direction, 1 / length, p->size);
      p->binding[p->count++] = i;
      return;
    }
    release(p, place);
  }
}

int polyhedron_project(polyhedron *p, double *x) {
  p->rounding = fmax(p->rounding, ROUNDING * sqrt(dot(p, x, x)));
  for (size_t round = 0; round < MOST_ROUNDS * p->rows; round++) {
    const size_t i = worst_row(p, x, p->rounding);
    if (i == p->rows) return 1;
    meet(p, i, x);
    machine_poll_after(p->machine, (double)(p->rows * p->size));
  }
  return p->rows == 0;
}
