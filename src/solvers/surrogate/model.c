#include "solvers/surrogate/model.h"

#include "host/host.h"
#include "kernels/blas.h"

#include <string.h>

/* The points that are fitted: so many, and so many for each variable. */
#define FEWEST_MEMBERS 7.0
#define MEMBERS_EACH 4.7
/* Under noise there are so many times more, within a limit. */
#define MORE_IF_RANDOM 4.0
#define MOST_IF_RANDOM 100.0
/* None is more than so many radii away. */
#define HORIZON 22.0
/* A cliff is a gap of this factor in the slopes from the centre, above this share of them. */
#define CLIFF 100.0
#define BELOW_CLIFF 0.3

/* Values look noisy if so many nearest points all rise by this multiple of what their distance
   would suggest, and by the share of the median rise; or if the fitted noise is the last share. */
#define NEAREST 3
#define TOO_STEEP 2.0
#define LEAST_RISE 0.3
#define LOUD 0.05

static void check_places(const search *s, const int *places, int count) {
  for (int j = 0; j < count; j++)
    if (places[j] < 0 || places[j] >= s->archive.count)
      host_fail("The saved state is damaged: its surrogate has points that are not there.");
}

void surrogate_model_open(surrogate_model *m, search *s, store *st, int archive_room) {
  m->search = s;
  space_open(&m->space, s, st);
  const size_t n = m->space.n;
  m->usual = (int)(FEWEST_MEMBERS + MEMBERS_EACH * (double)n);
  m->most = (int)fmax(m->usual, fmin(MORE_IF_RANDOM * m->usual, MOST_IF_RANDOM));
  const size_t most = (size_t)m->most + smaller_size((size_t)s->settings.width, LARGEST_BATCH);
  process_open(&m->process, s->domain.machine.kernels, n, most, m->space.is_unordered);
  hyperparameters_open(&m->hyperparameters, st, &m->process);
  warp_open(&m->warp, st, (size_t)m->most);
  store_int(st, "centre", &m->centre, 0, 0, (int)fmax(s->archive.count - 1, 0));
  store_int(st, "count", &m->count, 0, 0, m->most);
  store_int(st, "hazard_count", &m->hazard_count, 0, 0, MOST_HAZARDS);
  store_real(st, "radius", &m->radius, 0);
  store_real(st, "reach", &m->process.reach, 1);
  check_places(s, m->members = store_ints(st, "members", (size_t)m->most), m->count);
  check_places(s, m->hazards = store_ints(st, "hazards", MOST_HAZARDS), m->hazard_count);
  m->axes = host_memory(n * n, sizeof(double));
  m->distances = host_memory((size_t)fmax(archive_room, s->archive.room), sizeof(double));
  m->move = host_memory(n, sizeof(double));
  m->z = host_memory(n, sizeof(double));
  m->work = host_memory(n * n + 5 * n + (size_t)m->most, sizeof(double));
  m->pivots = host_memory(n, sizeof(int));
}

int is_thought_random(const search *s) {
  const settings *set = &s->settings;
  return set->noise != 0 && (s->noise.has_differed || set->has_common_seeds || set->noise > 0);
}

void surrogate_model_begin(surrogate_model *m) {
  space_begin(&m->space);
  m->hyperparameters.is_noisy = is_thought_random(m->search);
  hyperparameters_reset(&m->hyperparameters);
}

static int may_be_answer(const archive *a, int j) { return !isnan(a->violations[j]); }

void centre_on_lowest(surrogate_model *m, int first) {
  const archive *a = &m->search->archive;
  for (int j = first; j < a->count; j++)
    if (may_be_answer(a, j) &&
        (a->values[j] < a->values[m->centre] || !may_be_answer(a, m->centre)))
      m->centre = j;
}

const double *centre_of(const surrogate_model *m) { return archive_point(m->search, m->centre); }

double distance_from_centre(const surrogate_model *m, const double *x) {
  const gaussian_process *p = &m->process;
  space_move(&m->space, centre_of(m), x, m->move);
  process_coordinates(p, m->move, m->z);
  return p->reach * sqrt(p->kernels->dot(m->z, m->z, p->n));
}

void move_at(const surrogate_model *m, const double *z, double *move) {
  const size_t n = m->space.n;
  vector_fill(move, 0, n);
  for (size_t k = 0; k < n; k++)
    for (size_t i = 0; i < n; i++) move[i] += z[k] * m->axes[k * n + i];
}

/* Keeps `list` in the order of distance. */
static void enlist(const surrogate_model *m, int j, int *list, int *count, int most) {
  if (*count == most && m->distances[j] >= m->distances[list[most - 1]]) return;
  int at = *count < most ? (*count)++ : most - 1;
  for (; at > 0 && m->distances[list[at - 1]] > m->distances[j]; at--) list[at] = list[at - 1];
  list[at] = j;
}

static double slope_to(const surrogate_model *m, int j) {
  const double *values = m->search->archive.values;
  return m->distances[j] > 0 ? (values[j] - values[m->centre]) / m->distances[j] : 0;
}

/* No smooth model could fit both sides of a cliff, so points beyond it count as failures. */
static void part_cliffs(surrogate_model *m) {
  double *slopes = m->work, steepest = INFINITY;
  int risen = 0, kept = 0;
  for (int j = 0; j < m->count; j++)
    if (slope_to(m, m->members[j]) > 0) slopes[risen++] = slope_to(m, m->members[j]);
  sort_reals(slopes, (size_t)risen);
  for (int j = risen - 1; j > 0 && j >= BELOW_CLIFF * risen; j--)
    if (slopes[j] > CLIFF * slopes[j - 1]) steepest = slopes[j - 1];
  for (int j = 0; j < m->count; j++) {
    if (slope_to(m, m->members[j]) > steepest)
      enlist(m, m->members[j], m->hazards, &m->hazard_count, MOST_HAZARDS);
    else
      m->members[kept++] = m->members[j];
  }
  m->count = kept;
}

static void choose_members(surrogate_model *m) {
  const archive *a = &m->search->archive;
  double squares = 0;
  m->count = m->hazard_count = m->is_built = 0;
  for (int j = a->count - 1; j >= 0; j--) {
    m->distances[j] = distance_from_centre(m, archive_point(m->search, j));
    if (j == m->centre || !(m->distances[j] < HORIZON * m->radius)) continue;
    if (isfinite(a->values[j]))
      enlist(m, j, m->members, &m->count, is_thought_random(m->search) ? m->most : m->usual);
    else if (m->distances[j] > 0)
      enlist(m, j, m->hazards, &m->hazard_count, MOST_HAZARDS);
  }
  part_cliffs(m);
  for (int j = 0; j < m->count; j++) squares += pow(m->distances[m->members[j]], 2) / m->count;
  m->process.reach = squares > 0 && isfinite(squares) ? sqrt(squares) : 1;
}

static void factor(surrogate_model *m) {
  gaussian_process *p = &m->process;
  const double *values = m->search->archive.values;
  for (int j = 0; j < m->count; j++) {
    space_move(&m->space, centre_of(m), archive_point(m->search, m->members[j]),
               p->moves + (size_t)j * p->n);
    m->warp.logs[j] = values[m->members[j]];
  }
  m->warp.logs[m->count] = values[m->centre];
  warp_measure(&m->warp, (size_t)m->count);
  process_factor(p, (size_t)m->count);
}

static void find_axes(surrogate_model *m) {
  const size_t n = m->space.n;
  memcpy(m->work, m->process.metric, n * n * sizeof(double));
  if (!lapack_invert(m->work, n, m->pivots, m->axes)) vector_fill(m->axes, 0, n * n);
  vector_scale(m->axes, m->process.reach, n * n);
  m->is_built = 1;
}

void surrogate_restore(surrogate_model *m) {
  if (m->is_built) return;
  factor(m);
  warp_apply(&m->warp, &m->process);
  find_axes(m);
}

static int lowest_smoothed(const surrogate_model *m) {
  int lowest = m->centre;
  double least = 0;
  for (int j = 0; j < m->count; j++) {
    const double value = process_smoothed(&m->process, (size_t)j);
    if (!(value < least && may_be_answer(&m->search->archive, m->members[j]))) continue;
    lowest = m->members[j];
    least = value;
  }
  return lowest;
}

void surrogate_fit(surrogate_model *m, int steps) {
  m->hyperparameters.is_noisy = is_thought_random(m->search);
  choose_members(m);
  factor(m);
  warp_learn(&m->warp, &m->process);
  if (m->count > 1) hyperparameters_learn(&m->hyperparameters, steps);
  find_axes(m);
  const int lowest = m->hyperparameters.is_noisy ? lowest_smoothed(m) : m->centre;
  if (lowest == m->centre) return;
  m->centre = lowest;
  choose_members(m);
  surrogate_restore(m);
}

int looks_noisy(const surrogate_model *m) {
  if (m->count < (int)m->space.n + NEAREST) return 0;
  const double distance = m->distances[m->members[NEAREST - 1]] / m->process.reach;
  double least_rise = INFINITY;
  for (int j = 0; j < NEAREST; j++) least_rise = fmin(least_rise, expm1(m->warp.logs[j]));
  return least_rise > fmax(TOO_STEEP * distance, LEAST_RISE) ||
         fitted_noise(m) > LOUD * m->warp.median;
}

double fitted_noise(const surrogate_model *m) {
  const gaussian_process *p = &m->process;
  return sqrt(p->weights[NUGGET] * p->variance) * warp_slope(&m->warp, p);
}
