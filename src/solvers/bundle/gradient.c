#include "solvers/bundle/gradient.h"

#include "host/host.h"
#include "search/linearised.h"

#include <float.h>

/* Relative to a variable: near the root of epsilon, with a margin for sums that round worse. */
#define FIRST_WIDTH 1e-7
/* Multiples of the width that balances noise against curvature: after a restart, and along
   conjugate directions. Central differences cancel curvature, and can afford to be wider. */
#define RESTART_WIDTH 4
#define FORWARD_CONJUGATE_WIDTH 1.5
#define CENTRAL_CONJUGATE_WIDTH 6
/* A difference across a kink is wrong by far more than rounding makes a narrow one. That does
   not hold for the constraints, which share the widths. */
#define AMONG_KINKS 0.1
/* Factoring the metric can cost as much as a cheap objective, so beyond this many variables it
   waits for signs of trouble, or for kinks, where the direction needs the factor anyway. */
#define ALWAYS_CONJUGATE 50
/* Under constraints, which differences break: the widest without noise, relative to a variable. One
   that has come near zero still counts as the second share of its expected size. */
#define WIDEST 1e-6
#define OF_EXPECTED_SIZE 0.1
/* Up to this many variables, one that a bound holds stays in the problem, and may be released. */
#define MOST_TO_RELEASE 128

void gradient_open(gradient *g, search *s) {
  store *st = s->store;
  const size_t n = s->domain.n;
  g->slopes = store_reals(st, "gradient.slopes", n);
  g->whole = store_reals(st, "gradient.whole", n);
  g->may_break = linearised_rows(s) > 0;
  g->signed_width = host_memory(g->may_break ? n : 0, sizeof(double));
  g->restraint = store_ints(st, "gradient.restraint", n);
  g->width = store_reals(st, "gradient.width", n);
  g->kinks = store_reals(st, "gradient.kinks", n);
  g->share = store_reals(st, "gradient.share", n);
  store_real(st, "gradient.norm", &g->norm, 0);
  store_real(st, "gradient.noise", &g->noise, 0);
  store_flag(st, "gradient.central", &g->central);
  store_flag(st, "gradient.tests_zeros", &g->tests_zeros);
  conjugate_open(&g->conjugate, s);
  store_int(st, "gradient.is_conjugate", &g->is_conjugate, 0, 0, g->conjugate.factor != NULL);
}

static double constrained_size(const search *s, size_t i) {
  return fmax(fabs(s->x[i]), OF_EXPECTED_SIZE * s->feasibility.constraints->sizes[i]);
}

static void plan(const gradient *g, descent *own) {
  const search *s = own->search;
  for (size_t i = 0; g->may_break && i < s->domain.n; i++)
    g->width[i] = fmin(g->width[i], fmax(WIDEST * constrained_size(s, i),
                                         s->noise.reach * unit_of(&s->domain, i)));
  for (size_t i = 0; i < s->domain.n; i++)
    sweep_plan(&own->sweep, s, i, g->width[i],
               g->central || (is_on_zero_kink(s, i) && g->kinks[i] == 0));
}

void gradient_plan_first(gradient *g, descent *own) {
  const search *s = own->search;
  const int restarted = is_trial(s);
  /* Before a trial, each perturbation is measured to change the value by about the same rise. */
  const double share = restarted ? sqrt(noise_level(s) / s->request.incumbent.rise) : 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double typical = s->typical_size * s->scale[i];
    const double size =
        s->x[i] == 0 ? typical : fmax(fmin(fabs(s->x[i]), size_at(s, i, s->x[i])), TRACE * typical);
    g->width[i] = restarted
                      ? clamp(RESTART_WIDTH * share, FIRST_WIDTH, 1) * trial_perturbation(s, i)
                      : fmax(FIRST_WIDTH * size, s->noise.reach * s->scale[i]);
    if (g->may_break)
      g->width[i] =
          fmax(FIRST_WIDTH * constrained_size(s, i), s->noise.reach * unit_of(&s->domain, i));
    g->share[i] = g->kinks[i] = 0;
  }
  g->central = s->settings.difference == CENTRAL;
  g->is_conjugate = g->tests_zeros = 0;
  plan(g, own);
}

void gradient_plan(gradient *g, descent *own, const metric *h, double gain, int central,
                   int is_among_kinks) {
  const search *s = own->search;
  const double n = (double)s->domain.n;
  g->central = central || needs_central(s, gain, g->noise, n);
  const double narrowing = is_among_kinks && s->noise.reach == 0 && !g->may_break ? AMONG_KINKS : 1;
  const double change = narrowing * probe_change(gain, g->noise, n, g->central);
  for (size_t i = 0; i < s->domain.n; i++)
    g->width[i] = balanced_width(g->width[i], s->scale[i], g->norm, g->share[i], change, n);
  /* Along the metric's axes the curvature is 1, and the same balance gives one width for all. */
  const double width =
      (g->central ? CENTRAL_CONJUGATE_WIDTH : FORWARD_CONJUGATE_WIDTH) * sqrt(g->noise) * narrowing;
  const int worthwhile =
      n <= ALWAYS_CONJUGATE || is_among_kinks || s->noise.reach > 0 || g->central || is_trial(s);
  g->is_conjugate =
      worthwhile && !g->may_break && conjugate_plan(&g->conjugate, own, h, width, g->central);
  if (!g->is_conjugate) plan(g, own);
}

/* The constraints get the same differences, so that both are read on the same side of any kink. */
static void linearise_constraints(const gradient *g, const descent *own) {
  search *s = own->search;
  const sweep *w = &own->sweep;
  for (size_t i = 0; i < s->domain.n; i++)
    g->signed_width[i] = w->up[i] > 0 ? w->up[i] : -w->down[i];
  feasibility_linearise(&s->feasibility, s->noise.reach > 0 ? NULL : g->signed_width, s->calls);
}

void gradient_propose(const gradient *g, descent *own) {
  if (g->tests_zeros) {
    joint_test_propose(own);
    return;
  }
  /* Repair may have moved the iterate onto a bound since the probes were planned. */
  if (own->search->feasibility.constraints && !g->is_conjugate && own->sweep.next == 0)
    plan(g, own);
  if (g->may_break && own->sweep.next == 0) linearise_constraints(g, own);
  own->search->batch.may_break = g->may_break;
  if (g->is_conjugate)
    conjugate_propose(&g->conjugate, own);
  else
    sweep_propose(&own->sweep, own->search);
}

static reading read_plain(const descent *own, size_t i) {
  const sweep *w = &own->sweep;
  const double above = slope_above(w, i), below = slope_below(w, i);
  if (!isfinite(above) || !isfinite(below)) return read_one_side(own->search, i, above, below);
  const double slope = (w->change_up[i] - w->change_down[i]) / (w->up[i] + w->down[i]);
  return (reading){slope, 0, slope};
}

static reading read_variable(const gradient *g, const descent *own, size_t i, double step) {
  const search *s = own->search;
  const double above = slope_above(&own->sweep, i);
  double below = slope_below(&own->sweep, i);
  if (is_on_zero_kink(s, i) && isnan(below) && g->kinks[i] > 0) below = above - g->kinks[i];
  if (is_on_zero_kink(s, i) && isfinite(above - below)) {
    g->kinks[i] = above - below;
    if (shows_kink(above, below)) return read_kink(above, below, step);
    s->batch.sticky[i] = 0;
  }
  return read_plain(own, i);
}

static void track_shares(gradient *g, size_t n) {
  for (size_t i = 0; i < n; i++)
    if (g->restraint[i] != HELD) g->share[i] = running_share(g->share[i], g->slopes[i], g->norm);
}

static void read_sweep(gradient *g, const descent *own, const double *step, double *change) {
  for (size_t i = 0; i < own->search->domain.n; i++) {
    const reading v = read_variable(g, own, i, step[i]);
    const double before = g->may_break ? g->whole[i] : g->slopes[i];
    change[i] = step[i] != 0 ? v.arriving * own->search->scale[i] - before : 0;
    g->slopes[i] = v.slope * own->search->scale[i];
    g->whole[i] = is_on_bound(own->search, i) ? v.arriving * own->search->scale[i] : g->slopes[i];
    g->restraint[i] = v.restraint;
  }
}

static void read_conjugate(gradient *g, const search *s, double *change) {
  conjugate_read(&g->conjugate, s, change);
  for (size_t i = 0; i < s->domain.n; i++) {
    const double slope = change[i];
    change[i] = slope - g->slopes[i];
    g->slopes[i] = g->whole[i] = slope;
    g->restraint[i] = 0;
  }
}

/* Rounding the variables alone changes the value by about epsilon times this. */
static double leverage(const gradient *g, const descent *own) {
  const search *s = own->search;
  double squares = 0;
  for (size_t i = 0; i < s->domain.n; i++) {
    const double slope = g->may_break ? g->whole[i] : g->slopes[i];
    if (slope == 0) continue;
    const double size =
        g->may_break ? constrained_size(s, i)
                     : (fmin(fabs(s->x[i]), size_at(s, i, s->x[i])) + TRACE * s->first_size[i]);
    const double lever = slope * size / s->scale[i];
    squares += lever * lever;
  }
  return sqrt(squares);
}

static void summarise(gradient *g, const descent *own) {
  const domain *d = &own->search->domain;
  g->norm = sqrt(vector_dot(&d->machine, g->slopes, g->slopes, d->n));
  g->noise = noise_level(own->search) + DBL_EPSILON * leverage(g, own);
  track_shares(g, d->n);
}

/* Whether some variable was probed on one side only, and had no finite value there. */
static int has_met_wall(const descent *own) {
  const sweep *w = &own->sweep;
  for (size_t i = 0; i < own->search->domain.n; i++)
    if (isinf(slope_above(w, i)) || isinf(slope_below(w, i))) return 1;
  return 0;
}

/* Only a sweep can tell which variable leads out of the finite region. */
int gradient_take(gradient *g, descent *own) {
  const batch *b = &own->search->batch;
  if (g->tests_zeros) {
    joint_test_take(own, g->kinks);
    g->tests_zeros = 0;
    return 1;
  }
  if (g->is_conjugate) {
    for (int j = 0; j < b->count; j++) g->is_conjugate &= isfinite(b->values[j]) != 0;
    if (g->is_conjugate) return 1;
  } else {
    if (!sweep_take(&own->sweep, own->search)) return 0;
    g->tests_zeros = joint_test_suits(own, g->kinks);
    if (g->tests_zeros) return 0;
    if (g->central || !has_met_wall(own) || !g->may_break) return 1;
  }
  g->central = 1;
  plan(g, own);
  return 0;
}

void gradient_read(gradient *g, const descent *own, const double *step, double *change) {
  if (g->is_conjugate)
    read_conjugate(g, own->search, change);
  else
    read_sweep(g, own, step, change);
  summarise(g, own);
}

void gradient_leave_units(const gradient *g, const search *s) {
  for (size_t i = 0; i < s->domain.n; i++) {
    if (s->scale[i] == 0) continue;
    g->slopes[i] /= s->scale[i];
    g->whole[i] /= s->scale[i];
  }
}

void gradient_enter_units(gradient *g, const descent *own) {
  for (size_t i = 0; i < own->search->domain.n; i++) {
    g->slopes[i] *= own->search->scale[i];
    g->whole[i] *= own->search->scale[i];
    g->share[i] = 0;
  }
  summarise(g, own);
}

void gradient_note_rest(gradient *g, const descent *own, const double *rest) {
  const size_t n = own->search->domain.n;
  g->norm = 0;
  for (size_t i = 0; i < n; i++)
    g->norm = own->direction[i] != 0 ? hypot(g->norm, rest[i]) : g->norm;
  vector_fill(g->share, 1 / (double)n, n);
}

double gradient_rounding(const gradient *g, const descent *own, const double *step) {
  double rounding = 0;
  for (size_t i = 0; !g->is_conjugate && i < own->search->domain.n; i++)
    if (step[i] != 0) rounding = hypot(rounding, step[i] * own->search->scale[i] / g->width[i]);
  return g->noise * rounding;
}

int gradient_is_blind(const gradient *g, const search *s) {
  size_t flat = 0;
  for (size_t i = 0; i < s->domain.n; i++) flat += g->slopes[i] == 0 && g->restraint[i] != HELD;
  return 2 * flat > s->domain.n;
}

int may_move(const descent *own, const gradient *g, size_t i) {
  return own->search->scale[i] > 0 &&
         (g->restraint[i] != HELD || (is_on_bound(own->search, i) &&
                                      (g->may_break || own->search->domain.n <= MOST_TO_RELEASE)));
}

double room_to_side(const descent *own, const gradient *g, size_t i, int side) {
  const search *s = own->search;
  if (g->restraint[i] == -side) return 0;
  return side > 0 ? upper_of(&s->domain, i) - s->x[i] : s->x[i] - lower_of(&s->domain, i);
}
