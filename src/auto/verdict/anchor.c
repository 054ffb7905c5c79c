#include "auto/verdict/anchor.h"

#include "auto/shared/scales.h"
#include "auto/verdict/verdict.h"
#include "host/host.h"

#include <float.h>

/* A trial is back at the point within this many pushes. With a coarse tolerance it is the second
   multiple of that one's root, up to the third. */
#define BACK_WITHIN 1e-3
#define BACK_OF_ROOT 10
#define MOST_BACK_WITHIN 0.03
/* The leeway, in tolerances; and in leeways, how far apart the values of two searches may be. */
#define LEEWAY 10
#define AGREEMENT 3
/* Each trial that has shown nothing loosens the test for the next, up to this factor. */
#define MOST_SLACK 8
/* A value that has vanished must fall by this share to be lower. */
#define OF_VANISHED 0.5
/* A push rises by at least so many leeways. Where the value has vanished, a trial is level if it
   undoes all but the second share of the rise. */
#define LEAST_RISE 1e4
#define LEFT_OF_RISE 1e-5
/* A trial pursues gains of this share of what it is judged by, and a correction stops within the
   second share. */
#define PURSUED 1e-2
#define CORRECTED_WITHIN 0.1
/* Two searches can each stop short by this many of the gains that noise hides. */
#define GAINS_APART 10
/* A variable near zero counts as this share of its first size. One is near zero, for all that the
   value shows, if the second share of itself changes the value by less than that one's size. */
#define OF_FIRST_SIZE 0.1
#define TELLING_SHARE 0.1
/* The value counts as no larger than this many times its variation. */
#define MOST_VARIATIONS 2
#define VARIABLE_ULPS 4

static void open_point(handover *h) {
  const size_t n = h->run->domain.n;
  h->anchor->point = store_reals(h->run->store, "anchor.point", n);
  h->anchor->has_point = 1;
  if (h->has_scales) h->anchor->push = store_reals(h->run->store, "anchor.push", n);
}

void trial_open(handover *h) {
  store *st = h->run->store;
  anchor *a = h->anchor = host_memory(1, sizeof *a);
  store_flag(st, "anchor.has_point", &a->has_point);
  store_int(st, "anchor.errand", &a->errand, NO_ERRAND, NO_ERRAND, a->has_point * LOOKING_AROUND);
  store_real(st, "anchor.value", &a->value, INFINITY);
  store_real(st, "anchor.breadth", &a->breadth, 0);
  store_real(st, "anchor.rise", &a->rise, 0);
  store_real(st, "anchor.climb", &a->climb, 0);
  store_int(st, "anchor.held", &a->held, 0, 0, (int)h->run->domain.n);
  store_real(st, "anchor.deadline", &a->deadline, 0);
  store_real(st, "anchor.leeway", &a->leeway, 0);
  store_flag(st, "anchor.has_vanished", &a->has_vanished);
  if (a->has_point) open_point(h);
}

void drop_anchor(handover *h) {
  run *r = h->run;
  anchor *a = h->anchor;
  if (!a->has_point) open_point(h);
  if (h->has_scales && !a->push) a->push = store_reals(r->store, "anchor.push", r->domain.n);
  run_return_to_best(r);
  vector_copy(&r->domain.machine, a->point, r->x, r->domain.n);
  a->value = r->value;
  a->has_vanished = a->value == 0;
  a->held = 0;
  r->gate.margin = 0;
  set_yardsticks(h, 0);
}

/* Values that are printed to a few digits repeat themselves, and are level only if equal. Noise
   that was measured at a far higher value may have shrunk with it. */
static double blur(const handover *h) {
  const run *r = h->run;
  const int is_rounded = h->noise.reach > 0 && r->gate.scatter == 0;
  const double shrinkage = noise_is_stale(&h->noise, r) ? fabs(r->value / h->noise.measured_at) : 1;
  const double noise = h->noise.reach > 0 ? shrinkage * h->noise.level : 0;
  return rounding_of(h->anchor->value) + (is_rounded ? 1 : GAINS_APART * GAIN_OVER_NOISE) * noise;
}

/* The value alone would mislead when a constant is added to it. */
void set_yardsticks(handover *h, double variation) {
  anchor *a = h->anchor;
  const double tolerance = h->run->settings.tolerance;
  const double size =
      variation > 0 ? fmin(fabs(a->value), MOST_VARIATIONS * variation) : fabs(a->value);
  a->leeway = LEEWAY * tolerance * size + blur(h);
  a->rise = fmax(cbrt(tolerance) * size, LEAST_RISE * blur(h));
}

void note_rise(handover *h, double rise) {
  anchor *a = h->anchor;
  const double tolerance = h->run->settings.tolerance;
  if (!(rise > a->leeway && isfinite(rise))) return;
  a->rise = rise;
  a->leeway =
      fmin(a->leeway, LEEWAY * MOST_VARIATIONS * tolerance * rise / cbrt(tolerance) + blur(h));
  a->leeway = fmax(a->leeway, rounding_at(h, a->point));
}

void note_reaches(handover *h, double *reaches) {
  anchor *a = h->anchor;
  size_t count = 0;
  for (size_t i = 0; i < h->run->domain.n; i++)
    if (reaches[i] < TELLING_SHARE * fabs(a->point[i]))
      reaches[count++] = reaches[i] / fabs(a->point[i]);
  a->has_vanished =
      a->value == 0 || (count > 0 && lower_median(reaches, count) <= h->run->settings.tolerance);
}

double size_at_anchor(const handover *h, size_t i) {
  if (unit_of(&h->run->domain, i) == 0) return 0;
  return fmax(fabs(h->anchor->point[i]), OF_FIRST_SIZE * first_size(h, i));
}

double small_share(const handover *h) { return sqrt(TELLING_SHARE * h->run->settings.tolerance); }

double pushes_apart(const handover *h, const double *u, const double *v) {
  const anchor *a = h->anchor;
  const domain *d = &h->run->domain;
  return a->push ? scaled_distance(u, v, a->push, d->n)
                 : scaled_distance(u, v, d->unit, d->n) / a->breadth;
}

double rounding_at(const handover *h, const double *x) {
  return VARIABLE_ULPS * DBL_EPSILON * h->anchor->rise * pushes_apart(h, x, NULL);
}

double level_within(const handover *h) {
  const anchor *a = h->anchor;
  return fmax(a->leeway, a->has_vanished ? LEFT_OF_RISE * a->rise : 0);
}

int is_blurred(const handover *h) {
  return is_noisy(h) || (!h->anchor->has_vanished && is_noticeable(h, fabs(h->anchor->value)));
}

int is_trial(const handover *h) { return h->anchor->errand != NO_ERRAND; }

int is_correction(const handover *h) { return h->anchor->errand == CORRECTING && !has_improved(h); }

double trial_push(const handover *h, size_t i) {
  const anchor *a = h->anchor;
  if (is_held(h, i)) return 0;
  if (!a->push) return a->breadth * unit_of(&h->run->domain, i);
  return isfinite(a->push[i]) ? a->push[i] : size_at_anchor(h, i);
}

double trial_breadth(const handover *h) { return h->anchor->breadth; }

double trial_rise(const handover *h) { return h->anchor->rise; }

double trial_climb(const handover *h) { return h->anchor->climb; }

int is_held(const handover *h, size_t i) {
  return h->anchor->errand == CORRECTING && (size_t)h->anchor->held == i + 1;
}

double trial_least_gain(const handover *h) {
  const run *r = h->run;
  if (h->anchor->has_vanished) return PURSUED * PURSUED * level_within(h);
  const double least =
      fmin(h->anchor->leeway / LEEWAY, r->settings.tolerance * fabs(r->gate.local_value));
  return PURSUED * fmax(least, r->settings.tolerance * r->settings.tolerance * h->anchor->rise);
}

void trial_cancel(handover *h) {
  h->anchor->errand = NO_ERRAND;
  h->run->gate.margin = 0;
}

/* With a penalty in `prox` the value is not level at the minimum, and only the point can agree. */
int has_returned(const handover *h, const double *x, double value) {
  const run *r = h->run;
  const anchor *a = h->anchor;
  const double level = level_within(h);
  if (is_correction(h))
    return value <= a->value + CORRECTED_WITHIN * level || r->gate.evaluations > a->deadline;
  const double near =
      clamp(BACK_OF_ROOT * sqrt(r->settings.tolerance), BACK_WITHIN, MOST_BACK_WITHIN);
  const double slack = fmin(1 + h->failures, MOST_SLACK);
  const double within = AGREEMENT * level * slack;
  const int agrees = value <= a->value + within && r->gate.local_value >= a->value - within;
  return a->errand == COMING_BACK && (agrees || r->gate.trusts_estimates) &&
         pushes_apart(h, x, a->point) <= near * slack;
}

int has_improved(const handover *h) {
  const anchor *a = h->anchor;
  const double least = fmax(a->leeway, a->has_vanished ? OF_VANISHED * fabs(a->value) : 0);
  return !is_trial(h) || h->run->gate.local_value < a->value - least;
}
