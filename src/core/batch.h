/* A batch of probes: probe j is base + scale[j] * (direction number direction[j]), held in the box.
   A method describes one, the gate fills in the values, and the method reads them back. */
#ifndef ZOSUB_BATCH_H
#define ZOSUB_BATCH_H

#include "core/problem.h"
#include "host/store.h"

/* Doubles that the probes' residuals may fill, and their repaired points, unless a cluster needs
   more to be kept busy. */
#define PROBE_ROOM 1e6
/* The direction of a probe at the base itself, and the index of no probe. */
#define NONE (-1)

/* The most variables for which a batch has room for n dense directions. */
#define LARGEST_FULL_BASIS 128

typedef enum {
  /* Direction k is column k of `dense`. */
  BASIS_DENSE,
  /* Direction k is `dense` times column k of `mix`: more directions than the subspace has. */
  BASIS_MIXED,
  /* Direction k is +-unit at `span` members: signed indices from 1, with 0 for none. */
  BASIS_HASHED,
  /* Direction k is 1 at its only member. */
  BASIS_AXES,
  /* No direction, but the probe itself: column k of `dense`. */
  BASIS_POINTS
} basis_kind;

typedef struct {
  int basis, columns, directions, span;
} basis_shape;

typedef struct {
  const domain *domain;
  const double *base;

  /* The most dense directions, and the most probes, that there is room for. */
  int most_columns, most_probes;
  int basis, columns, directions, span;
  double *dense, *mix;
  /* The shape before the present proposal. */
  basis_shape marked;
  /* How much of those two a saved state keeps, and the columns that it always does. */
  size_t dense_used, mix_used;
  int kept_columns;
  int *members;
  /* |u| for each direction P u of the paper's subspace. */
  double *radius;

  int count, done;
  int *direction;
  double *scale, *values;

  /* Whether the probes may be evaluated along the subspace rather than as points. */
  int in_subspace;
  /* Whether a variable marked in `sticky` stops at zero rather than crossing it. */
  int sticks;
  int *sticky;
  /* Under constraints: whether the probes are evaluated as they are, and so can never be the
     answer; and if not, what is added to a probe's value for each unit of distance that it is
     moved. */
  int may_break;
  double repair_cost;
  /* Whether the method has had each point repaired already: see feasibility_vet(). */
  int is_vetted;
  /* The probe that is the method's estimate of the answer, or NONE. */
  int estimate;
  /* Whether all probes are one point, whose values the gate is to average. */
  int is_tallied;
  /* Whether they repeat a point to see if values are random. None is then taken for a wall. */
  int is_repeat;
  /* Under common seeds: how many probes in a row share one, or 0; and the seed of each. Otherwise
     `seeds` is NULL. */
  int sharing, *seeds;
  /* Unless 0, the seeds are instead those of this number and the next, as in other batches. */
  double first_seed;
  /* Counts batches, so that an oracle knows when to prepare again. */
  double serial;
  /* The base is the last one plus this multiple of the last batch's only direction; 0 if it is the
     same, whatever the directions; or NaN. */
  double moved;
} batch;

void batch_open(batch *b, store *s, const domain *d, const settings *set, const double *base);
/* Makes room for `sticky`, unless there is. */
void batch_allow_sticking(batch *b, store *s);
/* A batch of these points, with room for so many probes. */
batch batch_of_points(const domain *d, double *points, int count, int probes);
/* Fails unless every index in the batch is in range. */
void batch_check(const batch *b);

/* A proposal can be cut short with its directions half made. Rewinding to the mark makes the batch
   one that can be saved, as if that had not begun. */
void batch_mark(batch *b);
void batch_rewind(batch *b);
/* Due before the state is written. */
void batch_settle(batch *b);

/* Empties the list of probes. The directions stay. */
void batch_clear(batch *b);
/* Returns the new probe's index. */
int batch_add(batch *b, int direction, double scale);
/* Makes the basis a single direction, which the caller writes at the returned address. */
double *batch_line(batch *b);

static inline int batch_is_sparse(const batch *b) {
  return b->basis == BASIS_HASHED || b->basis == BASIS_AXES;
}

static inline size_t member_index(int member) {
  return (size_t)(member < 0 ? -member : member) - 1;
}

/* Signs are random, so a branch on them would be mispredicted half the time. */
static inline double member_weight(const batch *b, int member) {
  if (b->basis == BASIS_AXES) return 1;
  return (2 * (member > 0) - 1) * unit_of(b->domain, member_index(member));
}

static inline const int *batch_members(const batch *b, int direction) {
  return b->members + (size_t)direction * (size_t)b->span;
}

/* x += t * direction */
void batch_move(const batch *b, int direction, double t, double *x);
double batch_dot(const batch *b, int direction, const double *v);
/* The point base + t * direction, as a probe would have it. `out` may be the base. */
void batch_point_at(const batch *b, int direction, double t, double *out);
void batch_point(const batch *b, int probe, double *out);
/* Whether no probe goes to a bound or beyond. `scratch` holds n doubles. */
int batch_inside(const batch *b, double *scratch);

void clamp_to_box(const domain *d, double *x);

#endif
