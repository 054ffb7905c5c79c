#include "solvers/surrogate/space.h"

#include "host/host.h"
#include "search/sizes.h"

/* The span of a variable without a range, in its sizes. */
#define SIZES_IN_SPAN 1.7
/* No step moves such a variable by more than this share of its size, or it might land on a
   plateau. The second is for one whose start is not zero, and so tells its size. */
#define LONGEST_MOVE 1.5
#define LONGEST_IF_HINTED 0.35
/* A range of more than the first number of sizes only stands for none: bench/costly.R measures what
   looking across one gains and costs. One of more than the second is given up once it has held
   nothing as good as the start. */
#define WIDEST_RANGE 3000.0
#define WIDE_FOR_START 5.0
/* The least size of a whole number. */
#define LEAST_WHOLE_SIZE 5.0
/* Of a move, this share is rounding. It neither leaves a bound nor stops short of one. */
#define ROUNDING 1e-10

void space_open(space *v, const search *s, store *st) {
  const domain *d = &s->domain;
  const whole_variables *w = &d->whole;
  const size_t n = free_count(d) + w->count;
  *v = (space){.search = s, .whole_count = w->count};
  v->index = host_memory(n, sizeof(size_t));
  v->kind = host_memory(n, sizeof(int));
  v->is_unordered = host_memory(n, sizeof(int));
  v->lower = host_memory(n, sizeof(double));
  v->upper = host_memory(n, sizeof(double));
  for (; v->n < w->count; v->n++) {
    const size_t k = v->n, i = v->index[k] = w->index[k];
    v->kind[k] = w->kinds ? w->kinds[k] : WHOLE;
    v->is_unordered[k] = v->kind[k] == UNORDERED;
    v->lower[k] = fmax(w->lower[i], -LARGEST_WHOLE);
    v->upper[k] = fmin(w->upper[i], LARGEST_WHOLE);
  }
  for (size_t i = 0; i < d->n; i++) {
    if (unit_of(d, i) == 0) continue;
    v->lower[v->n] = lower_of(d, i);
    v->upper[v->n] = upper_of(d, i);
    v->index[v->n++] = i;
  }
  v->span = store_reals(st, "span", n);
  v->is_boxed = store_ints(st, "is_boxed", n);
}

static double coordinate(const space *v, size_t k, double x) {
  return v->kind[k] == WHOLE_LOG ? log(x) : x;
}

static double size_of(const space *v, size_t k, double x) {
  const search *s = v->search;
  const size_t i = v->index[k];
  if (v->kind[k] == WHOLE_LOG) return 1;
  if (v->kind[k] != CONTINUOUS) return fmax(fabs(x), LEAST_WHOLE_SIZE * s->domain.whole.unit[i]);
  return fmax(size_at(s, i, x), first_size(s, i));
}

static double range_of(const space *v, size_t k) {
  return coordinate(v, k, v->upper[k]) - coordinate(v, k, v->lower[k]);
}

/* A start may be a little near zero by chance. */
static double hint_of(const space *v, size_t k) {
  const search *s = v->search;
  return fmax(size_of(v, k, s->x[v->index[k]]), s->typical_size * natural_unit(s, v->index[k]));
}

void space_measure(space *v) {
  for (size_t k = 0; k < v->n; k++) {
    const double local = SIZES_IN_SPAN * size_of(v, k, v->search->x[v->index[k]]);
    v->span[k] = v->is_unordered[k] ? 1 : fmin(v->is_boxed[k] ? INFINITY : local, range_of(v, k));
  }
}

void space_begin(space *v) {
  for (size_t k = 0; k < v->n; k++)
    v->is_boxed[k] = v->is_unordered[k] ||
                     (v->search->request.spans_box &&
                      range_of(v, k) <= WIDEST_RANGE * size_of(v, k, v->search->x[v->index[k]]));
  space_measure(v);
}

int space_narrow(space *v) {
  int has_changed = 0;
  for (size_t k = 0; k < v->n; k++) {
    if (!v->is_boxed[k] || v->is_unordered[k] || v->span[k] <= WIDE_FOR_START * hint_of(v, k))
      continue;
    v->is_boxed[k] = 0;
    has_changed = 1;
  }
  space_measure(v);
  return has_changed;
}

size_t boxed_count(const space *v) {
  size_t count = 0;
  for (size_t k = 0; k < v->n; k++) count += v->is_boxed[k] != 0;
  return count;
}

void space_move(const space *v, const double *from, const double *to, double *move) {
  for (size_t k = 0; k < v->n; k++)
    move[k] =
        (coordinate(v, k, to[v->index[k]]) - coordinate(v, k, from[v->index[k]])) / v->span[k];
}

static double allowed(const space *v, size_t k, double x) {
  return clamp(v->kind[k] == CONTINUOUS ? x : round(x) + 0.0, v->lower[k], v->upper[k]);
}

void space_point(const space *v, const double *from, const double *move, double *to) {
  const domain *d = &v->search->domain;
  const double least = ROUNDING * scaled_distance(move, NULL, NULL, v->n);
  vector_copy(&d->machine, to, from, d->n);
  for (size_t k = 0; k < v->n; k++) {
    if (fabs(move[k]) <= least) continue;
    const double x = from[v->index[k]], step = move[k] * v->span[k];
    const double bound = step > 0 ? v->upper[k] : v->lower[k];
    const double wanted = v->kind[k] == WHOLE_LOG ? x * exp(step) : x + step;
    to[v->index[k]] = allowed(v, k, fabs(wanted - bound) <= least * v->span[k] ? bound : wanted);
  }
}

static int is_hinted(const space *v, size_t k) {
  return v->kind[k] == CONTINUOUS && v->search->origin[v->index[k]] != 0;
}

double space_room(const space *v, const double *from, size_t k, int side) {
  const double x = from[v->index[k]], bound = side > 0 ? v->upper[k] : v->lower[k];
  const double room = fabs(coordinate(v, k, bound) - coordinate(v, k, x));
  const double longest =
      v->is_boxed[k]
          ? room
          : fmin(room, (is_hinted(v, k) ? LONGEST_IF_HINTED : LONGEST_MOVE) * size_of(v, k, x));
  return side * longest / v->span[k];
}

double space_slope(const space *v, const double *at, size_t k) {
  return v->span[k] * (v->kind[k] == WHOLE_LOG ? at[v->index[k]] : 1);
}

/* The ends of a whole number's range get as large a share as its other values. */
double space_value_at(const space *v, size_t k, double share) {
  const double beyond = v->kind[k] == CONTINUOUS ? 0 : 0.5;
  const double low = coordinate(v, k, v->lower[k] - beyond);
  const double at = low + share * (coordinate(v, k, v->upper[k] + beyond) - low);
  return allowed(v, k, v->kind[k] == WHOLE_LOG ? exp(at) : at);
}
