/* Follows each variable that the poll found flat, by doubling steps to where the value changes and
   then by bisection to that edge. It finds a way down, or else what kind of flat this is: DONE for
   the floor of a continuous minimum, and FLAT for steps or a plateau. */
#include "auto/verdict/room.h"

#include <limits.h>

/* Steps double for so many rungs, and then grow faster, to about 1e12 times the first. */
#define FINE_RUNGS 12
#define COARSE_RUNGS 10
#define COARSE_RATIO 8
#define BISECTIONS 8
/* With more flat variables than this, each gets only a few rungs to the same distance. */
#define FEW_FLAT 32
#define HURRIED_RUNGS 4
#define HURRIED_RATIO 1000
/* The bisections bring the change at a hinge, or at its square, nowhere near this share. */
#define FADED 1e-9

typedef enum { OUTWARD, BISECTING, ENDED } ray_phase;

typedef struct {
  int variable, side, phase, rungs, hurried;
  /* The farthest distance known to be flat, and the nearest known not to be, with its change and
     that of the first such. */
  double inner, outer, outer_change, first_change;
  /* What the variable has shown: a side that never rises, changes that fade away, any change. */
  int open, fading, matters;
} plateau;

static void open_fields(void *self, verdict *s) {
  plateau *p = self;
  store *st = s->run->store;
  store_int(st, "plateau.variable", &p->variable, 0, 0, (int)s->run->domain.n - 1);
  store_int(st, "plateau.side", &p->side, 1, -1, 1);
  store_int(st, "plateau.phase", &p->phase, OUTWARD, OUTWARD, ENDED);
  store_int(st, "plateau.rungs", &p->rungs, 0, 0, INT_MAX / 2);
  store_flag(st, "plateau.hurried", &p->hurried);
  store_real(st, "plateau.inner", &p->inner, 0);
  store_real(st, "plateau.outer", &p->outer, 0);
  store_real(st, "plateau.outer_change", &p->outer_change, 0);
  store_real(st, "plateau.first_change", &p->first_change, 0);
  store_flag(st, "plateau.open", &p->open);
  store_flag(st, "plateau.fading", &p->fading);
  store_flag(st, "plateau.matters", &p->matters);
}

static double room_of(const plateau *p, const run *r) {
  const size_t i = (size_t)p->variable;
  return p->side > 0 ? upper_of(&r->domain, i) - r->x[i] : r->x[i] - lower_of(&r->domain, i);
}

static void begin_ray(plateau *p, const verdict *s, int side) {
  const sweep *w = &s->sweep;
  const size_t i = (size_t)p->variable;
  const double distance = side > 0 ? w->up[i] : w->down[i],
               change = side > 0 ? w->change_up[i] : w->change_down[i];
  p->side = side;
  p->rungs = 0;
  p->inner = distance;
  p->phase = distance > 0 && change <= flat_change(s->shared) && distance < room_of(p, s->run)
                 ? OUTWARD
                 : ENDED;
  p->fading |= p->phase == OUTWARD && change != 0;
  p->matters |= distance > 0 && change != 0;
}

/* Returns whether there is one. A variable has run off if it never rises on one side, and its
   effect fades away or is now gone altogether. */
static int next_ray(plateau *p, verdict *s) {
  while (p->phase == ENDED) {
    if (p->side > 0) {
      begin_ray(p, s, -1);
      continue;
    }
    if (p->variable >= 0 && p->open &&
        (p->fading || (!p->matters && s->shared->has_mattered[p->variable])))
      s->runaway = p->variable + 1;
    if ((size_t)p->variable + 1 == s->run->domain.n) return 0;
    p->variable++;
    p->open = p->fading = p->matters = 0;
    begin_ray(p, s, 1);
  }
  return 1;
}

int is_on_plateau(const verdict *s) { return s->runaway || s->has_steps || !s->run->gate.varied; }

static stage_outcome outcome_of(const verdict *s) { return is_on_plateau(s) ? FLAT : DONE; }

static stage_outcome begin(void *self, verdict *s) {
  plateau *p = self;
  *p = (plateau){.variable = -1, .side = -1, .phase = ENDED, .hurried = count_flat(s) > FEW_FLAT};
  return next_ray(p, s) ? GOING : outcome_of(s);
}

static double next_distance(const plateau *p, const run *r) {
  if (p->phase == BISECTING) return (p->inner + p->outer) / 2;
  const double ratio = p->hurried ? HURRIED_RATIO : p->rungs < FINE_RUNGS ? 2 : COARSE_RATIO;
  return fmin(p->inner * ratio, room_of(p, r));
}

static void propose(void *self, verdict *s) {
  const plateau *p = self;
  batch *b = &s->run->batch;
  b->members[0] = p->variable + 1;
  b->basis = BASIS_AXES;
  b->columns = b->directions = b->span = 1;
  batch_add(b, 0, p->side * next_distance(p, s->run));
  charge_for_repairs(s->shared);
}

static void take_outward(plateau *p, const verdict *s, double distance, double change) {
  if (change > flat_change(s->shared)) {
    p->phase = BISECTING;
    p->rungs = 0;
    p->outer = distance;
    p->outer_change = p->first_change = change;
    return;
  }
  p->inner = distance;
  if (distance >= room_of(p, s->run)) {
    p->phase = ENDED;
  } else if (++p->rungs >= (p->hurried ? HURRIED_RUNGS : FINE_RUNGS + COARSE_RUNGS)) {
    p->phase = ENDED;
    p->open = 1;
  }
}

static void take_bisection(plateau *p, verdict *s, double distance, double change) {
  if (change <= flat_change(s->shared)) {
    p->inner = distance;
  } else {
    /* The same value at two places beyond the edge is the next step. */
    s->has_steps |= change == p->outer_change && isfinite(change);
    p->fading |= isfinite(p->first_change) && change < FADED * p->first_change;
    p->outer = distance;
    p->outer_change = change;
  }
  if (++p->rungs >= (p->hurried ? HURRIED_RUNGS : BISECTIONS)) p->phase = ENDED;
}

static stage_outcome take(void *self, verdict *s) {
  plateau *p = self;
  const run *r = s->run;
  const double distance = fabs(r->batch.scale[0]), change = r->batch.values[0] - r->value;
  if (has_improved(s->shared)) {
    outgrow_anchor(s->shared);
    return IMPROVED;
  }
  p->matters |= change != 0 && isfinite(change);
  p->fading |= change != 0 && change <= flat_change(s->shared);
  if (p->phase == OUTWARD)
    take_outward(p, s, distance, change);
  else
    take_bisection(p, s, distance, change);
  return next_ray(p, s) ? GOING : outcome_of(s);
}

const stage plateau_search = {
    STAGE_PLATEAU_SEARCH, sizeof(plateau), open_fields, begin, propose, take};
