#include "gradient.h"

#include <float.h>

/* The ratio of a slope to the median beyond which its variable counts as badly scaled. */
#define UNBALANCED 10
#define ALWAYS_WHITENED 50

void gradient_open(gradient *g, run *r) {
  store *s = r->store;
  const size_t n = r->domain.n;
  g->slopes = store_reals(s, "gradient.slopes", n);
  g->restraint = store_ints(s, "gradient.restraint", n);
  g->width = store_reals(s, "gradient.width", n);
  g->share = store_reals(s, "gradient.share", n);
  store_real(s, "gradient.norm", &g->norm, 0);
  store_real(s, "gradient.noise", &g->noise, 0);
  store_flag(s, "gradient.central", &g->central);
  store_flag(s, "gradient.met_wall", &g->met_wall);
  whitened_open(&g->whitened, r);
  store_int(s, "gradient.is_whitened", &g->is_whitened, 0, 0, g->whitened.factor != NULL);
}

static int on_zero_kink(const run *r, size_t i) { return r->batch.sticky[i] && r->x[i] == 0; }

static void plan(const gradient *g, axes *a) {
  const run *r = a->search->run;
  for (size_t i = 0; i < r->domain.n; i++)
    sweep_plan(&a->sweep, r, i, g->width[i], g->central || on_zero_kink(r, i));
}

void gradient_plan_first(gradient *g, axes *a) {
  const search *s = a->search;
  const run *r = s->run;
  const int restarted = !isnan(s->rise);
  /* A restart has measured scales over which the value changes by `rise`. */
  const double share = restarted ? sqrt(survey_noise(&s->survey, r) / s->rise) : 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    const double typical = s->survey.size * a->scale[i];
    const double size = r->x[i] == 0 ? typical : fmax(fabs(r->x[i]), 1e-3 * typical);
    g->width[i] = restarted ? fmax(4 * share, 1e-7) * a->scale[i]
                            : fmax(1e-7 * size, s->survey.reach * a->scale[i]);
    g->share[i] = 0;
  }
  g->central = s->survey.reach > 0 || r->settings.difference == CENTRAL;
  g->met_wall = g->is_whitened = 0;
  plan(g, a);
}

/* Under real noise, each width is steered to where its probes differ clearly from the centre. */
static double steered_width(const gradient *g, const axes *a, size_t i) {
  const search *s = a->search;
  const double wanted = survey_clear_change(&s->survey, s->run);
  const double factor = clamp(sqrt(wanted / sweep_change(&a->sweep, i)), 0.5, 2);
  return fmin(g->width[i] * factor, 30 * fmax(s->survey.reach, s->survey.size) * a->scale[i]);
}

/* Noise spoils a narrow difference, and curvature or a kink a wide one. Both are least when the
   probe changes the value by the geometric mean of the noise and of one variable's gain. */
void gradient_plan(gradient *g, axes *a, const metric *h, double gain, int central) {
  const run *r = a->search->run;
  const double n = (double)r->domain.n;
  const int drowning = gain < 25 * n * g->noise;
  const int steered = drowning && a->search->survey.reach > 0;
  g->central = central || drowning || g->met_wall || r->settings.difference == CENTRAL;
  const double change = (g->central ? 8 : 2) * sqrt(g->noise) * sqrt(fmax(gain / n, g->noise));
  for (size_t i = 0; i < r->domain.n; i++) {
    const double slope = g->norm * sqrt(fmax(g->share[i], 1e-4 / n));
    if (steered && !g->is_whitened)
      g->width[i] = steered_width(g, a, i);
    else if (slope > 0 && !steered)
      g->width[i] = fmin(change / slope * a->scale[i], 1e3 * g->width[i]);
  }
  /* Along the metric's axes the curvature is 1, and the same balance gives one width for all. */
  const double width = (g->central ? 6 : 1.5) * sqrt(g->noise);
  /* Factoring the metric can cost as much as a cheap objective, so beyond a few dozen variables it
     waits for signs of trouble. */
  const int worthwhile = n <= ALWAYS_WHITENED || g->central || !isnan(a->search->rise);
  g->is_whitened = worthwhile && !g->met_wall && !steered &&
                   whitened_plan(&g->whitened, a, h, width, g->central);
  if (!g->is_whitened) plan(g, a);
}

void gradient_propose(const gradient *g, axes *a) {
  if (g->is_whitened)
    whitened_propose(&g->whitened, a);
  else
    sweep_propose(&a->sweep, a->search->run);
}

typedef struct {
  double slope;
  int restraint;
  /* The slope on the side that the last step came from. */
  double arriving;
} reading;

static reading read_kink(double above, double below, double step) {
  const double arriving = step < 0 ? above : below;
  if (above < 0 && -above >= below) return (reading){above, 1, arriving};
  if (below > 0) return (reading){below, -1, arriving};
  return (reading){0, HELD, arriving};
}

/* A bound, or a region where the objective is not finite, closes one side. */
static reading read_plain(const axes *a, size_t i) {
  const run *r = a->search->run;
  const sweep *w = &a->sweep;
  const double above = slope_above(w, i), below = slope_below(w, i);
  if (isfinite(above) && isfinite(below)) {
    const double slope = (w->rise_up[i] - w->rise_down[i]) / (w->up[i] + w->down[i]);
    return (reading){slope, 0, slope};
  }
  if (!isfinite(above) && !isfinite(below)) return (reading){0, HELD, 0};
  const double slope = isfinite(above) ? above : below;
  if (isinf(below) || r->x[i] <= lower_of(&r->domain, i))
    return slope < 0 ? (reading){slope, 1, slope} : (reading){0, HELD, slope};
  if (isinf(above) || r->x[i] >= upper_of(&r->domain, i))
    return slope > 0 ? (reading){slope, -1, slope} : (reading){0, HELD, slope};
  return (reading){slope, 0, slope};
}

static reading read_variable(const axes *a, size_t i, double step) {
  const run *r = a->search->run;
  const double above = slope_above(&a->sweep, i), below = slope_below(&a->sweep, i);
  if (on_zero_kink(r, i) && isfinite(above - below)) {
    if (above - below > 1e-4 * fabs(above + below)) return read_kink(above, below, step);
    r->batch.sticky[i] = 0;
  }
  return read_plain(a, i);
}

static void track_shares(gradient *g, size_t n) {
  for (size_t i = 0; g->norm > 0 && i < n; i++) {
    const double share = g->slopes[i] / g->norm * (g->slopes[i] / g->norm);
    if (g->restraint[i] != HELD) g->share[i] = fmax(share, 0.7 * g->share[i]);
  }
}

static void read_sweep(gradient *g, const axes *a, const double *step, double *change) {
  g->met_wall = 0;
  for (size_t i = 0; i < a->search->run->domain.n; i++) {
    const reading v = read_variable(a, i, step[i]);
    change[i] = step[i] != 0 ? v.arriving * a->scale[i] - g->slopes[i] : 0;
    g->slopes[i] = v.slope * a->scale[i];
    g->restraint[i] = v.restraint;
    g->met_wall |= isinf(slope_above(&a->sweep, i)) || isinf(slope_below(&a->sweep, i));
  }
}

static void read_whitened(gradient *g, const run *r, double *change) {
  whitened_read(&g->whitened, r, change);
  for (size_t i = 0; i < r->domain.n; i++) {
    const double slope = change[i];
    change[i] = slope - g->slopes[i];
    g->slopes[i] = slope;
    g->restraint[i] = 0;
  }
}

/* Rounding the variables alone changes the value by about epsilon times this. */
static double leverage(const gradient *g, const axes *a) {
  const run *r = a->search->run;
  double squares = 0;
  for (size_t i = 0; i < r->domain.n; i++) {
    if (g->slopes[i] == 0) continue;
    const double size = fabs(r->x[i]) + 1e-3 * fabs(a->origin[i]),
                 lever = g->slopes[i] * size / a->scale[i];
    squares += lever * lever;
  }
  return sqrt(squares);
}

static void summarise(gradient *g, const axes *a) {
  const search *s = a->search;
  const domain *d = &s->run->domain;
  g->norm = sqrt(vector_dot(&d->machine, g->slopes, g->slopes, d->n));
  g->noise = survey_noise(&s->survey, s->run) + DBL_EPSILON * leverage(g, a);
  track_shares(g, d->n);
}

/* Only a sweep can tell which variable leads out of the finite region. */
int gradient_take(gradient *g, axes *a) {
  const batch *b = &a->search->run->batch;
  if (!g->is_whitened) return sweep_take(&a->sweep, a->search->run);
  for (int j = 0; j < b->count; j++) g->is_whitened &= isfinite(b->values[j]) != 0;
  if (g->is_whitened) return 1;
  g->central = 1;
  plan(g, a);
  return 0;
}

void gradient_read(gradient *g, const axes *a, const double *step, double *change) {
  if (g->is_whitened)
    read_whitened(g, a->search->run, change);
  else
    read_sweep(g, a, step, change);
  summarise(g, a);
}

int gradient_is_blind(const gradient *g, const run *r) {
  size_t flat = 0;
  for (size_t i = 0; i < r->domain.n; i++) flat += g->slopes[i] == 0 && g->restraint[i] != HELD;
  return 2 * flat > r->domain.n;
}

/* One gradient tells the scales only roughly, since a slope may be small by chance. So only the
   variables that stand far above the median are reined in. */
void gradient_balance(gradient *g, axes *a) {
  const size_t n = a->search->run->domain.n;
  double *sizes = a->direction;
  for (size_t i = 0; i < n; i++) sizes[i] = fabs(g->slopes[i]);
  const double median = lower_median(sizes, n);
  if (!(median > 1e3 * g->noise)) return;
  for (size_t i = 0; i < n; i++) {
    const double excess = fabs(g->slopes[i]) / (UNBALANCED * median);
    if (excess <= 1) continue;
    const double factor = 1 / (excess * fmin(excess, UNBALANCED));
    a->scale[i] *= factor;
    g->slopes[i] *= factor;
  }
  vector_fill(g->share, 0, n);
  summarise(g, a);
}
