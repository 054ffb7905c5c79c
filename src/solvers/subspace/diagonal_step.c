/* Seeks the minimum along each steep variable, all from one point, and then searches the line
   toward all those minima. */
#include "numerics/axis_search.h"
#include "probes/groups.h"
#include "solvers/subspace/state.h"

/* A first probe is meant to pass the minimum. It is this multiple of a new variable's usual step,
   or of an old one's last. */
#define OF_USUAL_STEP 2
#define OF_LAST_STEP 0.5
/* A variable is expected to gain again as far as the gains failed to add up, within these shares.
   Visiting it costs about so many evaluations. */
#define LEAST_REGAINED 0.02
#define MOST_REGAINED 0.1
#define VISIT_COST 3
/* Variables are coupled if together they miss the sum of their gains by this share. */
#define COUPLING 0.2
/* As a share of the way to the minima. */
#define SHORTEST_STEP 1e-4

typedef enum { SLOPING, PROBING, SEARCHING } diagonal_phase;

typedef struct {
  int phase;
  /* The first variable of the next batch. */
  int next;
  /* For each steep variable: the side on which it falls, 0 if it is left out; and its search, whose
     steepness is NaN until its slope is known. */
  int *side;
  axis_search *axes;
  /* The usual step of a new variable. */
  double usual;
} diagonal;

static void open_fields(diagonal *d, subspaces *own) {
  store *st = own->search->store;
  const int capacity = own->contest.steep.capacity;
  store_int(st, "diagonal.phase", &d->phase, SLOPING, SLOPING, SEARCHING);
  store_int(st, "diagonal.next", &d->next, 0, 0, capacity);
  store_real(st, "diagonal.usual", &d->usual, 0);
  d->side = store_ints(st, "diagonal.side", (size_t)capacity);
  d->axes = (axis_search *)store_reals(st, "diagonal.axes", (size_t)capacity * AXIS_SEARCH_DOUBLES);
}

/* A variable stops at a kink at zero. */
static double room_of(const search *s, size_t i, int side) {
  const double room = room_to_bound(s, i, side);
  if (!s->batch.sticky[i] || side * s->x[i] >= 0) return room;
  return fmin(room, fabs(s->x[i]) / unit_of(&s->domain, i));
}

static void begin_axis(diagonal *d, const subspaces *own, int k, double slope) {
  const steep_variables *v = &own->contest.steep;
  d->side[k] = slope < 0 ? 1 : -1;
  const double first = v->length[k] > 0 ? OF_LAST_STEP * v->length[k] : OF_USUAL_STEP * d->usual;
  axis_begin(d->axes + k, fabs(slope), fmax(first, own->contest.width),
             room_of(own->search, steep_index(v, k), d->side[k]));
}

static int is_waiting(const diagonal *d, int k) {
  return d->phase == SLOPING ? isnan(d->axes[k].steepness) : d->axes[k].next > 0;
}

static double least_gain_of_probe(const subspaces *own) {
  return fmax(own->contest.pace[SPLITTING], least_gain(own->search, noise_level(own->search)));
}

/* A variable that rests on its kink is dropped, and found again if it grows steep. */
static void remember(const diagonal *d, subspaces *own, double regained) {
  steep_variables *v = &own->contest.steep;
  for (int k = 0; k < v->count; k++) {
    const axis_search *a = d->axes + k;
    if (d->side[k] == 0) continue;
    const int rests = a->steepness == 0 && is_on_zero_kink(own->search, steep_index(v, k));
    v->predicted[k] = rests ? -1 : regained * fmax(a->gain, v->predicted[k]);
    if (a->step == 0) continue;
    v->length[k] = a->step;
    v->flex[k] = a->step / a->steepness;
  }
  steep_prune(v);
}

static stage_outcome finish(diagonal *d, subspaces *own, double gain) {
  const steep_variables *v = &own->contest.steep;
  double predicted = 0, by_new = 0, best_new = 0, logs = 0, moved = 0;
  for (int k = 0; k < v->count; k++) {
    const axis_search *a = d->axes + k;
    predicted += a->gain;
    if (k < v->first_new || a->step == 0) continue;
    by_new += a->gain;
    best_new = fmax(best_new, a->gain);
    logs += log(a->step);
    moved++;
  }
  if (moved > 0) d->usual = exp(logs / moved);
  const double achieved = predicted > 0 ? gain / predicted : 0, miss = fabs(achieved - 1);
  remember(d, own, clamp(miss, LEAST_REGAINED, MOST_REGAINED));
  search_end_iteration(own->search);
  contest_note_step(own, fmax(achieved * by_new, best_new), miss >= COUPLING);
  return DONE;
}

static stage_outcome begin_line(diagonal *d, subspaces *own) {
  double slope = 0;
  for (int k = 0; k < own->contest.steep.count; k++)
    slope -= d->axes[k].steepness * d->axes[k].step;
  if (!(slope < 0)) return finish(d, own, 0);
  line_begin(&own->line, own->search, (line_request){slope, 1, SHORTEST_STEP, 0, 0});
  d->phase = SEARCHING;
  return GOING;
}

/* Moves on to the next variable that waits for a probe, going round until none does. */
static stage_outcome advance(diagonal *d, subspaces *own) {
  const int count = own->contest.steep.count;
  for (int tried = 0; tried < count; tried++, d->next++)
    if (is_waiting(d, d->next %= count)) return GOING;
  if (d->phase == PROBING) return begin_line(d, own);
  d->phase = PROBING;
  d->next = 0;
  return advance(d, own);
}

static int begin(diagonal *d, subspaces *own, int how) {
  const steep_variables *v = &own->contest.steep;
  (void)how;
  if (d->usual == 0) d->usual = FIRST_STEP * own->search->typical_size;
  for (int k = 0; k < v->count; k++) {
    const int is_new = k >= v->first_new;
    const int visits = is_new || v->predicted[k] >= VISIT_COST * own->contest.pace[SPLITTING];
    d->side[k] = visits;
    d->axes[k] = (axis_search){.steepness = visits ? NAN : 0};
    if (is_new && !isnan(v->slope[k])) begin_axis(d, own, k, v->slope[k]);
  }
  d->phase = SLOPING;
  d->next = 0;
  return advance(d, own);
}

static void propose_line(const diagonal *d, subspaces *own) {
  search *s = own->search;
  const steep_variables *v = &own->contest.steep;
  double *direction = batch_line(&s->batch);
  vector_fill(direction, 0, s->domain.n);
  for (int k = 0; k < v->count; k++) {
    const size_t i = steep_index(v, k);
    direction[i] = d->side[k] * d->axes[k].step * unit_of(&s->domain, i);
  }
  line_propose(&own->line, s);
  s->batch.sticks = 1;
}

static void propose(const diagonal *d, subspaces *own) {
  search *s = own->search;
  batch *b = &s->batch;
  const steep_variables *v = &own->contest.steep;
  if (d->phase == SEARCHING) {
    propose_line(d, own);
    return;
  }
  groups_begin(b, 1);
  b->moved = 0;
  for (int k = d->next; k < v->count && b->directions < groups_room(s, 1); k++) {
    if (!is_waiting(d, k)) continue;
    *groups_add(b) = v->members[k];
    if (d->phase == SLOPING)
      add_variable_probes(s, steep_index(v, k), own->contest.width, s->noise.reach > 0);
    else
      batch_add(b, b->directions - 1, d->side[k] * d->axes[k].next);
  }
}

static stage_outcome take_line(diagonal *d, subspaces *own) {
  if (!line_take(&own->line, own->search)) return GOING;
  if (own->line.best.t > 0) line_move(&own->line, own->search);
  return finish(d, own, own->line.origin_value - own->search->value);
}

static int take(diagonal *d, subspaces *own) {
  search *s = own->search;
  const steep_variables *v = &own->contest.steep;
  if (d->phase == SEARCHING) return take_line(d, own);
  for (int j = 0; j < s->batch.count && d->next < v->count; d->next++) {
    const int k = d->next;
    if (!is_waiting(d, k)) continue;
    if (d->phase == SLOPING)
      begin_axis(d, own, k, read_variable_probes(s, steep_index(v, k), &j, 0).slope);
    else
      axis_take(d->axes + k, s->value - s->batch.values[j++], least_gain_of_probe(own));
  }
  return advance(d, own);
}

DEFINE_STAGE(diagonal_step, STAGE_DIAGONAL_STEP, diagonal, open_fields, begin, propose, take,
             go_on_at_once);
