#include "solvers/gauss_newton/jacobian.h"

#include "search/linearised.h"
#include "search/progress.h"
#include "search/scales.h"

#include <float.h>
#include <string.h>

/* A difference is faint if it changes the residuals by less than this many roundings, and is then
   widened to change them by the second number. */
#define FAINT 1e4
#define CLEAR 1e7
/* A wide one is to change them by so many times the blur. */
#define CLEAR_OF_BLUR 20
/* A square random matrix is all but singular, so a subspace has this many columns for each
   residual, and a few more. It is used only if it saves this share of the probes. */
#define COLUMNS_FOR_A_ROW 1.25
#define SPARE_COLUMNS 4
#define LEAST_SAVING 0.5
#define ALWAYS_WHOLE 32
/* Doubles that the matrix may fill, and so its triangle. */
#define ROOM 1e7

static int affordable_columns(const search *s, double free) {
  const double rows = s->residuals.length, enough = COLUMNS_FOR_A_ROW * rows + SPARE_COLUMNS;
  const int saves =
      free > ALWAYS_WHOLE && enough < (1 - LEAST_SAVING) * free && !has_many_constraints(s);
  return (int)clamp(fmin(ROOM / rows, sqrt(ROOM)), 1, saves ? enough : free);
}

void jacobian_open(jacobian *j, search *s) {
  store *st = s->store;
  const int free = (int)free_count(&s->domain);
  j->kernels = s->domain.machine.kernels;
  j->rows = (size_t)s->residuals.length;
  j->columns = affordable_columns(s, free);
  j->is_whole = j->columns == free;
  j->constraint_rows = j->is_whole ? dense_rows(s, (size_t)free) : 0;
  deck_open(&j->deck, s, "jacobian.members", "jacobian.count");
  store_int(st, "jacobian.known", &j->known, 0, 0, j->columns);
  store_int(st, "jacobian.held", &j->held, 0, 0, j->columns);
  store_flag(st, "jacobian.is_retrying", &j->is_retrying);
  store_real(st, "jacobian.blur", &j->blur, 0);
  j->residuals = store_reals(st, "jacobian.residuals", j->rows);
  j->matrix = store_reals(st, "jacobian.matrix", j->rows * (size_t)j->columns);
  j->size = store_reals(st, "jacobian.size", (size_t)j->columns);
  j->least_size = store_reals(st, "jacobian.least_size", (size_t)j->columns);
  if (!j->is_whole && j->deck.count == free) return;
  j->deck.count = 0;
  for (size_t i = 0; i < s->domain.n; i++)
    if (unit_of(&s->domain, i) > 0) j->deck.members[j->deck.count++] = (int)i + 1;
}

void jacobian_begin(jacobian *j) { j->known = j->is_retrying = 0; }

void jacobian_note_blur(jacobian *j) {
  j->blur = INFINITY;
  for (int k = 0; k < j->known; k++)
    j->blur = fmin(j->blur, jacobian_norm(j, k) * JACOBIAN_WIDTH * j->size[k]);
  if (!isfinite(j->blur)) j->blur = 0;
}

static group column_group(const jacobian *j, int k) { return deck_part(&j->deck, k, j->columns); }

/* +1 if the variable can only rise, -1 if it can only fall, and otherwise 0. */
static int inward_side(const search *s, size_t i) {
  return (s->x[i] <= lower_of(&s->domain, i)) - (s->x[i] >= upper_of(&s->domain, i));
}

/* Variables on a bound go last and face inward, so that the other groups are free both ways. */
static void deal(jacobian *j, search *s) {
  int *members = j->deck.members;
  deck_deal(&j->deck, s, (int)fmin(j->columns, s->settings.block), NULL);
  for (int k = j->deck.count - 1, last = k; k >= 0; k--) {
    const size_t i = member_index(members[k]);
    if (inward_side(s, i) == 0) continue;
    members[k] = members[last];
    members[last--] = inward_side(s, i) * (int)(i + 1);
  }
}

void jacobian_limits(const jacobian *j, const search *s, int k, double *lower, double *upper) {
  const domain *d = &s->domain;
  const group g = column_group(j, k);
  const size_t i = member_index(j->deck.members[g.first + g.size - 1]);
  *lower = j->is_whole         ? (lower_of(d, i) - s->x[i]) / unit_of(d, i)
           : inward_side(s, i) ? 0
                               : -INFINITY;
  *upper = j->is_whole ? (upper_of(d, i) - s->x[i]) / unit_of(d, i) : INFINITY;
  if (j->held == k + 1) *lower = *upper = 0;
}

static double mean_size(const jacobian *j, const search *s, group g) {
  double sum = 0;
  for (int k = g.first; k < g.first + g.size; k++) {
    const size_t i = member_index(j->deck.members[k]);
    sum += fabs(s->x[i]) / unit_of(&s->domain, i);
  }
  return sum / g.size;
}

static double size_of(const jacobian *j, const search *s, group g) {
  const size_t i = member_index(j->deck.members[g.first]);
  const double size = mean_size(j, s, g), unit = unit_of(&s->domain, i);
  if (j->is_whole) return (size > 0 ? size_at(s, i, s->x[i]) : first_size(s, i)) / unit;
  return size > 0 ? fmax(size, OF_FIRST_SIZE * s->typical_size) : s->typical_size;
}

static double width_of(const jacobian *j, const search *s, int k, double least) {
  const double width = fmax(JACOBIAN_WIDTH, least) * j->size[k];
  double lower, upper;
  jacobian_limits(j, s, k, &lower, &upper);
  const int rises = (upper >= width || upper >= -lower) != (j->is_retrying && k == j->known);
  return rises ? fmin(width, upper) : fmax(-width, lower);
}

void jacobian_propose(jacobian *j, search *s, int last, double least_width) {
  batch *b = &s->batch;
  if (!j->is_whole && j->known == 0 && !j->is_retrying) deal(j, s);
  const int span = (j->deck.count + j->columns - 1) / j->columns;
  const int room = j->is_retrying ? 1 : (int)fmin(groups_room(s, span), s->residuals.slots);
  if (j->constraint_rows > 0) feasibility_linearise(&s->feasibility, NULL, s->calls);
  groups_begin(b, span);
  b->may_break = j->constraint_rows > 0;
  for (int k = j->known; k < last && b->count < room; k++) {
    const group g = column_group(j, k);
    j->size[k] = fmax(size_of(j, s, g), j->least_size[k]);
    memcpy(groups_add(b), j->deck.members + g.first, (size_t)g.size * sizeof(int));
    batch_add(b, b->directions - 1, width_of(j, s, k, least_width));
  }
}

/* The size that column k needs for a difference that has made this change to be clear; or 0. A
   variable that is all but zero may only seem to be small, and its slopes would be rounding. One
   that noise hides grows only once, since it may have no effect at all. */
static double size_to_be_clear(const jacobian *j, const search *s, int k, double change) {
  const double wanted = CLEAR_OF_BLUR * j->blur, size = j->size[k];
  if (2 * change < wanted && j->least_size[k] == 0) return size * wanted / fmax(change, j->blur);
  if (!(size < TRACE * s->typical_size)) return 0;
  const double rounding = DBL_EPSILON * scaled_distance(j->residuals, NULL, NULL, j->rows);
  if (!(change < FAINT * rounding)) return 0;
  return fmin(size * CLEAR * rounding / change, OF_FIRST_SIZE * s->typical_size);
}

/* Returns the first of these probes that has to be made again, and wider. */
static int widen_faint(const jacobian *j, const search *s, int probes) {
  const batch *b = &s->batch;
  int first = probes;
  for (int probe = probes - 1; probe >= 0 && j->is_whole; probe--) {
    const int k = j->known + probe;
    const int may_be_faint = j->blur > 0 || j->size[k] < TRACE * s->typical_size;
    if (!(may_be_faint && isfinite(b->values[probe]) && b->scale[probe] != 0)) continue;
    const double *moved = residuals_of(&s->residuals, probe);
    const double size =
        size_to_be_clear(j, s, k, scaled_distance(moved, j->residuals, NULL, j->rows));
    if (size == 0) continue;
    j->least_size[k] = size;
    first = probe;
  }
  return first;
}

/* A column that is not finite on either side is left at zero. */
void jacobian_take(jacobian *j, const search *s) {
  const batch *b = &s->batch;
  const int probes = (int)fmin(fmin(b->count, s->residuals.slots), j->columns - j->known);
  const int sound = widen_faint(j, s, probes);
  for (int probe = 0; probe < sound; probe++) {
    const double *moved = residuals_of(&s->residuals, probe), width = b->scale[probe];
    const int is_usable = isfinite(b->values[probe]) && width != 0;
    j->is_retrying = !is_usable && j->held != j->known + 1 && !j->is_retrying;
    if (j->is_retrying) return;
    double *column = jacobian_column(j, j->known++);
    for (size_t i = 0; i < j->rows; i++)
      column[i] = is_usable ? (moved[i] - j->residuals[i]) / width : 0;
  }
}

double jacobian_norm(const jacobian *j, int k) {
  return sqrt(j->kernels->dot(jacobian_column(j, k), jacobian_column(j, k), j->rows));
}

int jacobian_sees_zero(const jacobian *j, const search *s) {
  double leverage = 0;
  for (int k = 0; k < j->known; k++)
    leverage = hypot(leverage, jacobian_norm(j, k) * mean_size(j, s, column_group(j, k)));
  const double size = scaled_distance(j->residuals, NULL, NULL, j->rows);
  return size <= rounding_of(leverage) && isfinite(leverage);
}

void jacobian_expand(const jacobian *j, const search *s, const double *step, double *move) {
  vector_fill(move, 0, s->domain.n);
  for (int k = 0; k < j->known; k++) {
    const group g = column_group(j, k);
    for (int at = g.first; at < g.first + g.size; at++) {
      const int member = j->deck.members[at];
      const size_t i = member_index(member);
      move[i] = move_within_box(s, i, (member > 0 ? step[k] : -step[k]) * unit_of(&s->domain, i));
    }
  }
}
