#include "wide.h"

#define FIRST_WAIT 2
#define WAIT_AFTER_TRIAL 8
/* The standard deviation of log curvature beyond which the variables count as badly scaled. */
#define UNEVEN 1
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
  store_flag(s, "wide.rescaling", &w->rescaling);
  store_flag(s, "wide.searching", &w->searching);
}

void wide_reset(wide *w, const run *r) {
  vector_copy(&r->domain.machine, w->trail, r->x, r->domain.n);
  w->width = w->gain = 0;
  w->rival_gain = INFINITY;
  w->wait = w->interval = FIRST_WAIT;
  w->rescaling = 0;
  w->stride = (int)clamp((double)r->domain.n / 4, 1, TRIAL_STRIDE);
}

void wide_note_rival(wide *w, const axes *a, double gain, int blind) {
  const run *r = a->search->run;
  for (size_t i = 0; i < r->domain.n; i++) w->trail[i] += 0.2 * (r->x[i] - w->trail[i]);
  w->rival_gain = isfinite(w->rival_gain) ? (w->rival_gain + gain) / 2 : gain;
  w->width = 0;
  /* Along parabolas BFGS is at its best, and an interruption would cost it its conjugacy. */
  if (!a->search->line.smooth || blind || w->stride > 1) w->wait--;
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

static double curvature(const axes *a, size_t i) {
  const sweep *w = &a->sweep;
  const double bend = (slope_above(w, i) - slope_below(w, i)) / (w->up[i] + w->down[i]);
  return bend > 0 && isfinite(bend) ? bend * a->scale[i] * a->scale[i] : NAN;
}

typedef struct {
  double mean, spread;
} log_moments;

static log_moments log_curvatures(const axes *a) {
  double count = 0, mean = 0, squares = 0;
  for (size_t i = 0; i < a->search->run->domain.n; i++) {
    const double x = log(curvature(a, i)), apart = x - mean;
    if (isnan(x)) continue;
    mean += apart / ++count;
    squares += apart * (x - mean);
  }
  return (log_moments){mean, count > 1 ? sqrt(squares / (count - 1)) : 0};
}

static void rescale(axes *a) {
  const double mean = log_curvatures(a).mean;
  for (size_t i = 0; i < a->search->run->domain.n; i++) {
    const double factor = exp((mean - log(curvature(a, i))) / 2);
    if (!isnan(factor)) a->scale[i] *= clamp(factor, 1e-3, 1e3);
  }
}

static void judge_trial(wide *w, const axes *a) {
  w->rescaling = isnan(a->search->rise) && log_curvatures(a).spread > UNEVEN;
  w->interval = w->rescaling || w->gain > w->rival_gain / 2 ? 0 : WAIT_AFTER_TRIAL;
  w->stride = 1;
  w->gain = 0;
}

static void move(wide *w, axes *a) {
  search *s = a->search;
  line_move(&s->line, s->run);
  s->lowest = fmin(s->lowest, s->run->value);
  w->width = BREADTH * s->line.chosen.t * axes_distance(a, a->direction, NULL);
  w->rival_gain /= 2;
}

static stage_outcome settle(wide *w, axes *a, double gain) {
  const int is_trial = w->stride > 1, rescales = w->rescaling;
  w->gain = gain * w->stride / 2;
  if (is_trial) {
    judge_trial(w, a);
  } else {
    const int wins = w->gain > w->rival_gain / 2;
    if (wins || (rescales && gain > 0)) move(w, a);
    w->interval = wins ? FIRST_WAIT : 3 * fmax(w->interval, FIRST_WAIT);
  }
  w->wait = w->interval;
  run_end_iteration(a->search->run);
  if (is_trial || !rescales) return PAUSED;
  rescale(a);
  w->rescaling = 0;
  w->width = w->gain = 0;
  return STALLED;
}

stage_outcome wide_take(wide *w, axes *a) {
  search *s = a->search;
  if (w->searching) {
    if (!line_take(&s->line, s->run)) return GOING;
    const double gain = s->lowest - s->line.best.value;
    const double least = search_stall_gain(s, survey_noise(&s->survey, s->run));
    return settle(w, a, s->line.best.t > 0 && gain > least ? gain : 0);
  }
  if (!sweep_take(&a->sweep, s->run)) return GOING;
  const double slope = aim(a);
  if (!(slope < 0 && isfinite(slope))) return settle(w, a, 0);
  line_begin(&s->line, s->run, (line_request){slope, 1, 0.01, 0});
  w->searching = 1;
  return GOING;
}
