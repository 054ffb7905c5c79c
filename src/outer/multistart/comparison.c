/* Whether a search has ended at a minimum that is already known. */
#include "outer/multistart/state.h"

/* Two minima are one if the point this share of the way between them is not above both. It is the
   golden section, which no row of equal minima has one at. A repair of the second share of the way
   counts as higher. */
#define BETWEEN 0.381966
#define MOST_REPAIR 0.05

static void open_fields(int *candidate, const outer *o) {
  store_int(o->search->lasting, "multistart.candidate", candidate, 0, 0,
            (int)fmax(o->run->minima.count - 1, 0));
}

/* Whether a trial has crossed to another minimum, which is lower only by rounding. */
static int has_strayed(const outer *o) {
  const search *s = o->search;
  const incumbent *a = &s->request.incumbent;
  const ruling given = certify_result(o->certifier).ruling;
  return s->request.stays_in_basin && given.reason == STOP_CONVERGED && !given.is_loose &&
         a->has_point && fabs(a->value - s->value) <= a->leeway &&
         perturbations_apart(s, s->x, a->point) > 1;
}

static int begin(int *candidate, const outer *o, int how) {
  search *s = o->search;
  minima *m = &o->run->minima;
  search_return_to_best(s);
  if (how == AS_FOUND && has_strayed(o))
    search_move_to(s, s->request.incumbent.point, s->request.incumbent.value);
  const int nearest = minima_nearest(m, s->x, s->value);
  if (nearest == NONE) {
    minima_add(m, nearest, s->x, s->value);
    return DONE;
  }
  *candidate = nearest;
  return how == AS_FOUND ? GOING : DONE;
}

static void propose(const int *candidate, const outer *o) {
  search *s = o->search;
  const domain *d = &s->domain;
  double *way = batch_line(&s->batch);
  vector_step(&d->machine, way, minimum_at(&o->run->minima, *candidate), -1, s->x, d->n);
  const double most_repair = MOST_REPAIR * scaled_distance(way, NULL, d->unit, d->n);
  if (most_repair > 0) s->batch.repair_cost = minima_level(&o->run->minima, s->value) / most_repair;
  batch_add(&s->batch, 0, BETWEEN);
}

static int take(const int *candidate, const outer *o) {
  const search *s = o->search;
  minima *m = &o->run->minima;
  const double higher = fmax(s->value, m->values[*candidate]);
  const int is_same = s->batch.values[0] <= higher + minima_level(m, higher);
  minima_add(m, is_same ? *candidate : NONE, s->x, s->value);
  return DONE;
}

DEFINE_STAGE(comparison, STAGE_GLOBAL_RESTART, int, open_fields, begin, propose, take,
             go_on_at_once);
