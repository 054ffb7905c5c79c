#include "auto/averaging/averaging.h"

#include "auto/averaging/scan.h"
#include "auto/averaging/shaping.h"
#include "auto/shared/trial.h"

/* Limits on the first probes, as shares of a typical variable. Probes that are too wide show it at
   once, while noise hides that they are too narrow. */
#define NARROWEST_FIRST 0.01
#define WIDEST_FIRST 0.2
/* In standard deviations of the noise: a fall in value is in doubt by so many, and is taken to be
   no more than so many. */
#define DOUBTFUL_FALL 2
#define DEEPEST_FALL 150
/* Calls that earlier searches made count as this many directions each. */
#define HEAD_START 0.5
/* A step goes this share of the way to the least point of a parabola, and the whole way once the
   rise is well over so many standard deviations of the noise, and thus well known. */
#define NEWTON_SHARE 0.5
#define CLEAR_RISE 5
/* A slope counts up to so many typical ones. */
#define STEEPEST 6
/* Noise would keep lifting the iterate off a bound that binds. So what the bound has cut from the
   steps is remembered, for this share of them. */
#define PRESSURE_MEMORY 0.1
/* The average weighs an iterate by this power of its number, and so forgets the start. */
#define AVERAGE_POWER 2
/* A valuation takes this share of the calls so far, within limits. The next is due when those have
   grown by the second share, and by so many times its own. */
#define REPLICATE_SHARE 0.006
#define FEWEST_REPLICATES 8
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
  /* Counts of evaluations: at the beginning, when the answer is next to be valued, and when the
     variables are to be scanned. */
  double began_at, due_at, scan_at;
  /* The calls that the valuation under way still needs. */
  int replicates;
  /* The scatter of the first valuation. */
  double first_scatter;
} averager;

static void open_fields(void *self, handover *h) {
  averager *a = self;
  run *r = h->run;
  spread_open(&a->spread, r);
  differences_open(&a->differences, r);
  shaping_open(&a->shaping, r);
  scan_open(&a->scan, r);
  store *st = store_within(r->store, "averaging.");
  a->average = store_reals(st, "average", r->domain.n);
  a->origin = store_reals(st, "origin", r->domain.n);
  if (r->domain.lower && !r->feasibility.constraints)
    a->unconfined = store_reals(st, "unconfined", r->domain.n);
  store_real(st, "steps", &a->steps, 0);
  store_real(st, "distance_square", &a->distance_square, 0);
  store_real(st, "iterate_mean", &a->iterate_mean, 0);
  store_real(st, "iterate_count", &a->iterate_count, 0);
  store_real(st, "boldness", &a->boldness, 1);
  store_real(st, "began_at", &a->began_at, 0);
  store_real(st, "due_at", &a->due_at, 0);
  store_real(st, "scan_at", &a->scan_at, 0);
  store_int(st, "replicates", &a->replicates, 0, 0, MOST_REPLICATES);
  store_real(st, "first_scatter", &a->first_scatter, 0);
}

static void begin_valuation(averager *a, run *r) {
  const double spent = r->gate.evaluations - a->began_at, width = r->settings.width;
  const double wanted = fmax(REPLICATE_SHARE * spent, FEWEST_REPLICATES);
  a->replicates = (int)fmin(width * ceil(floor(wanted) / width), MOST_REPLICATES);
  a->due_at = r->gate.evaluations + a->replicates +
              fmax(VALUATION_GAP * spent, STEPS_FOR_REPLICATE * a->replicates);
  gate_begin_tally(&r->gate);
  r->stage = STAGE_VALUATION;
}

static void begin_average(averager *a, run *r) {
  vector_copy(&r->domain.machine, a->average, r->x, r->domain.n);
  if (a->unconfined) vector_copy(&r->domain.machine, a->unconfined, r->x, r->domain.n);
}

static int begin(void *self, handover *h, int how) {
  averager *a = self;
  run *r = h->run;
  const double root_n = sqrt((double)r->domain.n);
  trial_cancel(h);
  if (how == AFRESH) run_return_to_best(r);
  begin_average(a, r);
  vector_copy(&r->domain.machine, a->origin, r->x, r->domain.n);
  const double size =
      fmax(h->noise.size, scaled_distance(r->x, NULL, r->domain.unit, r->domain.n) / root_n);
  spread_reset(&a->spread, r,
               clamp(h->noise.reach / root_n, NARROWEST_FIRST * size, WIDEST_FIRST * size));
  if (how == AVERAGING_ONWARD && h->has_guess) spread_adopt(&a->spread, r, h->guess);
  h->has_guess = 0;
  differences_reset(&a->differences);
  a->steps = a->distance_square = a->iterate_count = 0;
  a->boldness = 1;
  a->began_at = r->gate.evaluations;
  a->scan_at = a->began_at + scan_due_after(r);
  begin_valuation(a, r);
  return GOING;
}

static void propose_valuation(const averager *a, run *r) {
  batch *b = &r->batch;
  vector_step(&r->domain.machine, batch_line(b), a->average, -1, r->x, r->domain.n);
  while (b->count < a->replicates && b->count < b->most_probes) batch_add(b, 0, 1);
  b->is_tallied = 1;
  if (b->count == a->replicates) b->estimate = b->count - 1;
}

static void propose(void *self, handover *h) {
  const averager *a = self;
  if (a->replicates > 0)
    propose_valuation(a, h->run);
  else if (h->run->stage == STAGE_SCALE_SCAN)
    scan_propose(&a->scan, h->run);
  else
    differences_propose(&a->differences, &a->spread, h->run);
}

/* How far the value has fallen, which stands for the scale on which the objective is no parabola.
   Where noise hides that, the parabola of the rises foretells it. */
static double fall_so_far(const averager *a, const run *r, double faintest) {
  const double scatter = r->gate.scatter, doubt = DOUBTFUL_FALL * scatter;
  const double seen = r->gate.start_value - r->gate.local_value - doubt;
  const double foretold = fmax(a->differences.rise * a->distance_square, faintest);
  return fmin(fmax(seen, fmin(foretold, doubt)), DEEPEST_FALL * scatter);
}

/* Noise leaves a gap of about faintest^2 / rise, and smoothing one of rise^2 / fall. This rise
   makes them equal. */
static double wanted_rise(const averager *a, const run *r) {
  const differences *d = &a->differences;
  const double faintest =
      (double)r->domain.n * sqrt(d->slope_square / (d->count + 1 + HEAD_START * a->began_at));
  const double fall = fall_so_far(a, r, faintest);
  return faintest > 0 && fall > 0 ? fall * fmin(pow(faintest / fall, 2.0 / 3), 1) : r->gate.scatter;
}

static void move_towards(double *x, const double *goal, double share, size_t n) {
  for (size_t i = 0; i < n; i++) blend(x + i, goal[i], share);
}

/* A step is short of Newton's, and so short that its noise adds no more to the value than the
   smoothing does. Narrow probes smooth nothing, so for them a rise that is too high buys no length.
 */
static void step(const averager *a, run *r, double wanted) {
  const batch *b = &r->batch;
  const differences *d = &a->differences;
  const double rise = fmax(wanted, d->rise), most = STEEPEST * sqrt(d->slope_square);
  const double jitter = r->settings.has_common_seeds ? wanted : rise;
  const double doubt = CLEAR_RISE * r->gate.scatter;
  const double share = (rise + NEWTON_SHARE * doubt) / (rise + doubt);
  const double rate =
      a->boldness / (2 * rise / share + (double)r->domain.n * d->slope_square / jitter);
  if (!isfinite(rate)) return;
  if (a->unconfined)
    move_towards(r->x, a->unconfined, 1 - 1 / (1 + PRESSURE_MEMORY * a->steps), r->domain.n);
  for (int k = 0; k < b->directions; k++)
    batch_move(b, k, -rate * clamp(d->slopes[k], -most, most), r->x);
  if (a->unconfined) vector_copy(&r->domain.machine, a->unconfined, r->x, r->domain.n);
  clamp_to_box(&r->domain, r->x);
}

static int take_differences(averager *a, run *r) {
  const size_t n = r->domain.n;
  differences_read(&a->differences, r, wanted_rise(a, r));
  const double wanted = wanted_rise(a, r);
  if (a->differences.is_mirrored)
    shaping_learn(&a->shaping, &a->spread, &a->differences, r, wanted);
  move_towards(a->average, r->x, (AVERAGE_POWER + 1) / (AVERAGE_POWER + ++a->steps), n);
  if (isfinite(r->batch.values[0])) {
    r->value = r->batch.values[0];
    blend(&a->iterate_mean, r->value, 1 / ++a->iterate_count);
    step(a, r, wanted);
  } else if (!a->differences.fails_by_chance) {
    move_towards(r->x, r->gate.local, 0.5, n);
  }
  differences_remember(&a->differences, r);
  const double distance = scaled_distance(a->average, a->origin, a->spread.width, n);
  a->distance_square = distance * distance / (double)n;
  run_end_iteration(r);
  if (r->gate.evaluations >= a->due_at) {
    begin_valuation(a, r);
  } else if (r->gate.evaluations >= a->scan_at && wanted > 0) {
    a->scan_at = INFINITY;
    scan_begin(&a->scan, &a->spread, r, fmax(wanted, a->differences.rise));
    r->stage = STAGE_SCALE_SCAN;
  }
  return GOING;
}

static int is_episode_over(const averager *a, const run *r) {
  const double least = EPISODE_EACH * ((double)r->domain.n + EPISODE_EXTRA);
  const double share = r->domain.whole.is_relaxed ? RELAXED_SHARE : EPISODE_SHARE;
  return (has_episodes(&r->settings) || r->domain.whole.count > 0) &&
         r->gate.evaluations - a->began_at > fmax(least, share * a->began_at);
}

/* What was measured far from the answer may be larger by many powers of ten. */
static void forget_excursion(averager *a, gate *g) {
  g->scatter = usual_scatter(g);
  a->differences.slope_square = a->differences.mirrored_square = a->differences.rise = 0;
  a->shaping.miss_square = a->shaping.deviation_square = 0;
}

/* On a long or bent way the average falls behind the iterates, and is then begun again. */
static void review_average(averager *a, run *r) {
  gate *g = &r->gate;
  const double average = g->tally.count > 0 ? g->tally.mean : INFINITY;
  const double iterates = a->iterate_count > 0 ? a->iterate_mean : INFINITY;
  const double error =
      g->scatter * sqrt(1 / fmax(g->tally.count, 1) + 1 / fmax(a->iterate_count, 1));
  if (fmin(average, iterates) > g->local_value + ASTRAY * usual_scatter(g)) {
    run_return_to_best(r);
    begin_average(a, r);
    forget_excursion(a, g);
    a->boldness /= 2;
  } else {
    if (iterates < average - BEHIND * error) a->steps = 0;
    a->boldness = fmin(RECOVERY * a->boldness, 1);
  }
  a->iterate_count = 0;
}

static int take_valuation(averager *a, handover *h) {
  run *r = h->run;
  gate *g = &r->gate;
  a->replicates -= r->batch.count;
  if (differences_note_failures(&a->differences, r)) a->scan_at = a->began_at + scan_due_after(r);
  if (a->replicates > 0) return GOING;
  r->stage = STAGE_AVERAGING;
  if (isnan(r->settings.noise)) r->findings.noise = g->scatter;
  if (a->differences.count == 0)
    a->first_scatter = g->scatter;
  else
    review_average(a, r);
  if (is_episode_over(a, r)) return AVERAGING_SPENT;
  if (g->scatter >= a->first_scatter / QUIETER) return GOING;
  run_return_to_best(r);
  noise_forget(&h->noise, r);
  g->wants_means = 0;
  return AVERAGING_CLEAR;
}

static int take(void *self, handover *h) {
  averager *a = self;
  run *r = h->run;
  if (a->replicates > 0) return take_valuation(a, h);
  if (r->stage != STAGE_SCALE_SCAN) return take_differences(a, r);
  if (scan_take(&a->scan, &a->spread, r, a->differences.fails_by_chance))
    r->stage = STAGE_AVERAGING;
  return GOING;
}

const strategy averaging_strategy = {sizeof(averager), open_fields, begin, propose, take};
