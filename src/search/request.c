#include "search/request.h"

#include "search/progress.h"
#include "search/scales.h"

#include <limits.h>

/* A trial is back at the point within this many perturbations. With a coarse tolerance it is the
   second multiple of that one's root, up to the third. */
#define BACK_WITHIN 1e-3
#define BACK_OF_ROOT 10
#define MOST_BACK_WITHIN 0.03
/* In leeways, how far apart the values of two searches may be. */
#define AGREEMENT 3
/* Each trial that has shown nothing loosens the test for the next, up to this factor. */
#define MOST_SLACK 8
/* A value that has vanished must fall by this share to be lower. */
#define OF_VANISHED 0.5
/* A trial pursues gains of this share of what it is judged by, and a correction stops within the
   second share. */
#define PURSUED 1e-2
#define CORRECTED_WITHIN 0.1
/* Where the value has vanished, a trial is level if it undoes all but this share of the rise. */
#define LEFT_OF_RISE 1e-5

void need_incumbent(search *s) {
  incumbent *a = &s->request.incumbent;
  if (!a->point) a->point = store_reals(s->store, "incumbent.point", s->domain.n);
  if (!a->perturbation && s->has_scales) {
    a->perturbation = store_reals(s->store, "incumbent.perturbation", s->domain.n);
    a->size = store_reals(s->store, "incumbent.size", s->domain.n);
  }
  a->has_point = 1;
}

void request_open(search *s) {
  request *q = &s->request;
  incumbent *a = &q->incumbent;
  store *st = store_within(s->store, "incumbent.");
  a->point = a->perturbation = a->size = NULL;
  store_flag(st, "has_point", &a->has_point);
  store_real(st, "value", &a->value, INFINITY);
  store_real(st, "breadth", &a->breadth, 0);
  store_real(st, "rise", &a->rise, 0);
  store_real(st, "climb", &a->climb, 0);
  store_int(st, "held", &a->held, 0, 0, (int)s->domain.n);
  store_real(st, "deadline", &a->deadline, 0);
  store_real(st, "leeway", &a->leeway, 0);
  store_flag(st, "has_vanished", &a->has_vanished);
  store_flag(st, "was_blurred", &a->was_blurred);
  if (a->has_point) need_incumbent(s);
  st = store_within(s->store, "request.");
  store_int(st, "purpose", &q->purpose, MINIMISE, MINIMISE, a->has_point ? LOOK_AROUND : MEASURE);
  store_flag(st, "is_warm", &q->is_warm);
  store_int(st, "attempts", &q->attempts, 0, 0, INT_MAX - 1);
  store_real(st, "population", &q->population, 1);
  store_real(st, "lag_share", &q->lag_share, 0);
  store_real(st, "rough_above", &q->rough_above, INFINITY);
  store_flag(st, "is_brief", &q->is_brief);
  store_flag(st, "spans_box", &q->spans_box);
  store_flag(st, "stays_in_basin", &q->stays_in_basin);
  store_flag(st, "is_shared", &q->is_shared);
  store_flag(st, "leaves_noise", &q->leaves_noise);
}

double guess_at_incumbent(const search *s, size_t i) {
  const double x = s->request.incumbent.point[i], size = size_at(s, i, x);
  return size > 0 ? fmax(size, least_size(s, x)) : 0;
}

double size_at_incumbent(const search *s, size_t i) {
  const incumbent *a = &s->request.incumbent;
  return a->size ? a->size[i] : guess_at_incumbent(s, i);
}

double perturbations_apart(const search *s, const double *u, const double *v) {
  const incumbent *a = &s->request.incumbent;
  const domain *d = &s->domain;
  return a->perturbation ? scaled_distance(u, v, a->perturbation, d->n)
                         : scaled_distance(u, v, d->unit, d->n) / a->breadth;
}

double level_within(const search *s) {
  const incumbent *a = &s->request.incumbent;
  return fmax(a->leeway, a->has_vanished ? LEFT_OF_RISE * a->rise : 0);
}

int is_trial(const search *s) { return s->request.purpose >= COME_BACK; }

/* Under noise or rounding no test is brief. */
int is_rough(const search *s) {
  const int is_blurred = s->noise.scatter > 0 || is_noisy(s);
  return !is_trial(s) &&
         (s->best.value > s->request.rough_above || (s->request.is_brief && is_blurred));
}

int is_correction(const search *s) { return s->request.purpose == CORRECT && !has_improved(s); }

double trial_perturbation(const search *s, size_t i) {
  const incumbent *a = &s->request.incumbent;
  if (is_held(s, i)) return 0;
  if (!a->perturbation) return a->breadth * unit_of(&s->domain, i);
  return isfinite(a->perturbation[i]) ? a->perturbation[i] : size_at_incumbent(s, i);
}

int is_held(const search *s, size_t i) {
  return s->request.purpose == CORRECT && (size_t)s->request.incumbent.held == i + 1;
}

double trial_least_gain(const search *s) {
  if (s->request.incumbent.has_vanished) return PURSUED * PURSUED * level_within(s);
  const double least =
      fmin(s->request.incumbent.leeway / LEEWAY, s->settings.tolerance * fabs(s->best.value));
  return PURSUED *
         fmax(least, s->settings.tolerance * s->settings.tolerance * s->request.incumbent.rise);
}

void trial_cancel(search *s) {
  s->request.purpose = MINIMISE;
  s->margin = 0;
}

/* With a penalty in `prox` the value is not level at the minimum, and only the point can agree. */
int has_returned(const search *s, const double *x, double value) {
  const incumbent *a = &s->request.incumbent;
  const double level = level_within(s);
  if (is_correction(s))
    return value <= a->value + CORRECTED_WITHIN * level || s->calls > a->deadline;
  const double near =
      clamp(BACK_OF_ROOT * sqrt(s->settings.tolerance), BACK_WITHIN, MOST_BACK_WITHIN);
  const double slack = fmin(1 + s->request.attempts, MOST_SLACK);
  const double within = AGREEMENT * level * slack;
  const int agrees = value <= a->value + within && s->best.value >= a->value - within;
  return s->request.purpose == COME_BACK && (agrees || s->trusts_estimates) &&
         perturbations_apart(s, x, a->point) <= near * slack;
}

int has_improved(const search *s) {
  const incumbent *a = &s->request.incumbent;
  const double least = fmax(a->leeway, a->has_vanished ? OF_VANISHED * fabs(a->value) : 0);
  /* A look around is for another level, and not for more zeros in a value that has vanished. */
  const double level = s->request.purpose == LOOK_AROUND ? level_within(s) : 0;
  return !is_trial(s) || s->best.value < a->value - fmax(least, level);
}
