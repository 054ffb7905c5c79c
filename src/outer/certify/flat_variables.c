/* Walks along each variable that the poll found flat, on both sides. A variable has run off if one
   side is endless and the other ends in a tail, or if a tail has underflowed to zero. */
#include "host/host.h"
#include "outer/certify/walk.h"

/* With more flat variables than this the walks are hurried. Only so many edges are examined. */
#define FEW_FLAT 32
#define MOST_EXAMINED 8

/* A walk pauses at so many sizes, until the other side has shown that it is no faded tail. Real
   objectives fail far out in those. */
#define SIZES_BEFORE_PAUSE 4
/* A walk that has come to this share of the variable's value is running out of digits. */
#define FAR_CLOSER 1e-9

enum { NO_WORK = NONE };

typedef struct {
  int variable, is_hurried, examined;
  /* The walks up and down; the one that is under way; and how each has ended, or WALKING. */
  walk walks[2];
  int side, endings[2];
  /* Not saved: 1 at the variable, and otherwise 0. */
  double *axis;
} follower;

static void open_fields(follower *f, evidence *own) {
  need_flats(own);
  store *st = store_within(own->search->store, "flat_variables.");
  store_int(st, "variable", &f->variable, 0, 0, (int)own->search->domain.n - 1);
  store_flag(st, "side", &f->side);
  store_flag(st, "is_hurried", &f->is_hurried);
  store_int(st, "examined", &f->examined, 0, 0, MOST_EXAMINED);
  for (int side = 0; side < 2; side++) {
    store *of_side = store_numbered(st, "side", side);
    store_int(of_side, "ending", f->endings + side, WALKING, WALKING, LEADS_DOWN);
    walk_open(f->walks + side, of_side);
  }
  f->axis = host_memory(own->search->domain.n, sizeof(double));
  f->axis[f->variable] = 1;
}

static int may_be_tail(const follower *f, const evidence *own, int side) {
  const int other = f->endings[!side];
  return f->endings[side] == AT_EDGE && !own->runaway && f->examined < MOST_EXAMINED &&
         (other == OPEN || other == ENDLESS || (has_underflowed(own->incumbent) && other != SHARP));
}

/* Begins the next piece of work on a side, and returns its outcome; NO_WORK if there is none. */
static int take_up_work(follower *f, const evidence *own) {
  const size_t i = (size_t)f->variable;
  for (f->side = 0; f->side < 2; f->side++)
    if (f->endings[f->side] == WALKING)
      return walk_begin(f->walks + f->side, own, f->axis, f->side ? -own->flat[i] : own->flat[i],
                        SIZES_BEFORE_PAUSE * guess_at_incumbent(own->search, i), f->is_hurried);
  for (f->side = 0; f->side < 2; f->side++) {
    if (!may_be_tail(f, own, f->side)) continue;
    f->examined++;
    return walk_examine(f->walks + f->side, own, f->axis);
  }
  for (f->side = 0; f->side < 2; f->side++)
    if (f->endings[f->side] == OPEN && !(own->runaway && f->endings[!f->side] >= AT_EDGE))
      return walk_on(f->walks + f->side, own, f->axis);
  f->side = 0;
  return NO_WORK;
}

/* Returns whether the variable has more to be walked. */
static int go_on(follower *f, evidence *own, int outcome) {
  const size_t i = (size_t)f->variable;
  for (; outcome != NO_WORK; outcome = take_up_work(f, own)) {
    if (outcome == WALKING) return 1;
    if (outcome == FADING) own->runaway = f->variable + 1;
    f->endings[f->side] = outcome;
  }
  if (f->endings[0] < AT_EDGE && f->endings[1] < AT_EDGE) {
    own->has_gone_dead |= own->search->has_mattered[i];
    own->flat[i] = -own->flat[i];
  }
  return 0;
}

/* A variable that has no effect anywhere is not expected back from a perturbation. */
static stage_outcome finish(const evidence *own) {
  for (size_t i = 0; i < own->search->domain.n; i++) {
    if (own->flat[i] >= 0) continue;
    own->flat[i] = -own->flat[i];
    own->incumbent->perturbation[i] = INFINITY;
  }
  return DONE;
}

static stage_outcome walk_from(follower *f, evidence *own, size_t first) {
  for (size_t i = first; i < own->search->domain.n; i++) {
    if (own->flat[i] == 0) continue;
    f->axis[f->variable] = 0;
    f->axis[f->variable = (int)i] = 1;
    f->endings[0] = f->endings[1] = WALKING;
    if (go_on(f, own, take_up_work(f, own))) return GOING;
  }
  return finish(own);
}

static int begin(follower *f, evidence *own, int how) {
  (void)how;
  size_t count = 0;
  for (size_t i = 0; i < own->search->domain.n; i++) count += own->flat[i] > 0;
  f->is_hurried = count > FEW_FLAT;
  f->examined = 0;
  return walk_from(f, own, 0);
}

/* The incumbent of a variable that has run far off moves in to a level point, from which walks can
   resolve what lies near zero. Returns whether it has. */
static int move_in(const follower *f, const evidence *own) {
  const size_t i = (size_t)f->variable;
  incumbent *a = own->incumbent;
  const double closer = a->point[i] + f->walks[f->side].inner, share = fabs(closer / a->point[i]);
  if (!(share < FAR_CLOSER && fabs(closer) > unit_of(&own->search->domain, i))) return 0;
  a->point[i] = closer;
  a->size[i] = fmin(a->size[i], fabs(closer));
  own->flat[i] *= share;
  return 1;
}

static int take(follower *f, evidence *own) {
  const walk_outcome outcome = walk_take(f->walks + f->side, own, f->axis);
  if (outcome == LEADS_DOWN) return IMPROVED;
  if (move_in(f, own)) return walk_from(f, own, (size_t)f->variable);
  return go_on(f, own, outcome) ? GOING : walk_from(f, own, (size_t)f->variable + 1);
}

DEFINE_STAGE(flat_variables, STAGE_PLATEAU_SEARCH, follower, open_fields, begin, propose_iterate,
             take, go_on_at_once);
