#include "numerics/line_search.h"

#include "kernels/vector.h"

#include <limits.h>
#include <math.h>

/* Safeguards on a backtracking step, as shares of the last (Dennis and Schnabel, 1983). */
#define LEAST_BACKTRACK 0.1
#define MOST_BACKTRACK 0.5
/* Steps that keep gaining grow by one factor, and after a few rounds by a larger one. */
#define EXPANSION 3
#define FAST_EXPANSION 10
#define ROUNDS_BEFORE_HASTE 4
/* However many steps go together, they span about this ratio at most. */
#define LADDER_SPAN 50
/* Rounds in which a step may fail, before the slope is disbelieved. */
#define DOUBTFUL_ROUNDS 6
/* Tries at a point beyond a kink, each nearer by the ratio. One in the window will do as it is. */
#define MOST_OVERSHOOTS 3
#define OVERSHOOT_RATIO 3
#define NEAREST_OVERSHOOT 0.25
#define FARTHEST_OVERSHOOT 2
/* Trials within a bracket. With fewer variables than this a gradient is cheap, and a rough fit will
   do. */
#define REFINEMENTS 2
#define FEW_VARIABLES 10
/* Steps tried together that bracket the minimum within this ratio need no second round. */
#define TIGHT_BRACKET 2.5
/* A line is straight up to a point that keeps this share of the slope, and a kink is worth a trial
   if it is short of the best step by the other. */
#define STRAIGHT 0.8
#define WELL_SHORT 0.95
/* It is no kink if two parabolas through its points have their minima within this share. */
#define SAME_PARABOLA 0.03
/* How near a step must be to a parabola's minimum, and a value to its prediction. */
#define ROUGH_FIT 0.1
#define FINE_FIT 1e-3
#define VALUE_FIT 1e-2
/* Enough to cross any range of steps that doubles can tell apart. */
#define MOST_ROUNDS 40
/* Halvings toward the edge of the region where the objective is finite. */
#define WALL_REFINEMENTS 16
/* The golden section (Kiefer, 1953). */
#define GOLDEN 0.381966

void line_open(line_search *l, store *s) {
  store_real(s, "line.slope", &l->request.slope, 0);
  store_real(s, "line.first", &l->request.first, 0);
  store_real(s, "line.shortest", &l->request.shortest, 0);
  store_real(s, "line.overshoot", &l->request.overshoot, 0);
  store_real(s, "line.tolerated", &l->request.tolerated, 0);
  store_real(s, "line.origin_value", &l->origin_value, 0);
  store_real(s, "line.predicted", &l->predicted, 0);
  store_real(s, "line.below", &l->below.t, 0);
  store_real(s, "line.below_value", &l->below.value, 0);
  store_real(s, "line.best", &l->best.t, 0);
  store_real(s, "line.best_value", &l->best.value, 0);
  store_real(s, "line.above", &l->above.t, 0);
  store_real(s, "line.above_value", &l->above.value, 0);
  store_real(s, "line.chosen", &l->chosen.t, 0);
  store_real(s, "line.chosen_value", &l->chosen.value, 0);
  store_flag(s, "line.smooth", &l->smooth);
  store_flag(s, "line.must_cross", &l->must_cross);
  store_int(s, "line.rounds", &l->rounds, 0, 0, MOST_ROUNDS);
  store_int(s, "line.refinements", &l->refinements, 0, 0, INT_MAX / 2);
  store_int(s, "line.overshoots", &l->overshoots, 0, 0, MOST_ROUNDS);
}

void line_start(line_search *l, double value, line_request request) {
  const line_point origin = {0, value};
  *l = (line_search){.request = request,
                     .origin_value = value,
                     .below = origin,
                     .best = origin,
                     .above = {INFINITY, INFINITY}};
}

static int has_decrease(const line_search *l) { return l->best.t > 0; }
static int has_end(const line_search *l) { return isfinite(l->above.t); }

/* The minimum of the parabola with the origin's value and slope that passes through p. */
static double from_slope(const line_search *l, line_point p) {
  const double linear = l->request.slope * p.t;
  return -linear * p.t / (2 * (p.value - l->origin_value - linear));
}

static double shorter_step(const line_search *l) {
  const double t = from_slope(l, l->above), end = l->above.t;
  return fmax(t > 0 ? clamp(t, LEAST_BACKTRACK * end, MOST_BACKTRACK * end) : LEAST_BACKTRACK * end,
              l->request.shortest);
}

/* The minimum of the parabola through the bracket, or failing that a section of its longer part. */
static double inner_step(line_search *l) {
  const line_point a = l->below, b = l->best, c = l->above;
  const double left = (b.value - a.value) / (b.t - a.t), right = (c.value - b.value) / (c.t - b.t);
  const double curvature = (right - left) / (c.t - a.t), t = (a.t + b.t - left / curvature) / 2;
  l->predicted = NAN;
  if (!isfinite(c.value)) return (b.t + c.t) / 2;
  /* Across one kink, the line through the two outer points meets the first slope right on it. */
  const double kink = (b.value - right * b.t - l->origin_value) / (l->request.slope - right);
  const int is_straight = a.value <= l->origin_value + STRAIGHT * l->request.slope * a.t;
  const int is_parabola = fabs(from_slope(l, b) / t - 1) < SAME_PARABOLA;
  if (is_straight && !is_parabola && kink > a.t && kink < WELL_SHORT * b.t) return kink;
  if (!(t > a.t && t < c.t) || t == b.t)
    return b.t + GOLDEN * (c.t - b.t > b.t - a.t ? c.t - b.t : a.t - b.t);
  l->predicted = a.value + (t - a.t) * (left + curvature * (t - b.t));
  return t;
}

static void fill_ladder(double *steps, int count, double first, double ratio) {
  for (int k = 0; k < count; k++) steps[k] = first * pow(ratio, k);
}

void line_choose(line_search *l, double *steps, int count) {
  const double spread = fmin(EXPANSION, pow(LADDER_SPAN, 1.0 / count));
  if (l->overshoots > 0) {
    const double share = l->request.overshoot / pow(OVERSHOOT_RATIO, l->overshoots - 1);
    for (int k = 0; k < count; k++) steps[k] = l->best.t * (1 + share / (k + 1));
  } else if (!has_decrease(l) && !has_end(l)) {
    /* A first step is more often too long than too short. */
    fill_ladder(steps, count, l->request.first / pow(spread, (count - 1) * 2 / 3), spread);
  } else if (!has_decrease(l)) {
    fill_ladder(steps, count, shorter_step(l), 1 / spread);
  } else if (!has_end(l)) {
    const double expansion = l->rounds > ROUNDS_BEFORE_HASTE ? FAST_EXPANSION : EXPANSION;
    fill_ladder(steps, count, l->best.t * expansion, spread);
  } else if (l->must_cross && l->refinements >= REFINEMENTS) {
    for (int k = 1; k <= count; k++)
      steps[k - 1] = l->best.t + (l->above.t - l->best.t) * k / (count + 1);
  } else {
    steps[0] = inner_step(l);
    for (int k = 1; k < count; k++) steps[k] = l->below.t + (l->above.t - l->below.t) * k / count;
  }
}

static void insert(line_search *l, line_point p) {
  if (p.t <= l->below.t || p.t >= l->above.t || p.t == l->best.t) return;
  if (p.value < l->best.value) {
    *(p.t > l->best.t ? &l->below : &l->above) = l->best;
    l->best = p;
  } else {
    *(p.t > l->best.t ? &l->above : &l->below) = p;
  }
}

static line_point trial(const line_trials *tried, int j) {
  return (line_point){tried->steps[j], tried->values[j]};
}

static int lowest_trial(const line_trials *tried) {
  int lowest = 0;
  for (int j = 1; j < tried->count; j++)
    if (tried->values[j] < tried->values[lowest]) lowest = j;
  return lowest;
}

/* At its minimum, a parabola has fallen by half of what the slope promised. */
static int like_parabola(const line_search *l, double within) {
  return has_decrease(l) && fabs(from_slope(l, l->best) / l->best.t - 1) < within;
}

static int finish(line_search *l, line_point chosen) {
  l->chosen = chosen;
  return 1;
}

static int has_failed(const line_search *l) {
  const double promised = -l->request.slope * l->request.first;
  return l->above.t <= l->request.shortest ||
         l->above.value - l->origin_value < l->request.tolerated * l->above.t ||
         (l->rounds >= DOUBTFUL_ROUNDS && l->above.value - l->origin_value <= promised);
}

/* Stopping on a kink would spoil the next differences, and stopping short of it would teach the
   metric nothing. Any lower point beyond the minimum meets the weak Wolfe conditions. */
static int step_beyond(line_search *l) {
  const double beyond = l->above.t / l->best.t - 1, wanted = l->request.overshoot;
  if (wanted == 0 || !isfinite(l->above.value)) return finish(l, l->best);
  if (beyond > NEAREST_OVERSHOOT * wanted && beyond < FARTHEST_OVERSHOOT * wanted &&
      l->above.value < l->origin_value)
    return finish(l, l->above);
  l->overshoots = 1;
  return 0;
}

static int take_overshoot(line_search *l, const line_trials *tried) {
  for (int j = 0; j < tried->count; j++)
    if (tried->values[j] < l->origin_value) return finish(l, trial(tried, j));
  return ++l->overshoots > MOST_OVERSHOOTS ? finish(l, l->best) : 0;
}

int line_learn(line_search *l, const line_trials *tried, size_t variables) {
  if (l->overshoots > 0) return take_overshoot(l, tried);
  const int refining = has_decrease(l) && has_end(l), lowest = lowest_trial(tried);
  l->rounds++;
  insert(l, trial(tried, lowest));
  for (int j = 0; j < tried->count; j++) insert(l, trial(tried, j));
  if (!has_decrease(l)) return has_failed(l) || l->rounds == MOST_ROUNDS ? finish(l, l->above) : 0;

  const double gain = l->origin_value - l->best.value;
  const int is_tight = l->above.t < TIGHT_BRACKET * l->below.t && tried->count > 1;
  if (refining || is_tight) l->refinements += tried->count;
  l->smooth = refining ? fabs(tried->values[0] - l->predicted) < VALUE_FIT * gain &&
                             like_parabola(l, ROUGH_FIT)
                       : like_parabola(l, variables < FEW_VARIABLES ? ROUGH_FIT : FINE_FIT);
  if (l->smooth || l->rounds == MOST_ROUNDS) return finish(l, l->best);
  const int wanted = isfinite(l->above.value) ? REFINEMENTS : WALL_REFINEMENTS;
  if (l->refinements < wanted) return 0;
  if (!l->must_cross || l->refinements >= WALL_REFINEMENTS) return step_beyond(l);
  return l->above.value < l->origin_value ? finish(l, l->above) : 0;
}
