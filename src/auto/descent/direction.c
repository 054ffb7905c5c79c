#include "auto/descent/direction.h"

#include "host/host.h"
#include "kernels/triangular.h"
#include "probes/linearised.h"

#include <float.h>

/* Above this many variables, factoring the metric at each step would cost more than most gradients.
 */
#define MOST_VARIABLES 400
/* The planes that are kept: one for each variable and a few more, up to a limit. */
#define SPARE_PLANES 10
#define MOST_PLANES 128
/* Planes count as up to this many times nearer than they are, so that the direction allows for
   kinks a few steps away. That is from this roughness on; with less they count as farther, down to
   this share, since a curved objective's old planes would only hold the step back. */
#define FORESIGHT 4
#define FULL_ROUGHNESS 0.22
#define LEAST_SHARE 0.01
/* Without convexity an old plane can be a false floor that no step ever goes below. So a plane
   sinks with its age: by all that the value has changed since, times the cube of its age over this.
 */
#define LIFETIME 240
/* As a share of the drop: how far the newest plane may lie above the point of a retreat. */
#define ABOVE_RETREAT 0.01
/* Up to this many variables, one that a bound holds stays in the problem, and may be released. */
#define MOST_TO_RELEASE 128
/* The height of the highest plane is one more variable, and gets a slight curvature so that the
   problem is a projection. This multiple of the squared gradient is the inverse of that curvature.
 */
#define HEIGHT_FREEDOM 16

void director_open(director *d, const descent *s) {
  const run *r = s->run;
  const constraints *c = r->feasibility.constraints;
  const size_t n = r->domain.n, size = n <= MOST_VARIABLES ? n : 0;
  const int room = size > 0 ? (int)fmin((double)n + SPARE_PLANES, MOST_PLANES) : 0;
  store *st = store_within(r->store, "direction.");
  bundle_open(&d->planes, st, r->domain.machine.kernels, n, room);
  cuts_open(&d->cuts, s, (int)fmin(2 * room, MOST_PLANES));
  d->back = store_reals(st, "back", size);
  store_real(st, "drop", &d->drop, 0);
  store_real(st, "promise", &d->promise, 0);
  store_int(st, "shaping", &d->shaping, 0, 0, room);
  store_flag(st, "is_unsound", &d->is_unsound);
  d->multipliers = store_reals(st, "multipliers", linearised_rows(r) > 0 ? constraint_count(c) : 0);
  d->step = host_memory(n, sizeof(double));
  d->depths = host_memory((size_t)room, sizeof(double));
  d->posed = host_memory((size_t)room, sizeof(int));
}

void director_forget(director *d) {
  d->planes.count = d->cuts.planes.count = d->cuts.rounds = 0;
  d->drop = 0;
}

/* A plane that is above the objective shows that it is not convex, and is dropped. */
void director_follow(director *d, const descent *s, const double *step, double change) {
  bundle_move(&d->planes, step, change);
  for (int k = d->planes.count - 1; k >= 0; k--)
    if (!(d->planes.depth[k] >= 0)) bundle_remove(&d->planes, k);
  if (d->cuts.planes.room > 0) cuts_follow(&d->cuts, s, step);
  d->drop = 0;
}

/* What a retreat adds to the depth of a plane with these slopes. */
static double deepening(const director *d, const double *slopes) {
  return d->drop > 0 ? -d->drop - d->planes.kernels->dot(slopes, d->back, d->planes.n) : 0;
}

/* What holds a variable, and the constraints' gradients, are known only where the gradient was. */
void director_retreat(director *d, descent *s, const gradient *g, const double *x, double value) {
  run *r = s->run;
  const double *scale = s->shared->scale;
  if (d->planes.count == 0 || r->feasibility.constraints) return;
  for (size_t i = 0; i < r->domain.n; i++) {
    if (scale[i] > 0 && (g->restraint[i] != 0 || (r->batch.sticky[i] && x[i] == 0))) return;
    d->back[i] = scale[i] > 0 ? (x[i] - r->x[i]) / scale[i] : 0;
  }
  d->drop = r->value - value;
  if (!(deepening(d, g->whole) >= -ABOVE_RETREAT * d->drop)) {
    d->drop = 0;
    return;
  }
  vector_copy(&r->domain.machine, r->x, x, r->domain.n);
  r->value = value;
}

/* Most sittings of ask and tell need no direction, so the memory waits for the first. */
static void make_room(director *d, const run *r) {
  const size_t n = r->domain.n, rows = (size_t)(d->planes.room + d->cuts.planes.room) + 1 + 2 * n +
                                       linearised_rows(r);
  polyhedron_open(&d->polyhedron, r->domain.machine.kernels, n + 1, rows);
  d->root = host_memory(n * n, sizeof(double));
  d->point = host_memory(n + 1, sizeof(double));
  d->work = host_memory(n, sizeof(double));
  d->free = host_memory(n, sizeof(size_t));
}

/* The quasi-Newton step, less any move into a bound or across a kink at zero. Returns whether there
   was none. */
static int aim_plainly(director *d, const descent *s, const gradient *g, double length) {
  int is_whole = 1;
  const int has_metric = s->metric.pairs > 0 && !d->is_unsound;
  if (has_metric) metric_apply(&s->metric, g->slopes, d->step);
  d->promise = 0;
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double move = has_metric    ? -d->step[i]
                        : g->norm > 0 ? -g->slopes[i] / g->norm * length
                                      : 0;
    d->step[i] = restrained(move, g->restraint[i]);
    d->promise -= d->step[i] * g->slopes[i];
    is_whole &= d->step[i] == move;
  }
  return is_whole;
}

static void weigh_planes(director *d, const gradient *g, double roughness) {
  const bundle *b = &d->planes;
  const double foresight = FORESIGHT * clamp(roughness / FULL_ROUGHNESS, LEAST_SHARE, 1);
  d->newest_depth = fmax(deepening(d, g->whole), 0) / foresight;
  for (int k = 0; k < b->count; k++) {
    const double age = b->age[k] / LIFETIME, sunk = b->travel[k] * age * age * age;
    d->depths[k] = (fabs(b->depth[k] + deepening(d, bundle_slopes(b, k))) + sunk) / foresight;
  }
}

static double height_after_step(const director *d, int k) {
  const bundle *b = &d->planes;
  return b->kernels->dot(bundle_slopes(b, k), d->step, b->n) - d->depths[k];
}

static int is_posed(const director *d, int k) {
  for (int j = 0; j < d->posed_count; j++)
    if (d->posed[j] == k) return 1;
  return 0;
}

/* Of the planes not yet posed, the one that most belies the promise of the step; or -1. */
static int highest_plane(const director *d) {
  int highest = -1;
  double most = -d->promise;
  for (int k = 0; k < d->planes.count; k++) {
    const double height = height_after_step(d, k);
    if (!(height > most) || is_posed(d, k)) continue;
    most = height;
    highest = k;
  }
  return highest;
}

/* Whether the plain step would cross a bound or an earlier plane. */
static int is_obstructed(const director *d, const descent *s) {
  const run *r = s->run;
  const size_t n = r->domain.n;
  for (size_t i = 0; r->domain.lower && i < n; i++) {
    const double to = r->x[i] + d->step[i] * s->shared->scale[i];
    if (to < r->domain.lower[i] || to > r->domain.upper[i]) return 1;
  }
  return highest_plane(d) >= 0;
}

static int is_free(const descent *s, const gradient *g, size_t i) {
  return s->shared->scale[i] > 0 &&
         (g->restraint[i] != HELD ||
          (is_on_bound(s->run, i) && (g->may_break || s->run->domain.n <= MOST_TO_RELEASE)));
}

/* The factor U of the metric U'U in the free variables. A step is U'z, and is sought in z. */
static void factor_metric(director *d, const descent *s, const gradient *g, double length) {
  const metric *h = &s->metric;
  const size_t n = s->run->domain.n;
  d->count = 0;
  for (size_t i = 0; i < n; i++)
    if (is_free(s, g, i)) d->free[d->count++] = i;
  const size_t size = d->count;
  for (size_t j = 0; h->pairs > 0 && j < size; j++)
    for (size_t i = 0; i <= j; i++) d->root[j * size + i] = h->matrix[d->free[j] * n + d->free[i]];
  if (h->pairs > 0 && !d->is_unsound &&
      cholesky(h->machine->kernels, d->root, h->factor, size, d->root)) {
    d->has_whole_root = size == n;
    return;
  }
  d->is_unsound = h->pairs > 0;
  const double norm = scaled_distance(g->may_break ? g->whole : g->slopes, NULL, NULL, n);
  vector_fill(d->root, 0, size * size);
  for (size_t j = 0; j < size; j++) d->root[j * size + j] = norm > 0 ? sqrt(length / norm) : 1;
}

/* out = U v, for v over all the variables; and 0 for the height. */
static void transform(const director *d, const double *v, double *out) {
  const kernel_table *k = d->polyhedron.kernels;
  vector_fill(out, 0, d->count + 1);
  for (size_t j = 0; j < d->count; j++)
    if (v[d->free[j]] != 0) k->step(out, out, v[d->free[j]], d->root + j * d->count, j + 1);
}

/* The height is measured from the newest plane, whose own row is the first. */
static void pose_newest(director *d, const gradient *g) {
  polyhedron *p = &d->polyhedron;
  transform(d, g->whole, d->point);
  const double squared = p->kernels->dot(d->point, d->point, d->count);
  d->weight = squared > 0 ? sqrt(HEIGHT_FREEDOM * squared) : 1;
  vector_scale(d->point, -1, d->count);
  vector_fill(polyhedron_next(p), 0, d->count);
  polyhedron_next(p)[d->count] = d->point[d->count] = -d->weight;
  polyhedron_add(p, 0, 0);
}

static void pose_plane(director *d, const gradient *g, int k) {
  polyhedron *p = &d->polyhedron;
  p->kernels->step(d->work, bundle_slopes(&d->planes, k), -1, g->whole, d->planes.n);
  transform(d, d->work, polyhedron_next(p));
  polyhedron_next(p)[d->count] = -d->weight;
  polyhedron_add(p, d->depths[k] - d->newest_depth, 0);
  d->posed[d->posed_count++] = k;
}

/* How far variable i may move to one side. A kink at zero, or a wall, closes a side as a bound
 * does.
 */
static double room_of(const descent *s, const gradient *g, size_t i, int side) {
  const run *r = s->run;
  if (g->restraint[i] == -side) return 0;
  return side > 0 ? upper_of(&r->domain, i) - r->x[i] : r->x[i] - lower_of(&r->domain, i);
}

static void pose_bounds(director *d, const descent *s, const gradient *g) {
  polyhedron *p = &d->polyhedron;
  for (size_t j = 0; j < d->count; j++) {
    const size_t i = d->free[j];
    for (int side = -1; side <= 1; side += 2) {
      if (isinf(room_of(s, g, i, side))) continue;
      double *normal = polyhedron_next(p);
      vector_fill(normal, 0, d->count + 1);
      p->kernels->step(normal, normal, side, d->root + j * d->count, j + 1);
      polyhedron_add(p, room_of(s, g, i, side) / s->shared->scale[i], 0);
    }
  }
}

/* The iterate counts as feasible, so no row asks for what rounding has left over. */
static void pose_constraints(director *d, const descent *s, const gradient *g) {
  const run *r = s->run;
  const constraints *c = r->feasibility.constraints;
  for (size_t i = 0; i < constraint_count(c); i++) {
    for (int side = -1; side <= 1; side += 2) {
      if (!has_side(c, i, side)) continue;
      const int is_equality = c->lower[i] == c->upper[i];
      vector_fill(d->work, 0, r->domain.n);
      if (!cuts_meet(&d->cuts, s, g, i, side)) row_add(linearised_row(r, i), side, d->work);
      for (size_t j = 0; j < r->domain.n; j++) d->work[j] *= s->shared->scale[j];
      transform(d, d->work, polyhedron_next(&d->polyhedron));
      polyhedron_add(&d->polyhedron, is_equality ? 0 : slack_of(r, i, side), is_equality);
    }
  }
  const bundle *b = &d->cuts.planes;
  for (int k = 0; k < b->count; k++) {
    transform(d, bundle_slopes(b, k), polyhedron_next(&d->polyhedron));
    polyhedron_add(&d->polyhedron, fmax(b->depth[k], 0), 0);
  }
}

static void find_step(director *d, const gradient *g) {
  const kernel_table *k = d->polyhedron.kernels;
  polyhedron_project(&d->polyhedron, d->point);
  vector_fill(d->step, 0, d->planes.n);
  for (size_t j = 0; j < d->count; j++)
    d->step[d->free[j]] = k->dot(d->root + j * d->count, d->point, j + 1);
  d->promise = d->newest_depth - k->dot(g->whole, d->step, d->planes.n);
  for (int j = 0; j < d->posed_count; j++)
    d->promise = fmin(d->promise, -height_after_step(d, d->posed[j]));
}

/* Reads the rows in the order in which they were posed. A variable whose bound binds is put on it.
 */
static void read_solution(director *d, descent *s, const gradient *g) {
  const run *r = s->run;
  const polyhedron *p = &d->polyhedron;
  size_t at = 1;
  for (size_t i = 0; i < r->domain.n; i++) s->direction[i] = d->step[i] * s->shared->scale[i];
  for (size_t j = 0; j < d->count; j++) {
    const size_t i = d->free[j];
    for (int side = -1; side <= 1; side += 2) {
      const double room = room_of(s, g, i, side);
      if (!isinf(room) && (polyhedron_multiplier(p, at++) > 0 || side * s->direction[i] > room))
        s->direction[i] = side * room * (1 + 4 * DBL_EPSILON);
    }
  }
  const constraints *c = r->feasibility.constraints;
  for (size_t i = 0; g->may_break && i < constraint_count(c); i++) {
    d->multipliers[i] = 0;
    for (int side = -1; side <= 1; side += 2)
      if (has_side(c, i, side)) d->multipliers[i] += side * polyhedron_multiplier(p, at++);
  }
  for (int k = 0; k < d->cuts.planes.count; k++)
    if (polyhedron_multiplier(p, at++) > 0) d->cuts.planes.idle[k] = 0;
  d->shaping = 0;
  for (int j = 0; j < d->posed_count; j++) {
    if (!(polyhedron_multiplier(p, at++) > 0)) continue;
    d->shaping++;
    d->planes.idle[d->posed[j]] = 0;
  }
}

/* Few planes bind, and a row costs as much as n of the checks, so each is posed only when needed.
 */
static void solve(director *d, descent *s, const gradient *g) {
  polyhedron_begin(&d->polyhedron, d->count + 1);
  d->posed_count = 0;
  pose_newest(d, g);
  pose_bounds(d, s, g);
  if (g->may_break) pose_constraints(d, s, g);
  find_step(d, g);
  for (int k = highest_plane(d); k >= 0; k = highest_plane(d)) {
    pose_plane(d, g, k);
    find_step(d, g);
  }
  read_solution(d, s, g);
}

/* Returns whether the quasi-Newton step will do as the direction. */
static int aim_freely(director *d, const descent *s, const gradient *g, double length) {
  int is_whole = aim_plainly(d, s, g, length);
  if (g->may_break) return 0;
  const int is_last_resort = d->planes.room == 0, falls = d->promise > 0 && isfinite(d->promise);
  if (!falls && s->metric.pairs > 0 && (is_whole || is_last_resort) && g->norm > 0) {
    d->is_unsound = 1;
    is_whole = aim_plainly(d, s, g, length);
  }
  return is_last_resort || (!(d->drop > 0) && (g->norm == 0 || (is_whole && !is_obstructed(d, s))));
}

void director_aim(director *d, descent *s, const gradient *g, double length, double roughness) {
  const run *r = s->run;
  d->shaping = d->is_unsound = d->has_whole_root = d->posed_count = 0;
  weigh_planes(d, g, roughness);
  if (aim_freely(d, s, g, length)) {
    for (size_t i = 0; i < r->domain.n; i++) s->direction[i] = d->step[i] * s->shared->scale[i];
    return;
  }
  if (!d->free) make_room(d, r);
  factor_metric(d, s, g, length);
  do solve(d, s, g);
  while (cuts_tighten(&d->cuts, s));
}
