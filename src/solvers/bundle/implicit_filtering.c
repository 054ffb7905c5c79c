/* A step from central differences far wider than recent steps, scaled by each variable's own
   curvature, after the implicit filtering of Gilmore and Kelley (1995). From that far, a cluster of
   kinks looks like one bowl. Curvatures that differ widely also replace the variables' scales. */
#include "probes/sizing.h"
#include "solvers/bundle/state.h"

#include <limits.h>

/* A trial sees a share of the variables, so a gain of this share of the rival's earns a whole
   step. */
#define PROMISING 0.3
/* BFGS steps after a trial that lost, and the factor by which each later loss adds to the wait. */
#define WAIT_AFTER_TRIAL 8
#define BACK_OFF 3
/* The standard deviation of log curvature beyond which the variables count as badly scaled. */
#define BADLY_SCALED 1
#define MOST_RESCALING 1e3
/* Slopes that differ by less than this share may be those of a straight line, and tell no scale. */
#define CLEAR_BEND 1e-7
/* The width, as a multiple of the distance lately travelled. */
#define BREADTH 6
/* A step shorter than this share of the parabolas' shows that they do not describe the
   objective. */
#define SHORTEST_STEP 0.01

typedef struct {
  int searching;
  /* The stride of the last sweep, and the calls when it was judged. A whole sweep that follows a
     trial at once does not repeat its probes. */
  int last_stride;
  double judged_at;
} filter;

static void open_fields(filter *f, descent *own) {
  store *st = store_within(own->search->store, "filtering.");
  store_flag(st, "searching", &f->searching);
  store_int(st, "last_stride", &f->last_stride, 1, 1, INT_MAX);
  store_real(st, "judged_at", &f->judged_at, 0);
}

static int is_in_stride(size_t i, int stride) {
  return (i + i / (size_t)stride) % (size_t)stride == 0;
}

/* Leaves out the variables of a trial with the stride `known`, if that is over 1. */
static void plan(descent *own, int known) {
  const alternation *w = &own->alternation;
  const search *s = own->search;
  for (size_t i = 0; i < s->domain.n; i++) {
    const int probed = is_in_stride(i, w->stride) && !(known > 1 && is_in_stride(i, known));
    sweep_plan(&own->sweep, s, i, probed ? w->width * s->scale[i] : 0, 1);
  }
}

static int begin(filter *f, descent *own, int how) {
  alternation *w = &own->alternation;
  (void)how;
  const search *s = own->search;
  if (w->width == 0) w->width = BREADTH * natural_distance(s, s->x, w->trail);
  w->width = fmax(w->width, s->noise.reach);
  plan(own, f->judged_at == s->calls ? f->last_stride : 1);
  f->last_stride = w->stride;
  f->searching = 0;
  return GOING;
}

static void propose(const filter *f, descent *own) {
  if (f->searching)
    line_propose_along(&own->line, own->search, own->direction);
  else
    sweep_propose(&own->sweep, own->search);
}

/* Toward the minimum of the parabola through the three values, but no further than was probed. */
static double parabola_step(const sweep *w, size_t i, double *slope) {
  const double above = slope_above(w, i), below = slope_below(w, i), span = w->up[i] + w->down[i];
  if (!isfinite(above - below)) {
    *slope = above < 0 ? above : below > 0 ? below : 0;
    return above < 0 ? w->up[i] : below > 0 ? -w->down[i] : 0;
  }
  *slope = (above * w->down[i] + below * w->up[i]) / span;
  if (*slope == 0) return 0;
  return clamp(-*slope / fmax(2 * (above - below) / span, 0), -w->down[i], w->up[i]);
}

static double find_direction(descent *own) {
  double total = 0, slope = 0;
  for (size_t i = 0; i < own->search->domain.n; i++) {
    own->direction[i] = parabola_step(&own->sweep, i, &slope);
    total += slope * own->direction[i];
  }
  return total;
}

static double curvature(const descent *own, size_t i) {
  const sweep *w = &own->sweep;
  const double above = slope_above(w, i), below = slope_below(w, i);
  const double bend = (above - below) / (w->up[i] + w->down[i]);
  return above - below > CLEAR_BEND * fabs(above + below) && isfinite(bend)
             ? bend * own->search->scale[i] * own->search->scale[i]
             : NAN;
}

static log_moments log_curvatures(const descent *own) {
  log_moments m = {0, 0, 0};
  for (size_t i = 0; i < own->search->domain.n; i++) add_logarithm(&m, curvature(own, i));
  return m;
}

static void rescale(descent *own) {
  const double mean = log_curvatures(own).mean;
  for (size_t i = 0; i < own->search->domain.n; i++) {
    const double factor = exp((mean - log(curvature(own, i))) / 2);
    if (!isnan(factor)) own->search->scale[i] *= clamp(factor, 1 / MOST_RESCALING, MOST_RESCALING);
  }
}

static void judge_trial(alternation *w, const descent *own) {
  const log_moments m = log_curvatures(own);
  w->rescaling =
      !is_trial(own->search) && m.count > 1 && sqrt(m.squares / (m.count - 1)) > BADLY_SCALED;
  w->interval = w->rescaling || w->gain > w->rival_gain * PROMISING ? 0 : WAIT_AFTER_TRIAL;
  w->stride = 1;
  w->gain = 0;
}

static void move(alternation *w, descent *own) {
  line_move(&own->line, own->search);
  own->search->lowest = fmin(own->search->lowest, own->search->value);
  w->width = BREADTH * own->line.chosen.t * natural_distance(own->search, own->direction, NULL);
  w->rival_gain /= 2;
}

static stage_outcome settle(alternation *w, descent *own, double gain) {
  const int is_partial = w->stride > 1, rescales = w->rescaling;
  w->gain = gain * w->stride / 2;
  if (is_partial) {
    judge_trial(w, own);
  } else {
    const int wins = w->gain > w->rival_gain / 2;
    if (wins || (rescales && gain > 0)) move(w, own);
    w->interval = w->gain > w->rival_gain ? FIRST_WAIT : BACK_OFF * fmax(w->interval, FIRST_WAIT);
  }
  w->wait = w->interval;
  search_end_iteration(own->search);
  if (is_partial || !rescales) return DONE;
  rescale(own);
  w->rescaling = 0;
  w->width = w->gain = 0;
  return RESCALED;
}

static int take(filter *f, descent *own) {
  alternation *w = &own->alternation;
  f->judged_at = own->search->calls;
  if (f->searching) {
    if (!line_take(&own->line, own->search)) return GOING;
    const double gain = own->search->lowest - own->line.best.value;
    const double least = stall_gain(own->search, noise_level(own->search));
    return settle(w, own, own->line.best.t > 0 && gain > least ? gain : 0);
  }
  if (!sweep_take(&own->sweep, own->search)) return GOING;
  plan(own, 1);
  const double slope = find_direction(own);
  if (!(slope < 0 && isfinite(slope))) return settle(w, own, 0);
  line_begin(&own->line, own->search, (line_request){slope, 1, SHORTEST_STEP, 0, 0});
  f->searching = 1;
  return GOING;
}

DEFINE_STAGE(implicit_filtering, STAGE_FILTERING, filter, open_fields, begin, propose, take,
             go_on_at_once);
