#include "solvers/stochastic_approximation/stochastic_approximation.h"

#include "search/request.h"
#include "search/sizes.h"
#include "solvers/stochastic_approximation/scan.h"
#include "solvers/stochastic_approximation/shaping.h"
#include "solvers/stochastic_approximation/wander.h"

/* Limits on the first probes, as shares of a typical variable. Probes that are too wide show it at
   once, while noise hides that they are too narrow. */
#define NARROWEST_FIRST 0.01
#define WIDEST_FIRST 0.2
/* In standard deviations of the noise: a fall in value is in doubt by so many, and is taken to be
   no more than so many. */
#define DOUBTFUL_FALL 2
#define DEEPEST_FALL 150
/* Calls that earlier searches made count as this many directions each. */
#define HEAD_START 0.1
/* While the value stands so many standard deviations of the noise above zero, directions are
   forgotten as this power of its fall, since what they measured has shrunk with it. */
#define FALLS_CLEARLY_ABOVE 10
#define FORGETTING_POWER 4
/* A step goes this share of the way to the least point of a parabola, and the whole way once the
   second difference is well over so many standard deviations of the noise, and thus well known. */
#define NEWTON_SHARE 0.5
#define CLEAR_SECOND_DIFFERENCE 5
/* At first the way is long, so the noise of the steps may add more than the smoothing does, by this
   multiple of that. Half of it is gone after so many directions for each variable. */
#define HASTE 1.5
#define HASTY_FOR 20
/* Slopes of wide probes are up to so many times those of narrow ones without being wild. */
#define WIDE_OVER_NARROW 2
/* A slope counts up to so many typical ones. */
#define STEEPEST 6
/* Noise would keep lifting the iterate off a bound that binds. So what the bound has cut from the
   steps is remembered, for this share of them. */
#define PRESSURE_MEMORY 0.1
/* The average weighs an iterate by this power of its number, and so forgets the start. */
#define AVERAGE_POWER 2
/* Amid rare events the start is often the exact minimum of the other calls, and a move from it
   needs this many times the evidence. */
#define DOUBT_AMID_EVENTS 4
/* A valuation takes this share of the calls so far, within limits. The next is due when those have
   grown by the second share, and by so many times its own. */
#define REPLICATE_SHARE 0.006
#define MOST_REPLICATES 1000000
#define VALUATION_GAP 0.15
#define STEPS_FOR_REPLICATE 5
/* Steps that end so many standard deviations of the noise above the answer have gone astray, and
   are halved. Each valuation that finds no such fault lengthens them by the factor. */
#define ASTRAY 2
#define RECOVERY 1.2
/* An average so many standard errors above the iterates has fallen behind them. */
#define BEHIND 3
/* Noise that has fallen by this factor may let another search do better. */
#define QUIETER 30
/* One of several searches has so many calls for each variable and for a few more, or this
   share of all before it. */
#define EPISODE_EACH 100
#define EPISODE_EXTRA 5
#define EPISODE_SHARE 0.5
/* One that moves whole numbers too does the main work of its run. */
#define RELAXED_SHARE 3

typedef struct {
  spread spread;
  differences differences;
  shaping shaping;
  scan scan;
  wander wander;
  /* The average of the iterates, how many those are, and the first. */
  double *average, steps, *origin;
  /* Under bounds alone, where the last step ended before it was brought within them. */
  double *unconfined;
  /* From the origin to the average, squared, in lengths of a direction. */
  double distance_square;
  /* The values at the iterates since the last valuation. */
  double iterate_mean, iterate_count;
  /* The factor on steps, which falls when they have led astray. */
  double boldness;
  /* Counts of evaluations: at the beginning, and when the answer is next to be valued. */
  double began_at, due_at;
  /* The calls that the valuation under way still needs. */
  int replicates;
  /* The scatter of the first valuation. */
  double first_scatter;
  /* The directions that count towards narrowing the probes, and the best value at the last
     valuation. */
  double settled, valued;
} averager;

static void open_fields(averager *a, search *s) {
  spread_open(&a->spread, s);
  differences_open(&a->differences, s);
  shaping_open(&a->shaping, s);
  scan_open(&a->scan, s);
  store *st = store_within(s->store, "averaging.");
  wander_open(&a->wander, st);
  a->average = store_reals(st, "average", s->domain.n);
  a->origin = store_reals(st, "origin", s->domain.n);
  if (s->domain.lower && !s->feasibility.constraints)
    a->unconfined = store_reals(st, "unconfined", s->domain.n);
  store_real(st, "steps", &a->steps, 0);
  store_real(st, "distance_square", &a->distance_square, 0);
  store_real(st, "iterate_mean", &a->iterate_mean, 0);
  store_real(st, "iterate_count", &a->iterate_count, 0);
  store_real(st, "boldness", &a->boldness, 1);
  store_real(st, "began_at", &a->began_at, 0);
  store_real(st, "due_at", &a->due_at, 0);

  store_int(st, "replicates", &a->replicates, 0, 0, MOST_REPLICATES);
  store_real(st, "settled", &a->settled, 0);
  store_real(st, "valued", &a->valued, 0);

  store_real(st, "first_scatter", &a->first_scatter, 0);
}

static void begin_valuation(averager *a, search *s) {
  const double spent = s->calls - a->began_at, width = s->settings.width;
  const double wanted = fmax(REPLICATE_SHARE * spent, FEWEST_REPLICATES);
  a->replicates = (int)fmin(width * ceil(floor(wanted) / width), MOST_REPLICATES);
  a->due_at =
      s->calls + a->replicates + fmax(VALUATION_GAP * spent, STEPS_FOR_REPLICATE * a->replicates);
  search_begin_tally(s);
  s->label = STAGE_VALUATION;
}

static void begin_average(averager *a, search *s) {
  vector_copy(&s->domain.machine, a->average, s->x, s->domain.n);
  if (a->unconfined) vector_copy(&s->domain.machine, a->unconfined, s->x, s->domain.n);
}

static int begin(averager *a, search *s, int how) {
  const double root_n = sqrt((double)s->domain.n);
  trial_cancel(s);
  if (how == AFRESH) search_return_to_best(s);
  begin_average(a, s);
  vector_copy(&s->domain.machine, a->origin, s->x, s->domain.n);
  const double size = present_size(s);
  spread_reset(&a->spread, s,
               clamp(s->noise.reach / root_n, NARROWEST_FIRST * size, WIDEST_FIRST * size));
  differences_reset(&a->differences);
  a->steps = a->distance_square = a->iterate_count = 0;
  a->wander = (wander){0, 0, 0};
  a->boldness = 1;
  a->began_at = s->calls;
  a->settled = HEAD_START * s->calls;
  scan_schedule(&a->scan, s);
  begin_valuation(a, s);
  return GOING;
}

static void move_towards(double *x, const double *goal, double share, size_t n) {
  for (size_t i = 0; i < n; i++) blend(x + i, goal[i], share);
}

static double trust_in_average(const averager *a, const search *s) {
  const double doubt = s->noise.has_events ? DOUBT_AMID_EVENTS : 1;
  return wander_trust(&a->wander, a->distance_square / doubt, (double)s->domain.n);
}

static void propose_valuation(const averager *a, search *s) {
  batch *b = &s->batch;
  double *way = batch_line(b);
  vector_copy(&s->domain.machine, way, a->average, s->domain.n);
  move_towards(way, a->origin, 1 - trust_in_average(a, s), s->domain.n);
  vector_step(&s->domain.machine, way, way, -1, s->x, s->domain.n);
  while (b->count < a->replicates && b->count < b->most_probes) batch_add(b, 0, 1);
  b->is_tallied = 1;
  if (b->count == a->replicates) b->estimate = b->count - 1;
}

static void propose(const averager *a, search *s) {
  if (a->replicates > 0)
    propose_valuation(a, s);
  else if (s->label == STAGE_SCALE_SCAN)
    scan_propose(&a->scan, s);
  else
    differences_propose(&a->differences, &a->spread, s);
}

/* How far the value has fallen, which stands for the scale on which the objective is no parabola.
   Where noise hides that, the parabola of the second differences foretells it. */
static double fall_so_far(const averager *a, const search *s, double faintest) {
  const differences *d = &a->differences;
  const double scatter = s->noise.scatter, doubt = DOUBTFUL_FALL * scatter;
  const double seen = s->start_value - s->best.value - doubt;
  const double foretold = fmax(d->second_difference * a->distance_square, faintest);
  const double hidden = d->wide.count > 0 ? tamed_rise(&d->wide.taming, doubt) : doubt;
  return fmin(fmax(seen, fmin(foretold, hidden)), DEEPEST_FALL * scatter);
}

/* Noise leaves a gap of about faintest^2 / second difference, and smoothing one of its square over
   the fall. This second difference makes them equal. */
static double wanted_second_difference(const averager *a, const search *s) {
  const differences *d = &a->differences;
  const double faintest =
      (double)s->domain.n * sqrt(usual_kind(d)->slope_square / (a->settled + 1));
  const double fall = fall_so_far(a, s, faintest);
  return faintest > 0 && fall > 0 ? fall * fmin(pow(faintest / fall, 2.0 / 3), 1)
                                  : s->noise.scatter;
}

/* Wide probes that reach wild values overstate the curvature at the iterate, as they do its
   slopes. */
static double local_share(const differences *d) {
  return fmin(WIDE_OVER_NARROW * sqrt(d->kind->slope_square / d->wide.slope_square), 1);
}

/* A step is short of Newton's, and so short that its noise adds little more to the value than the
   smoothing does. Narrow probes smooth nothing, so for them a second difference that is too high
   buys no length. */
static void step(averager *a, search *s, double wanted) {
  const batch *b = &s->batch;
  const differences *d = &a->differences;
  const double second_difference = fmax(wanted, d->second_difference) * local_share(d),
               most = STEEPEST * sqrt(d->kind->slope_square);
  const double jitter = s->settings.has_common_seeds ? wanted : second_difference;
  const double doubt = CLEAR_SECOND_DIFFERENCE * s->noise.scatter;
  const double share = (second_difference + NEWTON_SHARE * doubt) / (second_difference + doubt);
  const double n = (double)s->domain.n, age = directions_so_far(d) / (HASTY_FOR * n);
  const double haste = 1 + HASTE / (1 + age * age);
  const double rate =
      a->boldness / (2 * second_difference / share + n * d->kind->slope_square / (haste * jitter));
  if (!isfinite(rate)) return;
  const double pull = 2 * rate * d->kind->taming.slope * fmax(d->second_difference, 0) / n;
  wander_step(&a->wander, pull * b->directions,
              rate * rate * d->kind->slope_square * b->directions);
  if (a->unconfined)
    move_towards(s->x, a->unconfined, 1 - 1 / (1 + PRESSURE_MEMORY * a->steps), s->domain.n);
  for (int k = 0; k < b->directions; k++)
    batch_move(b, k, -rate * clamp(d->slopes[k], -most, most), s->x);
  if (a->unconfined) vector_copy(&s->domain.machine, a->unconfined, s->x, s->domain.n);
  clamp_to_box(&s->domain, s->x);
}

static int take_differences(averager *a, search *s) {
  const size_t n = s->domain.n;
  differences_read(&a->differences, s, wanted_second_difference(a, s));
  const double wanted = wanted_second_difference(a, s);
  if (a->differences.kind == &a->differences.wide)
    wander_rescale(&a->wander, shaping_learn(&a->shaping, &a->spread, &a->differences, s, wanted));
  const double weight = (AVERAGE_POWER + 1) / (AVERAGE_POWER + ++a->steps);
  move_towards(a->average, s->x, weight, n);
  wander_average(&a->wander, weight);
  if (isfinite(s->batch.values[0])) {
    s->value = s->batch.values[0];
    blend(&a->iterate_mean, s->value, 1 / ++a->iterate_count);
    step(a, s, wanted);
  } else if (!a->differences.fails_by_chance) {
    move_towards(s->x, s->best.point, 0.5, n);
  }
  differences_remember(&a->differences, s);
  a->settled += s->batch.directions;
  const double distance = scaled_distance(a->average, a->origin, a->spread.width, n);
  a->distance_square = distance * distance / (double)n;
  search_end_iteration(s);
  if (s->calls >= a->due_at) {
    begin_valuation(a, s);
  } else if (wanted > 0 &&
             scan_is_due(&a->scan, &usual_kind(&a->differences)->taming, s->calls - a->began_at)) {
    scan_begin(&a->scan, &a->spread, s, fmax(wanted, a->differences.second_difference));
    s->label = STAGE_SCALE_SCAN;
  }
  return GOING;
}

static int is_episode_over(const averager *a, const search *s) {
  const double least = EPISODE_EACH * ((double)s->domain.n + EPISODE_EXTRA);
  const double share = s->domain.whole.is_relaxed ? RELAXED_SHARE : EPISODE_SHARE;
  return s->request.is_shared && s->calls - a->began_at > fmax(least, share * a->began_at);
}

/* What was measured far from the answer may be larger by many powers of ten. */
static void forget_excursion(averager *a, search *s) {
  s->noise.scatter = usual_scatter(s);
  a->differences.wide.slope_square = a->differences.narrow.slope_square =
      a->differences.second_difference = 0;
  a->shaping.miss_square = a->shaping.deviation_square = 0;
}

/* On a long or bent way the average falls behind the iterates, and is then begun again. */
static void review_average(averager *a, search *s) {
  const double average = s->tally.count > 0 ? s->tally.mean : INFINITY;
  const double iterates = a->iterate_count > 0 ? a->iterate_mean : INFINITY;
  const double error =
      s->noise.scatter * sqrt(1 / fmax(s->tally.count, 1) + 1 / fmax(a->iterate_count, 1));
  if (fmin(average, iterates) > s->best.value + ASTRAY * usual_scatter(s)) {
    search_return_to_best(s);
    begin_average(a, s);
    forget_excursion(a, s);
    a->boldness /= 2;
  } else {
    if (iterates < average - BEHIND * error) a->steps = 0;
    a->boldness = fmin(RECOVERY * a->boldness, 1);
  }
  a->iterate_count = 0;
}

static int take_valuation(averager *a, search *s) {
  a->replicates -= s->batch.count;
  if (differences_note_failures(&a->differences, s)) scan_schedule(&a->scan, s);
  if (a->replicates > 0) return GOING;
  s->label = STAGE_AVERAGING;
  if (isnan(s->settings.noise)) s->findings.noise = s->noise.scatter;
  if (directions_so_far(&a->differences) > 0 && s->tally.count > 0) {
    const double left = s->best.value / a->valued;
    if (s->best.value > FALLS_CLEARLY_ABOVE * s->noise.scatter && left < 1)
      a->settled *= pow(left, FORGETTING_POWER);
  }
  a->valued = s->best.value;
  if (directions_so_far(&a->differences) == 0)
    a->first_scatter = s->noise.scatter;
  else
    review_average(a, s);
  if (is_episode_over(a, s)) return SEARCH_SPENT;
  if (s->noise.scatter >= a->first_scatter / QUIETER) return GOING;
  search_return_to_best(s);
  noise_forget(s);
  s->wants_means = 0;
  return s->domain.whole.count > 0 ? SEARCH_SPENT : AVERAGING_CLEAR;
}

static int take(averager *a, search *s) {
  if (a->replicates > 0) return take_valuation(a, s);
  if (s->label != STAGE_SCALE_SCAN) return take_differences(a, s);
  if (scan_take(&a->scan, &a->spread, s, a->differences.fails_by_chance))
    s->label = STAGE_AVERAGING;
  return GOING;
}

DEFINE_STAGE(stochastic_approximation_solver, NONE, averager, open_fields, begin, propose, take,
             go_on_at_once);
