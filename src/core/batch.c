#include "core/batch.h"

#include "host/host.h"

#include <limits.h>

/* Enough for the fixed patterns of probes, such as the table that measures noise. */
#define FEWEST_PROBES 16
/* Doubles that a population's directions may fill, and more if there are workers to share them. */
#define POPULATION 65536
#define SHARED_POPULATION 4e6

/* A probe that is left with less than this share of its move before a bound is as good as on it. */
#define CLEARANCE 1e-9

static int largest(int a, int b) { return a > b ? a : b; }

static int drawn_columns(const settings *set) {
  if (set->method == METHOD_QUASI_NEWTON || set->directions == HASHED) return 1;
  return set->method == METHOD_SUBSPACE && set->dim < set->samples ? set->dim : set->samples;
}

static int searched_columns(const domain *d, const settings *set, int probes) {
  if (set->method != METHOD_AUTO && set->method != METHOD_QUASI_NEWTON) return 1;
  const double affordable = (set->width > 1 ? SHARED_POPULATION : POPULATION) / (double)d->n;
  const int population =
      (int)clamp(affordable, 1, fmin(probes, largest(set->width, FEWEST_PROBES)));
  return largest(population, d->n <= LARGEST_FULL_BASIS ? (int)d->n : 1);
}

static size_t member_capacity(const domain *d, const settings *set) {
  const size_t hashed = set->directions == HASHED ? d->n + (size_t)set->samples : 0;
  return hashed + (size_t)set->block + FEWEST_PROBES;
}

static void check_room(const batch *b, int columns, size_t members, size_t mix) {
  const size_t directions = (size_t)b->directions;
  const int fits = batch_is_sparse(b)
                       ? directions * (size_t)b->span <= members
                       : b->columns <= columns &&
                             (b->basis != BASIS_MIXED || directions * (size_t)b->columns <= mix);
  if (!fits || b->done > b->count) host_fail("The saved state is damaged: its probes do not fit.");
}

void batch_open(batch *b, store *s, const domain *d, const settings *set, const double *base) {
  const int probes =
      largest(largest(3 * set->samples + 1, 2 * set->block), largest(set->width, FEWEST_PROBES));
  b->kept_columns = searched_columns(d, set, probes);
  const int columns = b->most_columns = largest(drawn_columns(set), b->kept_columns);
  const size_t members = member_capacity(d, set);
  const int mixes = set->method == METHOD_SUBSPACE && set->directions != HASHED;
  const size_t mix = mixes ? (size_t)columns * (size_t)set->samples : 0;
  b->most_probes = probes;
  b->domain = d;
  b->base = base;
  store_int(s, "batch.basis", &b->basis, BASIS_DENSE, BASIS_DENSE, BASIS_POINTS);
  store_int(s, "batch.columns", &b->columns, 0, 0, probes);
  store_int(s, "batch.directions", &b->directions, 0, 0, probes);
  store_int(s, "batch.span", &b->span, 0, 0, INT_MAX);
  store_int(s, "batch.count", &b->count, 0, 0, probes);
  store_int(s, "batch.done", &b->done, 0, 0, probes);
  store_int(s, "batch.estimate", &b->estimate, NONE, NONE, probes - 1);
  store_flag(s, "batch.in_subspace", &b->in_subspace);
  store_flag(s, "batch.sticks", &b->sticks);
  store_flag(s, "batch.may_break", &b->may_break);
  store_flag(s, "batch.is_vetted", &b->is_vetted);
  store_flag(s, "batch.is_tallied", &b->is_tallied);
  store_flag(s, "batch.is_repeat", &b->is_repeat);
  store_real(s, "batch.repair_cost", &b->repair_cost, 0);
  store_real(s, "batch.serial", &b->serial, 0);
  store_real(s, "batch.moved", &b->moved, NAN);
  check_room(b, columns, members, mix);
  batch_mark(b);
  batch_settle(b);
  b->dense = store_buffer(s, "batch.dense", d->n * (size_t)columns, &b->dense_used);
  b->mix = store_buffer(s, "batch.mix", mix, &b->mix_used);
  b->members = store_ints(s, "batch.members", members);
  b->radius = store_reals(s, "batch.radius", (size_t)probes);
  b->direction = store_ints(s, "batch.direction", (size_t)probes);
  b->scale = store_reals(s, "batch.scale", (size_t)probes);
  b->values = store_reals(s, "batch.values", (size_t)probes);
  b->seeds = set->has_common_seeds ? store_ints(s, "batch.seeds", (size_t)probes) : NULL;
  if (store_saved_length(s, "batch.sticky") > 0) batch_allow_sticking(b, s);
  batch_check(b);
}

void batch_allow_sticking(batch *b, store *s) {
  if (!b->sticky) b->sticky = store_ints(s, "batch.sticky", b->domain->n);
}

batch batch_of_points(const domain *d, double *points, int count, int probes) {
  batch b = {.domain = d, .basis = BASIS_POINTS, .columns = count, .directions = count};
  b.dense = points;
  b.base = host_memory(d->n, sizeof(double));
  b.radius = host_memory((size_t)count, sizeof(double));
  b.direction = host_memory((size_t)probes, sizeof(int));
  b.scale = host_memory((size_t)probes, sizeof(double));
  return b;
}

void batch_check(const batch *b) {
  int sound = b->basis == BASIS_MIXED || b->columns == b->directions;
  for (int j = 0; j < b->count; j++)
    sound &= b->direction[j] >= NONE && b->direction[j] < b->directions;
  const size_t members = batch_is_sparse(b) ? (size_t)b->directions * (size_t)b->span : 0;
  for (size_t k = 0; k < members; k++) sound &= fabs((double)b->members[k]) <= (double)b->domain->n;
  if (!sound) host_fail("The saved state is damaged: a probe points outside the problem.");
}

void batch_mark(batch *b) {
  b->marked = (basis_shape){b->basis, b->columns, b->directions, b->span};
}

void batch_rewind(batch *b) {
  batch_clear(b);
  b->basis = b->marked.basis;
  b->columns = b->marked.columns;
  b->directions = b->marked.directions;
  b->span = b->marked.span;
}

void batch_settle(batch *b) {
  const int columns = batch_is_sparse(b) ? 0 : b->columns;
  b->dense_used = b->domain->n * (size_t)largest(columns, b->kept_columns);
  b->mix_used = b->basis == BASIS_MIXED ? (size_t)columns * (size_t)b->directions : 0;
}

void batch_clear(batch *b) {
  b->count = b->done = b->in_subspace = b->sticks = b->may_break = b->is_tallied = b->sharing = 0;
  b->repair_cost = b->first_seed = b->is_vetted = b->is_repeat = 0;
  b->estimate = NONE;
  b->moved = NAN;
}

int batch_add(batch *b, int direction, double scale) {
  b->direction[b->count] = direction;
  b->scale[b->count] = scale;
  return b->count++;
}

double *batch_line(batch *b) {
  b->basis = BASIS_DENSE;
  b->columns = b->directions = 1;
  return b->dense;
}

static const double *column(const batch *b, int k) { return b->dense + (size_t)k * b->domain->n; }

typedef struct {
  const batch *batch;
  const int *members;
  double t, *x;
} scatter;

static double scatter_block(const void *context, size_t begin, size_t end) {
  const scatter s = *(const scatter *)context;
  for (size_t k = begin; k < end; k++)
    if (s.members[k]) s.x[member_index(s.members[k])] += s.t * member_weight(s.batch, s.members[k]);
  return 0;
}

void batch_move(const batch *b, int direction, double t, double *x) {
  const machine *m = &b->domain->machine;
  if (batch_is_sparse(b)) {
    const scatter s = {b, batch_members(b, direction), t, x};
    sum_blocks(m, (size_t)b->span, 1024, 4, scatter_block, &s);
  } else if (b->basis == BASIS_DENSE) {
    vector_step(m, x, x, t, column(b, direction), b->domain->n);
  } else {
    const double *mix = b->mix + (size_t)direction * (size_t)b->columns;
    for (int k = 0; k < b->columns; k++)
      vector_step(m, x, x, t * mix[k], column(b, k), b->domain->n);
  }
}

double batch_dot(const batch *b, int direction, const double *v) {
  const machine *m = &b->domain->machine;
  if (b->basis == BASIS_DENSE) return vector_dot(m, column(b, direction), v, b->domain->n);
  double sum = 0;
  if (b->basis == BASIS_MIXED) {
    const double *mix = b->mix + (size_t)direction * (size_t)b->columns;
    for (int k = 0; k < b->columns; k++)
      sum += mix[k] * vector_dot(m, column(b, k), v, b->domain->n);
    return sum;
  }
  const int *members = batch_members(b, direction);
  for (int k = 0; k < b->span; k++)
    if (members[k]) sum += member_weight(b, members[k]) * v[member_index(members[k])];
  return sum;
}

void clamp_to_box(const domain *d, double *x) {
  if (!d->lower) return;
  for (size_t i = 0; i < d->n; i++) x[i] = clamp(x[i], d->lower[i], d->upper[i]);
}

static void free_point(const batch *b, int direction, double t, double *out) {
  const domain *d = b->domain;
  if (direction != NONE && b->basis == BASIS_DENSE) {
    vector_step(&d->machine, out, b->base, t, column(b, direction), d->n);
    return;
  }
  if (out != b->base) vector_copy(&d->machine, out, b->base, d->n);
  if (direction != NONE) batch_move(b, direction, t, out);
}

static void sticky_point(const batch *b, double t, double *out) {
  for (size_t i = 0; i < b->domain->n; i++) {
    const double from = b->base[i], to = from + t * b->dense[i];
    out[i] = b->sticky[i] && from != 0 && (from < 0) != (to < 0) ? 0 : to;
  }
}

void batch_point_at(const batch *b, int direction, double t, double *out) {
  const domain *d = b->domain;
  if (b->basis == BASIS_POINTS && direction != NONE) {
    vector_copy(&d->machine, out, column(b, direction), d->n);
    return;
  }
  if (b->sticks && b->sticky && direction != NONE)
    sticky_point(b, t, out);
  else
    free_point(b, direction, t, out);
  clamp_to_box(d, out);
  for (size_t k = 0; k < d->whole.count; k++)
    out[d->whole.index[k]] = round(out[d->whole.index[k]]) + 0.0;
}

void batch_point(const batch *b, int probe, double *out) {
  batch_point_at(b, b->direction[probe], b->scale[probe], out);
}

/* Along a subspace, a value is found from the base's and a change, which cancel where a variable
   arrives at its bound. Rounding could then show the objective what lies beyond. */
static int within(const batch *b, size_t i, double x) {
  const double margin = CLEARANCE * fabs(x - b->base[i]);
  return x - b->domain->lower[i] >= margin && b->domain->upper[i] - x >= margin;
}

static int probe_inside(const batch *b, int direction, double t, double *scratch) {
  const domain *d = b->domain;
  int inside = 1;
  if (batch_is_sparse(b)) {
    const int *members = batch_members(b, direction);
    for (int k = 0; k < b->span && inside; k++) {
      if (!members[k]) continue;
      const size_t i = member_index(members[k]);
      inside = within(b, i, b->base[i] + t * member_weight(b, members[k]));
    }
    return inside;
  }
  free_point(b, direction, t, scratch);
  for (size_t i = 0; i < d->n && inside; i++) inside = within(b, i, scratch[i]);
  return inside;
}

int batch_inside(const batch *b, double *scratch) {
  for (int j = 0; b->domain->lower && j < b->count; j++)
    if (b->direction[j] != NONE && !probe_inside(b, b->direction[j], b->scale[j], scratch))
      return 0;
  return 1;
}
