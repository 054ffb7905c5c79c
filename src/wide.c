#include "wide.h"

#define FIRST_WAIT 2
#define WAIT_AFTER_TRIAL 8
#define TRIAL_STRIDE 8
/* The width, as a multiple of the distance lately travelled. */
#define BREADTH 3

void wide_open(wide *w, run *r) {
  store *s = r->store;
  w->trail = store_reals(s, "wide.trail", r->domain.n);
  store_real(s, "wide.width", &w->width, 0);
  store_real(s, "wide.gain", &w->gain, 0);
  store_real(s, "wide.rival_gain", &w->rival_gain, 0);
  store_real(s, "wide.wait", &w->wait, 0);
  store_real(s, "wide.interval", &w->interval, 0);
  store_int(s, "wide.stride", &w->stride, 1, 1, TRIAL_STRIDE);
  store_flag(s, "wide.searching", &w->searching);
}

void wide_reset(wide *w, const run *r) {
  vector_copy(&r->domain.machine, w->trail, r->x, r->domain.n);
  w->width = w->gain = 0;
  w->rival_gain = INFINITY;
  w->wait = w->interval = FIRST_WAIT;
  w->stride = (int)clamp((double)r->domain.n / 4, 1, TRIAL_STRIDE);
}

void wide_note_rival(wide *w, const axes *a, double gain, int blind) {
  const run *r = a->search->run;
  for (size_t i = 0; i < r->domain.n; i++) w->trail[i] += 0.2 * (r->x[i] - w->trail[i]);
  w->rival_gain = isfinite(w->rival_gain) ? (w->rival_gain + gain) / 2 : gain;
  w->width = 0;
  /* Along parabolas BFGS is at its best, and an interruption would cost it its conjugacy. */
  if (!a->search->line.smooth || blind) w->wait--;
  /* A maximum of many terms falls only when all variables move together. */
  if (blind) w->stride = 1;
}

int wide_is_due(const wide *w) { return w->wait <= 0 || w->gain > w->rival_gain; }

void wide_begin(wide *w, axes *a) {
  const run *r = a->search->run;
  if (w->width == 0) w->width = BREADTH * axes_distance(a, r->x, w->trail);
  w->width = fmax(w->width, a->search->survey.reach);
  for (size_t i = 0; i < r->domain.n; i++) {
    const int probed = (i + i / (size_t)w->stride) % (size_t)w->stride == 0;
    sweep_plan(&a->sweep, r, i, probed ? w->width * a->scale[i] : 0, 1);
  }
  w->searching = 0;
}

void wide_propose(const wide *w, axes *a) {
  if (w->searching)
    axes_propose_line(a);
  else
    sweep_propose(&a->sweep, a->search->run);
}

/* Toward the minimum of the parabola through the three values, but no further than was probed. */
static double aim_variable(const sweep *w, size_t i, double *slope) {
  const double above = slope_above(w, i), below = slope_below(w, i), span = w->up[i] + w->down[i];
  if (!isfinite(above - below)) {
    *slope = above < 0 ? above : below > 0 ? below : 0;
    return above < 0 ? w->up[i] : below > 0 ? -w->down[i] : 0;
  }
  *slope = (above * w->down[i] + below * w->up[i]) / span;
  if (*slope == 0) return 0;
  return clamp(-*slope / fmax(2 * (above - below) / span, 0), -w->down[i], w->up[i]);
}

static double aim(axes *a) {
  double total = 0, slope = 0;
  for (size_t i = 0; i < a->search->run->domain.n; i++) {
    a->direction[i] = aim_variable(&a->sweep, i, &slope);
    total += slope * a->direction[i];
  }
  return total;
}

static int settle(wide *w, axes *a, double gain) {
  search *s = a->search;
  w->gain = gain * w->stride / 2;
  if (w->stride > 1) {
    w->interval = w->gain > w->rival_gain / 2 ? 0 : WAIT_AFTER_TRIAL;
    w->stride = 1;
    w->gain = 0;
  } else if (w->gain > w->rival_gain / 2) {
    line_move(&s->line, s->run);
    s->lowest = fmin(s->lowest, s->run->value);
    w->width = BREADTH * s->line.chosen.t * axes_distance(a, a->direction, NULL);
    w->rival_gain /= 2;
    w->interval = FIRST_WAIT;
  } else {
    w->interval = 3 * fmax(w->interval, FIRST_WAIT);
  }
  w->wait = w->interval;
  run_end_iteration(s->run);
  return 1;
}

int wide_take(wide *w, axes *a) {
  search *s = a->search;
  if (w->searching) {
    if (!line_take(&s->line, s->run)) return 0;
    const double gain = s->lowest - s->line.best.value;
    const double least = search_stall_gain(s, survey_noise(&s->survey, s->run));
    return settle(w, a, s->line.best.t > 0 && gain > least ? gain : 0);
  }
  if (!sweep_take(&a->sweep, s->run)) return 0;
  const double slope = aim(a);
  if (!(slope < 0 && isfinite(slope))) return settle(w, a, 0);
  line_begin(&s->line, s->run, (line_request){slope, 1, 0.01, 0});
  w->searching = 1;
  return 0;
}
