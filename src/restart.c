#include "restart.h"

#define MOST_SWEEPS 9
#define MOST_PUSHES 30

void restart_open(restart *t, store *s) {
  store_real(s, "restart.rise", &t->rise, 0);
  store_int(s, "restart.rounds", &t->rounds, 0, 0, MOST_PUSHES);
  store_flag(s, "restart.pushing", &t->pushing);
}

static double first_scale(const axes *a, size_t i) {
  const run *r = a->search->run;
  const double unit = unit_of(&r->domain, i);
  const double scale = fmax(0.1 * fabs(r->x[i] - a->origin[i]), 0.01 * fabs(r->x[i]));
  return unit == 0 ? 0 : fmax(scale, 1e-6 * a->search->survey.size * unit);
}

void restart_begin(restart *t, axes *a) {
  run *r = a->search->run;
  search_drop_anchor(a->search);
  t->rounds = t->pushing = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    a->scale[i] = first_scale(a, i);
    sweep_plan(&a->sweep, r, i, a->scale[i], 1);
  }
}

/* Signs are random, except where the sweep found one side closed. */
static void propose_push(const restart *t, const axes *a) {
  run *r = a->search->run;
  double *push = r->batch.dense;
  draw_sign_line(&r->sampler, &r->batch, a->scale);
  for (size_t i = 0; i < r->domain.n; i++) {
    if (a->direction[i] != 0) push[i] = copysign(push[i], a->direction[i]);
    /* Unequal lengths break the ties that equal ones would keep. */
    push[i] *= 0.5 + (double)(scramble((uint64_t)r->gate.evaluations + i) >> 11) * 0x1p-53;
  }
  batch_add(&r->batch, 0, pow(0.7, t->rounds) / sqrt((double)r->domain.n));
}

void restart_propose(const restart *t, axes *a) {
  if (t->pushing)
    propose_push(t, a);
  else
    sweep_propose(&a->sweep, a->search->run);
}

/* The median change, unless that dwarfs what the run has gained or is lost in the noise. */
static double choose_rise(axes *a) {
  const search *s = a->search;
  const run *r = s->run;
  double *changes = a->direction;
  size_t count = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    const double change = sweep_change(&a->sweep, i);
    if (change > 0 && isfinite(change)) changes[count++] = change;
  }
  const double decrease = r->gate.start_value - r->value, noise = survey_noise(&s->survey, r);
  double rise = lower_median(changes, count);
  if (decrease > 1e-3 * fabs(r->value))
    rise = fmin(rise, fmax(fmin(fabs(r->value), decrease), 1e-4 * decrease));
  vector_fill(a->direction, 0, r->domain.n);
  return fmax(rise, 1e4 * search_least_gain(s, noise));
}

/* Returns whether variable i is to be probed again, at its new scale. */
static int rescale(const restart *t, axes *a, size_t i) {
  const domain *d = &a->search->run->domain;
  const sweep *w = &a->sweep;
  if (w->up[i] == 0 && w->down[i] == 0) return 0;
  const double change = sweep_change(w, i), factor = pow(t->rise / change, 0.7);
  const double room = upper_of(d, i) - lower_of(d, i);
  a->direction[i] = !isfinite(slope_below(w, i)) - !isfinite(slope_above(w, i));
  if (change == 0 && (t->rounds == MOST_SWEEPS || a->scale[i] >= room)) {
    a->scale[i] = fmin(first_scale(a, i), room);
    return 0;
  }
  if (factor > 1 && a->scale[i] >= room) return 0;
  a->scale[i] = fmin(a->scale[i] * clamp(factor, 0.01, 100), room);
  return t->rounds < MOST_SWEEPS && (factor < 0.2 || factor > 5);
}

static void take_sweep(restart *t, axes *a) {
  const run *r = a->search->run;
  if (t->rounds++ == 0) t->rise = choose_rise(a);
  t->pushing = 1;
  for (size_t i = 0; i < r->domain.n; i++) {
    const int again = rescale(t, a, i);
    sweep_plan(&a->sweep, r, i, again ? a->scale[i] : 0, 1);
    if (again) t->pushing = 0;
  }
  if (t->pushing) t->rounds = 0;
}

int restart_take(restart *t, axes *a) {
  search *s = a->search;
  run *r = s->run;
  if (!t->pushing) {
    if (sweep_take(&a->sweep, r)) take_sweep(t, a);
    return 0;
  }
  const double value = r->batch.values[0];
  /* A push that climbs far more than meant would start a different problem. */
  if (!(value - r->value < 1e3 * t->rise) && ++t->rounds < MOST_PUSHES) return 0;
  s->rise = t->rise;
  if (r->gate.best_value < s->reference - t->rise / 100) {
    run_return_to_best(r);
  } else if (isfinite(value)) {
    batch_point(&r->batch, 0, r->x);
    r->value = value;
  }
  return 1;
}
