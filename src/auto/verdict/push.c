/* Moves the iterate from the anchor to the start of a trial. */
#include "auto/verdict/room.h"

/* So many variables each get a whole push. With more, the length of all together stays the same. */
#define WHOLE_PUSHES 9
/* A push that climbs this many times what was planned would start a different problem, and is
   shortened. */
#define TOO_HIGH 1e3
#define SHORTENING 0.7
#define MOST_PUSHES 30
/* A wide push is this many times as long. It and one that a model has sized are at most the share
   of a variable. */
#define WIDENING 30
#define MOST_OF_SIZE 0.1
/* Without scales, a push is this share of the anchor's length. */
#define OF_SIZE 0.01

typedef struct {
  int rounds;
  /* Where the pushes of this anchor begin in the scrambled sequence. */
  double key;
} pusher;

void open_nothing(void *self, verdict *s) {
  (void)self;
  (void)s;
}

void move_to(const verdict *s, const double *from, double t, const double *way) {
  run *r = s->run;
  vector_step(&r->domain.machine, r->x, from, t, way, r->domain.n);
  clamp_to_box(&r->domain, r->x);
}

void propose_iterate(void *self, verdict *s) {
  (void)self;
  batch_add(&s->run->batch, NONE, 0);
}

double take_rise(const verdict *s) {
  run *r = s->run;
  if (isfinite(r->batch.values[0])) r->value = r->batch.values[0];
  return r->batch.values[0] - s->anchor->value;
}

/* A sum of squares rises by the square of the share by which its residuals change. */
void size_pushes_by_model(const verdict *s) {
  handover *h = s->shared;
  anchor *a = s->anchor;
  const size_t n = s->run->domain.n;
  const double share = sqrt(cbrt(s->run->settings.tolerance));
  for (size_t i = 0; i < n; i++) a->push[i] = h->scale[i];
  note_reaches(h, h->scale);
  for (size_t i = 0; i < n; i++) {
    const double size = size_at_anchor(h, i);
    h->scale[i] = a->push[i] =
        a->has_vanished ? small_share(h) * size : fmin(share * a->push[i], MOST_OF_SIZE * size);
  }
}

/* A penalty in `prox` keeps a point from being tried at zero, so there the start is a hint. */
void size_pushes_by_point(const verdict *s) {
  const handover *h = s->shared;
  const domain *d = &s->run->domain;
  const double length = scaled_distance(s->anchor->point, NULL, d->unit, d->n);
  const double hint = typical_radius(&h->noise, s->run);
  const double least = s->run->gate.trusts_estimates ? TRACE * hint : 0;
  s->anchor->breadth = OF_SIZE * (length > 0 ? fmax(length, least) : hint) / (1 + h->failures);
}

static void open_fields(void *self, verdict *s) {
  pusher *t = self;
  store_int(s->run->store, "push.rounds", &t->rounds, 0, 0, MOST_PUSHES);
  store_real(s->run->store, "push.key", &t->key, 0);
}

/* Unequal lengths break the ties that equal ones would keep. A variable that the bound would stop
   goes the other way, since the face that it would land on may be flat. */
static double pushed(const pusher *t, const verdict *s, size_t i) {
  const domain *d = &s->run->domain;
  const double draw = 2 * scrambled_share((uint64_t)t->key * d->n + i) - 1, x = s->anchor->point[i];
  const double together = (s->anchor->push ? WHOLE_PUSHES : 1) / (double)d->n;
  const double whole = s->anchor->push && s->anchor->push[i] == INFINITY
                           ? s->flat[i]
                           : trial_push(s->shared, i) * sqrt(fmin(together, 1));
  const double far = MOST_OF_SIZE * size_at_anchor(s->shared, i);
  const double wide =
      s->is_wide && s->anchor->push ? fmax(whole, fmin(WIDENING * whole, far)) : whole;
  const double move = copysign(0.5 + fabs(draw), draw) * wide * pow(SHORTENING, t->rounds);
  const double room = move > 0 ? upper_of(d, i) - x : x - lower_of(d, i);
  const double room_behind = move > 0 ? x - lower_of(d, i) : upper_of(d, i) - x;
  return clamp(room < fabs(move) && room < room_behind ? x - move : x + move, lower_of(d, i),
               upper_of(d, i));
}

static stage_outcome move_away(pusher *t, const verdict *s) {
  run *r = s->run;
  t->key = r->gate.evaluations;
  for (size_t i = 0; i < r->domain.n; i++) r->x[i] = pushed(t, s, i);
  if (r->settings.has_prox) r->prox_step = 0;
  return GOING;
}

static stage_outcome begin(void *self, verdict *s) {
  ((pusher *)self)->rounds = 0;
  /* Only a value that has underflowed can vanish beside a lower basin. */
  if (s->anchor->has_vanished && s->anchor->value != 0) s->is_wide = 0;
  return move_away(self, s);
}

/* For the same reason, a push that a constraint has stopped is reflected in it. */
static void propose(void *self, verdict *s) {
  run *r = s->run;
  if (!r->feasibility.constraints) {
    propose_iterate(self, s);
    return;
  }
  double *line = batch_line(&r->batch);
  for (size_t i = 0; i < r->domain.n; i++) line[i] = r->x[i] - pushed(self, s, i);
  batch_add(&r->batch, 0, 1);
}

static stage_outcome take(void *self, verdict *s) {
  pusher *t = self;
  run *r = s->run;
  anchor *a = s->anchor;
  const double rise = take_rise(s);
  const double planned = s->is_wide ? WIDENING * WIDENING * a->rise : a->rise;
  const double most = a->push && !a->has_vanished ? TOO_HIGH * planned : INFINITY;
  if (!(rise < most) && ++t->rounds < MOST_PUSHES) return move_away(t, s);
  if (!isfinite(rise)) return FAILED;
  batch_point(&r->batch, 0, r->x);
  if (!a->push)
    a->has_vanished |= scaled_distance(a->point, NULL, NULL, r->domain.n) > 0 &&
                       fabs(a->value) <= r->settings.tolerance / OF_SIZE * rise;
  a->climb = fmax(rise, a->rise);
  if (!s->is_wide || !a->push) note_rise(s->shared, rise);
  return DONE;
}

const stage push = {STAGE_RESTART, sizeof(pusher), open_fields, begin, propose, take, NULL};
