#include "probes/stride.h"

#include "search/progress.h"

/* Past a kink, how far beyond the line's minimum to stop, as a share of the step. */
#define OVERSHOOT 0.2
/* A step that gains nothing still ends this many difference widths away, clear of the kink. Under
   noise the widths are themselves about as long as a step. */
#define CLEARANCE 10
#define CLEARANCE_UNDER_NOISE 0.3
/* A trial step is at most this multiple of recent ones, or less if longer ones are tried with
   it. */
#define MOST_GROWTH 10
#define MOST_GROWTH_OF_LADDER 3
/* Iterations without a gain before a stall: so many, and one for each variable up to a limit. */
#define LEAST_PATIENCE 6
#define MOST_ADDED_PATIENCE 40
/* The share of patience after which differences are central. */
#define HALF_PATIENCE 0.5

/* No step rises by this multiple of the value and its decrease so far. */
#define TOWERING 1e3

void stride_open(stride *d, store *s) {
  store_real(s, "stride.length", &d->length, 0);
  store_real(s, "stride.predicted", &d->predicted, 0);
  store_real(s, "stride.gain", &d->gain, 0);
  store_real(s, "stride.fall", &d->fall, 0);
  store_real(s, "stride.mark", &d->mark, 0);
  store_real(s, "stride.idle", &d->idle, 0);
}

void stride_reset(stride *d, const search *s) {
  d->mark = s->value;
  d->idle = d->gain = 0;
}

void stride_begin_line(stride *d, const search *s, line_search *l, double slope, double length,
                       double widths) {
  const double growth = s->settings.width > 1 ? MOST_GROWTH_OF_LADDER : MOST_GROWTH;
  const double first = fmin(1, growth * d->length / length);
  const double shortest = (s->noise.reach > 0 ? CLEARANCE_UNDER_NOISE : CLEARANCE) / widths;
  d->predicted = -slope;
  line_begin(l, s, (line_request){slope, first, shortest, OVERSHOOT, 0});
}

/* The slopes of a penalty that towers so are not the objective's. */
static int is_beyond_wall(const search *s, double value) {
  const double range = fabs(s->value) + decrease_so_far(s);
  return !isfinite(value) || (range > 0 && value - s->value > TOWERING * range);
}

void stride_note_move(stride *d, const line_search *l, double moved) {
  d->length = l->best.t > 0 ? sqrt(d->length) * sqrt(moved) : fmax(d->length / 2, moved);
}

void stride_move(stride *d, search *s, const line_search *l, double length) {
  if (!is_beyond_wall(s, l->chosen.value)) {
    stride_note_move(d, l, l->chosen.t * length);
    line_move(l, s);
  }
  d->fall = l->origin_value - s->value;
  d->gain = fmax(l->origin_value - l->best.value, d->predicted * l->chosen.t / 2);
}

/* Near a kink of many faces, the metric may need an iteration for each before a step gains again.
   But when the model itself predicts nothing, one look with central differences is enough. */
void stride_spend_patience(stride *d, const search *s, double lowest, double noise, double n) {
  const double least = stall_gain(s, noise);
  if (lowest < d->mark - least) {
    d->mark = lowest;
    d->idle = 0;
  } else if (d->predicted <= least || is_noisy(s)) {
    d->idle += HALF_PATIENCE;
  } else {
    d->idle += 1 / (LEAST_PATIENCE + fmin(n, MOST_ADDED_PATIENCE));
  }
}

int stride_is_in_doubt(const stride *d) { return d->idle >= HALF_PATIENCE; }

int stride_has_stalled(const stride *d) { return d->idle >= 1; }
