/* Moves the iterate from the incumbent to the start of a trial. */
#include "outer/certify/state.h"

#include "host/host.h"

/* So many variables each get a whole perturbation. With more, the length of all together stays the
   same. */
#define WHOLE_PERTURBATIONS 9
/* A perturbation that climbs this many times what was planned would start a different problem, and
   is shortened. */
#define TOO_HIGH 1e3
#define SHORTENING 0.7
#define MOST_PERTURBATIONS 30
/* A wide perturbation is this many times as long. It and one that a model has sized are at most the
   share of a variable. */
#define WIDENING 30
#define MOST_OF_SIZE 0.1
/* Without scales, a perturbation is this share of the incumbent's length. */
#define OF_SIZE 0.01

typedef struct {
  int rounds;
  /* Where the perturbations of this incumbent begin in the scrambled sequence. */
  double key;
} perturber;

void need_flats(evidence *own) {
  if (!own->incumbent->perturbation)
    host_fail("The saved state is damaged: it is in no stage that can go on.");
  if (!own->flat)
    own->flat = store_reals(own->search->store, "certify.flat", own->search->domain.n);
}

void move_to(const evidence *own, const double *from, double t, const double *way) {
  search *s = own->search;
  vector_step(&s->domain.machine, s->x, from, t, way, s->domain.n);
  clamp_to_box(&s->domain, s->x);
}

void propose_iterate(void *self, evidence *own) {
  (void)self;
  batch_add(&own->search->batch, NONE, 0);
}

double take_rise(const evidence *own) {
  search *s = own->search;
  if (isfinite(s->batch.values[0])) s->value = s->batch.values[0];
  return s->batch.values[0] - own->incumbent->value;
}

/* The model has left in `scale` the distances that change the residuals by their own size. */
static double modelled_distance(const void *context, size_t i, double change) {
  const search *s = context;
  const double share = change / fabs(s->request.incumbent.value);
  return s->scale[i] > 0
             ? s->scale[i] * (s->settings.loss.kind == LOSS_SQUARES ? sqrt(share) : share)
             : INFINITY;
}

/* A sum of squares rises by the square of the share by which its residuals change. */
void size_perturbations_by_model(const evidence *own) {
  search *s = own->search;
  incumbent *a = own->incumbent;
  const double share = sqrt(cbrt(s->settings.tolerance));
  if (!has_underflowed(a)) measure_sizes(s, modelled_distance, s);
  for (size_t i = 0; i < s->domain.n; i++)
    s->scale[i] = a->perturbation[i] = a->has_vanished
                                           ? small_share(s) * a->size[i]
                                           : fmin(share * s->scale[i], MOST_OF_SIZE * a->size[i]);
}

/* A penalty in `prox` keeps a point from being tried at zero, so there the start is a hint. */
void size_perturbations_by_point(const evidence *own) {
  const search *s = own->search;
  const domain *d = &s->domain;
  const double length = scaled_distance(own->incumbent->point, NULL, d->unit, d->n);
  const double hint = typical_radius(s);
  const double least = s->trusts_estimates ? TRACE * hint : 0;
  own->incumbent->breadth =
      OF_SIZE * (length > 0 ? fmax(length, least) : hint) / (1 + s->request.attempts);
}

static void open_fields(perturber *t, evidence *own) {
  store_int(own->search->store, "perturbation.rounds", &t->rounds, 0, 0, MOST_PERTURBATIONS);
  store_real(own->search->store, "perturbation.key", &t->key, 0);
}

/* Unequal lengths break the ties that equal ones would keep. A variable that the bound would stop
   goes the other way, since the face that it would land on may be flat. */
static double perturbed(const perturber *t, const evidence *own, size_t i) {
  const domain *d = &own->search->domain;
  const double draw = 2 * scrambled_share((uint64_t)t->key * d->n + i) - 1,
               x = own->incumbent->point[i];
  const double together = (own->incumbent->perturbation ? WHOLE_PERTURBATIONS : 1) / (double)d->n;
  const double whole = own->incumbent->perturbation && own->incumbent->perturbation[i] == INFINITY
                           ? own->flat[i]
                           : trial_perturbation(own->search, i) * sqrt(fmin(together, 1));
  const double far = MOST_OF_SIZE * size_at_incumbent(own->search, i);
  const double wide = own->is_wide && own->incumbent->perturbation
                          ? fmax(whole, fmin(WIDENING * whole, far))
                          : whole;
  const double move = copysign(0.5 + fabs(draw), draw) * wide * pow(SHORTENING, t->rounds);
  const double room = move > 0 ? upper_of(d, i) - x : x - lower_of(d, i);
  const double room_behind = move > 0 ? x - lower_of(d, i) : upper_of(d, i) - x;
  return clamp(room < fabs(move) && room < room_behind ? x - move : x + move, lower_of(d, i),
               upper_of(d, i));
}

static stage_outcome move_away(perturber *t, const evidence *own) {
  search *s = own->search;
  t->key = s->calls;
  for (size_t i = 0; i < s->domain.n; i++) s->x[i] = perturbed(t, own, i);
  if (s->settings.has_prox) s->prox_step = 0;
  return GOING;
}

static int begin(perturber *t, evidence *own, int how) {
  (void)how;
  t->rounds = 0;
  /* Only a value that has underflowed can vanish beside a lower basin. */
  if (own->incumbent->has_vanished && !has_underflowed(own->incumbent)) own->is_wide = 0;
  return move_away(t, own);
}

/* For the same reason, a perturbation that a constraint has stopped is reflected in it. */
static void propose(void *self, evidence *own) {
  search *s = own->search;
  if (!s->feasibility.constraints) {
    propose_iterate(self, own);
    return;
  }
  double *line = batch_line(&s->batch);
  for (size_t i = 0; i < s->domain.n; i++) line[i] = s->x[i] - perturbed(self, own, i);
  batch_add(&s->batch, 0, 1);
}

static int take(perturber *t, evidence *own) {
  search *s = own->search;
  incumbent *a = own->incumbent;
  const double rise = take_rise(own);
  const double planned = own->is_wide ? WIDENING * WIDENING * a->rise : a->rise;
  const double most = a->perturbation && !a->has_vanished ? TOO_HIGH * planned : INFINITY;
  if (!(rise < most) && ++t->rounds < MOST_PERTURBATIONS) return move_away(t, own);
  if (!isfinite(rise)) return FAILED;
  batch_point(&s->batch, 0, s->x);
  if (!a->perturbation)
    a->has_vanished |= scaled_distance(a->point, NULL, NULL, s->domain.n) > 0 &&
                       fabs(a->value) <= s->settings.tolerance / OF_SIZE * rise;
  a->climb = fmax(rise, a->rise);
  if (!own->is_wide || !a->perturbation) note_rise(s, rise);
  return DONE;
}

DEFINE_STAGE(perturbation, STAGE_RESTART, perturber, open_fields, begin, propose, take,
             go_on_at_once);
