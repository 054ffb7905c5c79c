#include "solvers/surrogate/acquisition.h"

#include "host/host.h"
#include "search/linearised.h"

#include <string.h>

/* Random points that are scored, the nearest of them in radii, and how many are then improved. */
#define DRAWS 12
#define NEAREST_DRAW 0.12
#define CLIMBS 2
/* A climb takes so many steps at most, and ends at one that promises less than this share of the
   improvement. The first is this share of the way from the centre, and none is over so many radii.
   One that fails is cut back by at most the factor. */
#define MOST_STEPS 20
#define NEGLIGIBLE 0.003
#define FIRST_CLIMB 0.3
#define LONGEST_CLIMB 3.0
#define SHARPEST_CUT 0.1
#define NEIGHBOUR_PASSES 2
/* A variable with more levels than this has so many tried at a time. */
#define MOST_LEVELS 32
/* Points that are tried against the constraints for each that is wanted. */
#define MOST_OFFERS 6

void acquisition_open(acquisition *a, surrogate_model *m) {
  const search *s = m->search;
  const size_t n = m->space.n, most = DRAWS + CLIMBS;
  a->model = m;
  criterion_open(&a->criterion, m);
  polyhedron_open(&a->region, &s->domain.machine, n, 2 * n + dense_rows(s, n));
  a->candidates = host_memory(most * s->domain.n, sizeof(double));
  a->scores = host_memory(most, sizeof(double));
  a->slopes = host_memory(s->domain.n, sizeof(double));
  double **const vectors[] = {&a->z,     &a->rounded,        &a->gradient,
                              &a->trial, &a->trial_gradient, &a->move};
  for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
    *vectors[v] = host_memory(n, sizeof(double));
}

static double dot(const acquisition *a, const double *u, const double *v) {
  double sum = 0;
  for (size_t k = 0; k < a->model->space.n; k++) sum += u[k] * v[k];
  return sum;
}

static void take_in_hand(const acquisition *a, const double *x) {
  space_move(&a->model->space, centre_of(a->model), x, a->rounded);
  process_coordinates(&a->model->process, a->rounded, a->z);
}

static double score(const acquisition *a, const double *z, double *gradient) {
  return criterion_score(&a->criterion, z, a->rounded, gradient);
}

/* Poses the row whose normal, in the user's units, is in `slopes`. */
static void pose_row(acquisition *a, double limit, int is_equality) {
  const surrogate_model *m = a->model;
  const space *v = &m->space;
  for (size_t k = 0; k < v->n; k++)
    a->move[k] = v->is_unordered[k] ? 0 : a->slopes[v->index[k]] * space_slope(v, centre_of(m), k);
  for (size_t k = 0; k < v->n; k++)
    polyhedron_next(&a->region)[k] = dot(a, a->move, m->axes + k * v->n);
  polyhedron_add(&a->region, limit, is_equality);
}

static void pose_constraints(acquisition *a) {
  const search *s = a->model->search;
  const constraints *c = s->feasibility.constraints;
  for (size_t i = 0; i < constraint_count(c); i++) {
    for (int side = -1; side <= 1; side += 2) {
      if (!has_side(c, i, side)) continue;
      const int is_equality = c->lower[i] == c->upper[i];
      vector_fill(a->slopes, 0, s->domain.n);
      row_add(linearised_row(s, i), side, a->slopes);
      pose_row(a, is_equality ? 0 : slack_of(s, i, side), is_equality);
    }
  }
}

/* Unless `held` is NULL, the whole numbers keep these moves. */
static void pose_region(acquisition *a, const double *held) {
  const surrogate_model *m = a->model;
  const space *v = &m->space;
  polyhedron_begin(&a->region, v->n);
  for (size_t i = 0; i < v->n; i++) {
    const int is_held = held && i < v->whole_count;
    for (int side = is_held ? 1 : -1; side <= 1 && !v->is_unordered[i]; side += 2) {
      for (size_t k = 0; k < v->n; k++)
        polyhedron_next(&a->region)[k] = side * m->axes[k * v->n + i];
      polyhedron_add(&a->region, is_held ? held[i] : side * space_room(v, centre_of(m), i, side),
                     is_held);
    }
  }
  if (dense_rows(m->search, v->n) > 0) pose_constraints(a);
}

static void confine(acquisition *a, double *z) {
  polyhedron_rewind(&a->region);
  polyhedron_project(&a->region, z);
}

/* Projected gradient steps from `z`, with the lengths of Barzilai and Borwein (1988). */
static void climb(acquisition *a) {
  const size_t n = a->model->space.n;
  const double radius = a->criterion.radius;
  double value = score(a, a->z, a->gradient);
  double length =
      FIRST_CLIMB * fmin(radius, sqrt(dot(a, a->z, a->z))) / sqrt(dot(a, a->gradient, a->gradient));
  for (int step = 0; step < MOST_STEPS && isfinite(length) && isfinite(value); step++) {
    for (size_t k = 0; k < n; k++) a->trial[k] = a->z[k] + length * a->gradient[k];
    confine(a, a->trial);
    for (size_t k = 0; k < n; k++) a->move[k] = a->trial[k] - a->z[k];
    const double promised = dot(a, a->move, a->gradient);
    if (!(promised > NEGLIGIBLE)) return;
    const double tried = score(a, a->trial, a->trial_gradient);
    if (!(tried > value)) {
      length *= fmax(promised / (2 * (promised + value - tried)), SHARPEST_CUT);
      continue;
    }
    const double bend = promised - dot(a, a->move, a->trial_gradient);
    value = tried;
    memcpy(a->z, a->trial, n * sizeof(double));
    memcpy(a->gradient, a->trial_gradient, n * sizeof(double));
    length = fmin(bend > 0 ? dot(a, a->move, a->move) / bend : LONGEST_CLIMB * length,
                  LONGEST_CLIMB * radius / sqrt(dot(a, a->gradient, a->gradient)));
  }
}

static double *candidate(const acquisition *a, int j) {
  return a->candidates + (size_t)j * a->model->search->domain.n;
}

/* Makes the next candidate the allowed point that is nearest to `z`, and returns it. */
static double *round_off(const acquisition *a) {
  const space *v = &a->model->space;
  move_at(a->model, a->z, a->move);
  for (size_t k = 0; k < v->n; k++)
    if (v->is_unordered[k]) a->move[k] = a->rounded[k];
  space_point(v, centre_of(a->model), a->move, candidate(a, a->count));
  return candidate(a, a->count);
}

/* Real numbers all but never meet a point again, and are checked only when they are offered. */
static double score_if_new(const acquisition *a, const double *x) {
  if (a->model->space.whole_count > 0 && !isnan(archived_value(a->model->search, x)))
    return -INFINITY;
  take_in_hand(a, x);
  return score(a, a->z, NULL);
}

static void keep_candidate(acquisition *a) {
  a->scores[a->count] = score_if_new(a, candidate(a, a->count));
  a->count++;
}

static double uniform(acquisition *a) { return scrambled_share(a->key++); }

static void draw_candidate(acquisition *a) {
  const space *v = &a->model->space;
  const double *centre = centre_of(a->model);
  const double length =
      a->criterion.radius * pow(NEAREST_DRAW, uniform(a)) * sqrt(3 / (double)v->n);
  for (size_t k = 0; k < v->n; k++) {
    const int changes = v->is_unordered[k] && uniform(a) * (double)v->n < 1;
    a->rounded[k] = changes ? space_value_at(v, k, uniform(a)) - centre[v->index[k]] : 0;
    a->z[k] = length * (2 * uniform(a) - 1);
  }
  confine(a, a->z);
  round_off(a);
  keep_candidate(a);
}

/* Moves whole number k of x to the best of the values beside it, or of its levels. Returns that
   one's score, given the present one. */
static double try_neighbours(acquisition *a, double *x, size_t k, double best) {
  const space *v = &a->model->space;
  double *own = x + v->index[k], kept = *own;
  const double from = kept, levels = v->upper[k] - v->lower[k] + 1;
  const int count = v->is_unordered[k] ? (int)fmin(levels, MOST_LEVELS) : 2;
  for (int j = 0; j < count; j++) {
    *own = v->is_unordered[k] ? space_value_at(v, k, (j + uniform(a)) / count)
                              : clamp(from + 2 * j - 1, v->lower[k], v->upper[k]);
    const double value = *own == from ? -INFINITY : score_if_new(a, x);
    if (value > best) kept = *own;
    best = fmax(best, value);
  }
  *own = kept;
  return best;
}

static void walk_neighbours(acquisition *a, double *x) {
  double best = score_if_new(a, x);
  for (int pass = 0; pass < NEIGHBOUR_PASSES; pass++) {
    const double before = best;
    for (size_t k = 0; k < a->model->space.whole_count; k++) best = try_neighbours(a, x, k, best);
    if (best == before) return;
  }
}

/* Whole numbers climb as if they were real. Once they are rounded, the others climb again. */
static void improve_candidate(acquisition *a, int j) {
  const space *v = &a->model->space;
  take_in_hand(a, candidate(a, j));
  climb(a);
  double *x = round_off(a);
  if (v->whole_count > 0 && !a->model->search->feasibility.constraints) walk_neighbours(a, x);
  if (v->whole_count > 0 && v->whole_count < v->n) {
    take_in_hand(a, x);
    pose_region(a, a->rounded);
    confine(a, a->z);
    climb(a);
    round_off(a);
    pose_region(a, NULL);
  }
  keep_candidate(a);
}

/* NONE if all that are left have no score. */
static int best_candidate(const acquisition *a, int count) {
  int best = NONE;
  for (int j = 0; j < count; j++)
    if (a->scores[j] > (best == NONE ? -INFINITY : a->scores[best])) best = j;
  return best;
}

/* Returns whether one has gone into the batch. */
static int choose_point(acquisition *a) {
  search *s = a->model->search;
  a->count = 0;
  while (a->count < DRAWS) draw_candidate(a);
  for (int k = 0; k < CLIMBS; k++) {
    const int j = best_candidate(a, DRAWS);
    improve_candidate(a, j == NONE ? k : j);
    if (j != NONE && a->scores[a->count - 1] > a->scores[j]) a->scores[j] = -INFINITY;
  }
  for (int k = 0, j; k < MOST_OFFERS && (j = best_candidate(a, a->count)) != NONE; k++) {
    memcpy(next_new_point(s), candidate(a, j), s->domain.n * sizeof(double));
    if (offer_new_point(s)) return 1;
    a->scores[j] = -INFINITY;
  }
  return 0;
}

double acquisition_propose(acquisition *a, int wanted) {
  search *s = a->model->search;
  const batch *b = &s->batch;
  double expected = 0;
  if (s->feasibility.constraints && s->feasibility.is_due)
    feasibility_linearise(&s->feasibility, NULL, s->calls);
  a->key = generator_key(&s->generator);
  surrogate_restore(a->model);
  criterion_begin(&a->criterion);
  pose_region(a, NULL);
  while (choose_point(a)) {
    take_in_hand(a, next_new_point(s) - s->domain.n);
    if (b->count == 1) expected = expected_gain(&a->criterion, a->z, a->rounded);
    if (b->count == wanted) break;
    criterion_believe(&a->criterion, a->z, a->rounded);
    machine_poll(&s->domain.machine);
  }
  return expected;
}
