#include "probes/noise.h"

#include "numerics/noise_table.h"

#include <float.h>

/* Steps this share of a variable apart are the objective's shape and not its rounding, unless they
   are below the second share of its value. */
#define COARSE_SPACING 0.05
#define SMALL_STEP 0.01
/* Rounded values can lie on a line by chance, to within this share of a step. Rounding to steps has
   this variance, in squared steps. */
#define ON_A_LINE 1e-6
#define ROUNDING_VARIANCE (1.0 / 12)
/* More and Wild (2011) advise 7 to 9. */
#define TABLE_POINTS 8
/* Enough for one third difference, which settles the matter if it shows mere rounding. */
#define GLANCE_POINTS 4
/* Relative to the variables. So close together, points rarely have a kink between them, and one
   that is there adds next to nothing. */
#define FINEST_SPACING 1e-13
/* A wider spacing that is still this fine shows only the rounding of the arithmetic. */
#define FINE_SPACING 1e-9
/* The search for a distance that clears the noise starts at the usual width of a difference. */
#define FIRST_REACH 1e-7
/* Spacings grow by these ratios, which in so many rungs cross the range of the variables. */
#define COARSE_RATIO 8
#define FINE_RATIO 4
#define MOST_RUNGS 24
#define RUNGS_TOGETHER 4
/* In standard deviations: a difference this large is good to about a tenth. */
#define CLEAR_OF_NOISE 20
/* What a long sum can lose to rounding, in units of the last place, and what rounding the variables
   can cause, as a share of the change across the table. */
#define ROUNDING_ULPS 1e4
#define ROUNDING_OF_CHANGE 0.01
/* A repeated value may differ by this share, from a sum in another order, and not be random. */
#define REPEATABLE 1e-11
/* An estimate from one table is good to about this factor. */
#define SAME_ORDER 4
/* The limits that the manual gives for automatic steps, and a floor that keeps divisions finite. */
#define SMALLEST_SIZE 1e-100
#define SMALLEST_NOISE 1e-300

typedef enum { TABULATING, SEEKING_CHANGE, SEEKING_REACH, GLANCING } noise_phase;

static double typical_size(const run *r) {
  const domain *d = &r->domain;
  double largest = 0, squares = 0;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) largest = fmax(largest, fabs(r->x[i]) / unit_of(d, i));
  if (largest < SMALLEST_SIZE) return 0;
  for (size_t i = 0; i < d->n; i++) {
    const double share = unit_of(d, i) > 0 ? r->x[i] / unit_of(d, i) / largest : 0;
    squares += share * share;
  }
  return largest * sqrt(squares / (double)d->n);
}

/* A start at zero has no size; a box narrower than 1 is then the only hint. */
static double starting_size(const run *r) {
  const domain *d = &r->domain;
  double size = typical_size(r), widest = 0;
  if (size > 0) return size;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) widest = fmax(widest, (upper_of(d, i) - lower_of(d, i)) / unit_of(d, i));
  return widest > 0 ? fmin(widest, 1) : 1;
}

void noise_open(noise_estimate *e, run *r) {
  store *st = r->store;
  store_real(st, "noise.level", &e->level, 0);
  store_real(st, "noise.reach", &e->reach, 0);
  store_real(st, "noise.size", &e->size, starting_size(r));
  store_real(st, "noise.measured_at", &e->measured_at, 0);
  store_real(st, "noise.spacing", &e->spacing, 0);
  store_int(st, "noise.phase", &e->phase, TABULATING, TABULATING, GLANCING);
  store_int(st, "noise.rounds", &e->rounds, 0, 0, MOST_RUNGS + r->settings.width);
  store_flag(st, "noise.widened", &e->widened);
  store_flag(st, "noise.repeated", &e->repeated);
}

void noise_begin(noise_estimate *e) {
  e->phase = e->reach == 0 ? GLANCING : TABULATING;
  e->rounds = e->widened = 0;
  e->spacing = 0;
}

double typical_radius(const noise_estimate *e, const run *r) {
  return e->size * sqrt((double)r->domain.n);
}

int noise_is_stale(const noise_estimate *e, const run *r) {
  return e->reach > 0 && isnan(r->settings.noise) &&
         fabs(r->value) < fabs(e->measured_at) / SAME_ORDER;
}

void noise_forget(noise_estimate *e, run *r) {
  *e = (noise_estimate){.size = e->size};
  r->gate.scatter = 0;
}

void noise_start_over(noise_estimate *e, run *r) {
  e->size = starting_size(r);
  noise_forget(e, r);
}

double noise_level(const noise_estimate *e, const run *r) {
  /* Mere rounding is not measured again, and shrinks with the value. */
  const int shrunk = e->reach == 0 && fabs(r->value) < fabs(e->measured_at);
  const double noise = shrunk ? e->level * fabs(r->value / e->measured_at) : e->level;
  return fmax(noise, fmax(DBL_EPSILON * fabs(r->value), SMALLEST_NOISE));
}

double noise_clear_change(const noise_estimate *e, const run *r) {
  return CLEAR_OF_NOISE * noise_level(e, r);
}

static double rung_ratio(const noise_estimate *e) {
  return e->phase == SEEKING_CHANGE ? COARSE_RATIO : FINE_RATIO;
}

/* The finest spacing is to be as fine for a small variable as for a typical one. */
static void spare_small_variables(const noise_estimate *e, run *r) {
  const double size = e->spacing / FINEST_SPACING;
  for (size_t i = 0; i < r->domain.n; i++) {
    double *move = r->batch.dense + i;
    if (r->x[i] != 0) *move = copysign(fmin(fabs(*move), fabs(r->x[i]) / size), *move);
  }
}

void noise_propose(noise_estimate *e, run *r) {
  batch *b = &r->batch;
  draw_sign_line(&r->sampler, b, r->domain.unit);
  b->may_break = 1;
  if (e->spacing == 0)
    e->spacing = FINEST_SPACING * fmax(typical_size(r), (e->repeated ? TRACE : 1) * e->size);
  if (e->phase == TABULATING || e->phase == GLANCING) {
    if (!e->widened) spare_small_variables(e, r);
    batch_add(b, NONE, 0);
    if (!isnan(r->settings.noise)) return;
    for (int k = 1; k < (e->phase == GLANCING ? GLANCE_POINTS : TABLE_POINTS); k++)
      batch_add(b, 0, k * e->spacing);
    return;
  }
  for (int k = 0; k < r->settings.width && k < RUNGS_TOGETHER; k++)
    batch_add(b, 0, e->spacing * pow(rung_ratio(e), k));
}

/* With a given step the estimate sets `mu`, and seeded steps are promised not to change. So only
   the self-tuning methods tell the shape of the objective from its noise. */
static int tells_shape(const run *r) { return !r->settings.has_step; }

/* A jump or a failure spoils the differences. It is the shape of the objective unless that is
   random. */
static double tabulated_noise(const run *r, int random) {
  const double *v = r->batch.values, noise = table_noise(v, TABLE_POINTS);
  if (!tells_shape(r)) return isfinite(noise) ? noise : 0;
  if (isfinite(noise) && !table_has_jump(v, TABLE_POINTS)) return noise;
  return random ? table_scatter(v, TABLE_POINTS, r->value) : 0;
}

static int mostly_ties(const double *v) { return 2 * table_ties(v, TABLE_POINTS) >= TABLE_POINTS; }

static int begin(noise_estimate *e, noise_phase phase, double spacing) {
  e->phase = phase;
  e->spacing = spacing;
  e->rounds = 0;
  return 0;
}

/* Rounding of the value or of the variables needs no search for a distance that clears it. */
static int is_mere_rounding(const noise_estimate *e, const run *r, double noise) {
  const batch *b = &r->batch;
  const double across_table = fabs(b->values[b->count - 1] - b->values[0]);
  return noise <= ROUNDING_ULPS * DBL_EPSILON * fabs(r->value) +
                      (e->widened ? 0 : ROUNDING_OF_CHANGE * across_table);
}

static int conclude(noise_estimate *e, run *r, double noise, int random) {
  e->level = noise;
  e->measured_at = r->value;
  if (random || r->gate.scatter > 0) r->gate.scatter = noise;
  const int fine = !e->widened || (!e->repeated && e->spacing < FINE_SPACING * e->size);
  if (fine && !random && is_mere_rounding(e, r, noise))
    e->reach = 0;
  else if (!e->repeated || (random && e->reach == 0 && tells_shape(r)))
    return begin(e, SEEKING_REACH, e->widened ? e->spacing : FIRST_REACH * e->size);
  return 1;
}

static int is_too_coarse(const noise_estimate *e, const run *r, double share) {
  return tells_shape(r) && e->spacing > share * fmax(e->size, typical_size(r));
}

static int take_glance(noise_estimate *e, run *r, int random) {
  const double *v = r->batch.values, noise = table_noise(v, GLANCE_POINTS);
  const int has_ties = table_ties(v, GLANCE_POINTS) > 0;
  if ((!has_ties || e->repeated) && !random && isfinite(noise) && is_mere_rounding(e, r, noise))
    return conclude(e, r, noise, 0);
  return begin(e, TABULATING, e->spacing);
}

int is_another_draw(const run *r, double value, double before) {
  return isfinite(value) &&
         fabs(value - before) > REPEATABLE * fmax(fabs(before), TRACE * fabs(r->gate.start_value));
}

/* Ties at a zero that the run has come down to are a floor, whose edge would pass for rounding. */
static int is_on_floor(const run *r) {
  return tells_shape(r) && r->value == 0 && r->gate.start_value > 0;
}

static int take_table(noise_estimate *e, run *r) {
  const double *v = r->batch.values, stated = r->settings.noise;
  const int random = is_another_draw(r, v[0], r->value);
  if (!isnan(stated)) return conclude(e, r, stated, random && stated > 0);
  /* A call that fails by chance says nothing of whether values repeat. */
  if (!isfinite(v[0]) && tells_shape(r) && e->rounds++ < TABLE_POINTS) return 0;
  if (e->phase == GLANCING) return take_glance(e, r, random);
  /* Later on, ties are a flat minimum unless values are known to be rounded. */
  if (mostly_ties(v) && !random && !e->widened && (e->repeated ? e->reach > 0 : !is_on_floor(r)))
    return begin(e, SEEKING_CHANGE, e->spacing * TABLE_POINTS);
  if (mostly_ties(v) && e->widened && e->rounds++ < TABLE_POINTS) {
    if (is_too_coarse(e, r, COARSE_SPACING * FINE_RATIO)) return 1;
    e->spacing *= FINE_RATIO;
    return 0;
  }
  double noise = tabulated_noise(r, random);
  const double step = fabs(v[TABLE_POINTS - 1] - v[0]) / (TABLE_POINTS - 1);
  if (tells_shape(r) && e->widened && noise < ON_A_LINE * step && isfinite(step))
    noise = step * sqrt(ROUNDING_VARIANCE);
  if (!e->repeated || e->reach == 0) return conclude(e, r, noise, random);
  /* Eight values give a rough figure, so an earlier one of the same order is averaged in. Over a
     wide table a kink looks like noise, so there the figure may only fall. */
  if (e->widened) return conclude(e, r, noise > 0 ? fmin(noise, e->level) : e->level, random);
  return conclude(e, r, noise > e->level / SAME_ORDER ? hypot(noise, e->level) / sqrt(2) : noise,
                  random);
}

/* Climbs to the first spacing at which the value has changed by more than `threshold`, and returns
   that change, or 0. */
static double climb(noise_estimate *e, const run *r, double threshold) {
  const batch *b = &r->batch;
  for (int j = 0; j < b->count; j++) {
    e->spacing = b->scale[j];
    if (fabs(b->values[j] - r->value) > threshold) return fabs(b->values[j] - r->value);
  }
  e->spacing *= rung_ratio(e);
  e->rounds += b->count;
  return 0;
}

static int take_batch(noise_estimate *e, run *r) {
  if (e->phase == TABULATING || e->phase == GLANCING) return take_table(e, r);
  const int reaching = e->phase == SEEKING_REACH;
  const double change = climb(e, r, reaching ? noise_clear_change(e, r) : 0);
  if (change == 0) {
    if (e->rounds < MOST_RUNGS && (reaching || !is_too_coarse(e, r, 1))) return 0;
    if (reaching) e->reach = typical_radius(e, r);
    return 1;
  }
  if (reaching) {
    e->reach = e->spacing * sqrt((double)r->domain.n) / 2;
    return 1;
  }
  if (is_too_coarse(e, r, COARSE_SPACING) && !(change < SMALL_STEP * fabs(r->value))) return 1;
  e->widened = 1;
  return begin(e, TABULATING, e->spacing);
}

int noise_take(noise_estimate *e, run *r) {
  const int complete = take_batch(e, r);
  /* A measurement that found nothing is not due again until the value has fallen further. */
  if (complete && e->reach > 0) e->measured_at = r->value;
  e->repeated |= complete;
  r->findings.noise = e->reach > 0 ? e->level : 0;
  return complete;
}
