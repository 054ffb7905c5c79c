#include "auto/descent/gradient.h"

#include <float.h>

/* Relative to a variable: near the root of epsilon, with a margin for sums that round worse. */
#define FIRST_WIDTH 1e-7
/* Multiples of the width that balances noise against curvature: after a restart, and along
   conjugate directions. Central differences cancel curvature, and can afford to be wider. */
#define RESTART_WIDTH 4
#define FORWARD_CONJUGATE_WIDTH 1.5
#define CENTRAL_CONJUGATE_WIDTH 6
/* Factoring the metric can cost as much as a cheap objective, so beyond this many variables it
   waits for signs of trouble. */
#define ALWAYS_CONJUGATE 50

void gradient_open(gradient *g, run *r) {
  store *s = r->store;
  const size_t n = r->domain.n;
  g->slopes = store_reals(s, "gradient.slopes", n);
  g->restraint = store_ints(s, "gradient.restraint", n);
  g->width = store_reals(s, "gradient.width", n);
  g->kinks = store_reals(s, "gradient.kinks", n);
  g->share = store_reals(s, "gradient.share", n);
  store_real(s, "gradient.norm", &g->norm, 0);
  store_real(s, "gradient.noise", &g->noise, 0);
  store_flag(s, "gradient.central", &g->central);
  conjugate_open(&g->conjugate, r);
  store_int(s, "gradient.is_conjugate", &g->is_conjugate, 0, 0, g->conjugate.factor != NULL);
}

static void plan(const gradient *g, descent *s) {
  const run *r = s->run;
  for (size_t i = 0; i < r->domain.n; i++)
    sweep_plan(&s->sweep, r, i, g->width[i],
               g->central || (is_on_zero_kink(r, i) && g->kinks[i] == 0));
}

void gradient_plan_first(gradient *g, descent *s) {
  const run *r = s->run;
  const int restarted = is_trial(s->shared);
  /* Before a trial, each scale is measured to change the value by about the yardstick. */
  const double share =
      restarted ? sqrt(noise_level(&s->shared->noise, r) / trial_yardstick(s->shared)) : 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    const double typical = s->shared->noise.size * s->shared->scale[i];
    const double size = r->x[i] == 0 ? typical : fmax(fabs(r->x[i]), TRACE * typical);
    g->width[i] = restarted
                      ? fmax(RESTART_WIDTH * share, FIRST_WIDTH) * s->shared->scale[i]
                      : fmax(FIRST_WIDTH * size, s->shared->noise.reach * s->shared->scale[i]);
    g->share[i] = g->kinks[i] = 0;
  }
  g->central = r->settings.difference == CENTRAL;
  g->is_conjugate = 0;
  plan(g, s);
}

void gradient_plan(gradient *g, descent *s, const metric *h, double gain, int central) {
  const run *r = s->run;
  const double n = (double)r->domain.n;
  g->central = central || needs_central(r, gain, g->noise, n);
  const double change = probe_change(gain, g->noise, n, g->central);
  for (size_t i = 0; i < r->domain.n; i++)
    g->width[i] = balanced_width(g->width[i], s->shared->scale[i], g->norm, g->share[i], change, n);
  /* Along the metric's axes the curvature is 1, and the same balance gives one width for all. */
  const double width =
      (g->central ? CENTRAL_CONJUGATE_WIDTH : FORWARD_CONJUGATE_WIDTH) * sqrt(g->noise);
  const int worthwhile =
      n <= ALWAYS_CONJUGATE || s->shared->noise.reach > 0 || g->central || is_trial(s->shared);
  g->is_conjugate = worthwhile && conjugate_plan(&g->conjugate, s, h, width, g->central);
  if (!g->is_conjugate) plan(g, s);
}

void gradient_propose(const gradient *g, descent *s) {
  if (g->is_conjugate)
    conjugate_propose(&g->conjugate, s);
  else
    sweep_propose(&s->sweep, s->run);
}

static reading read_plain(const descent *s, size_t i) {
  const sweep *w = &s->sweep;
  const double above = slope_above(w, i), below = slope_below(w, i);
  if (!isfinite(above) || !isfinite(below)) return read_one_side(s->run, i, above, below);
  const double slope = (w->change_up[i] - w->change_down[i]) / (w->up[i] + w->down[i]);
  return (reading){slope, 0, slope};
}

static reading read_variable(const gradient *g, const descent *s, size_t i, double step) {
  const run *r = s->run;
  const double above = slope_above(&s->sweep, i);
  double below = slope_below(&s->sweep, i);
  if (is_on_zero_kink(r, i) && isnan(below) && g->kinks[i] > 0) below = above - g->kinks[i];
  if (is_on_zero_kink(r, i) && isfinite(above - below)) {
    g->kinks[i] = above - below;
    if (shows_kink(above, below)) return read_kink(above, below, step);
    r->batch.sticky[i] = 0;
  }
  return read_plain(s, i);
}

static void track_shares(gradient *g, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (g->restraint[i] != HELD) g->share[i] = running_share(g->share[i], g->slopes[i], g->norm);
}

static void read_sweep(gradient *g, const descent *s, const double *step, double *change) {
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const reading v = read_variable(g, s, i, step[i]);
    change[i] = step[i] != 0 ? v.arriving * s->shared->scale[i] - g->slopes[i] : 0;
    g->slopes[i] = v.slope * s->shared->scale[i];
    g->restraint[i] = v.restraint;
  }
}

static void read_conjugate(gradient *g, const run *r, double *change) {
  conjugate_read(&g->conjugate, r, change);
  for (size_t i = 0; i < r->domain.n; i++) {
    const double slope = change[i];
    change[i] = slope - g->slopes[i];
    g->slopes[i] = slope;
    g->restraint[i] = 0;
  }
}

/* Rounding the variables alone changes the value by about epsilon times this. */
static double leverage(const gradient *g, const descent *s) {
  const run *r = s->run;
  double squares = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    if (g->slopes[i] == 0) continue;
    const double size = fabs(r->x[i]) + TRACE * fabs(s->shared->origin[i]),
                 lever = g->slopes[i] * size / s->shared->scale[i];
    squares += lever * lever;
  }
  return sqrt(squares);
}

static void summarise(gradient *g, const descent *s) {
  const domain *d = &s->run->domain;
  g->norm = sqrt(vector_dot(&d->machine, g->slopes, g->slopes, d->n));
  g->noise = noise_level(&s->shared->noise, s->run) + DBL_EPSILON * leverage(g, s);
  track_shares(g, d->n);
}

/* Only a sweep can tell which variable leads out of the finite region. */
int gradient_take(gradient *g, descent *s) {
  const batch *b = &s->run->batch;
  if (!g->is_conjugate) return sweep_take(&s->sweep, s->run);
  for (int j = 0; j < b->count; j++) g->is_conjugate &= isfinite(b->values[j]) != 0;
  if (g->is_conjugate) return 1;
  g->central = 1;
  plan(g, s);
  return 0;
}

void gradient_read(gradient *g, const descent *s, const double *step, double *change) {
  if (g->is_conjugate)
    read_conjugate(g, s->run, change);
  else
    read_sweep(g, s, step, change);
  summarise(g, s);
}

int gradient_is_blind(const gradient *g, const run *r) {
  size_t flat = 0;
  for (size_t i = 0; i < r->domain.n; i++) flat += g->slopes[i] == 0 && g->restraint[i] != HELD;
  return 2 * flat > r->domain.n;
}
