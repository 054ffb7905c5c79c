#include "search/measurement.h"

#include "numerics/noise_table.h"
#include "search/progress.h"
#include "search/sizes.h"

#include <float.h>

/* Steps this share of a variable apart are the objective's shape and not its rounding, unless they
   are below the second share of its value. */
#define COARSE_SPACING 0.05
#define SMALL_STEP 0.01
/* So are any steps of which the value has no more than so many left. */
#define FEW_STEPS 10.0
/* Rounded values can lie on a line by chance, to within this share of a step. Rounding to steps has
   this variance, in squared steps. */
#define ON_A_LINE 1e-6
#define ROUNDING_VARIANCE (1.0 / 12)
/* More and Wild advise 7 to 9. */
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
#define RUNGS_AT_LIMIT 4
/* What rounding the variables can cause, as a share of the change across the table. */
#define ROUNDING_OF_CHANGE 0.01
/* An estimate from one table is good to about this factor. */
#define SAME_ORDER 4
/* Two counts of random events may tie, and pass for a rounded value. So many are unlikely to. */
#define COUNT_REPEATS 12

typedef enum { TABULATING, SEEKING_CHANGE, SEEKING_REACH, GLANCING, REPEATING } phase;

void measurement_open(search *s) {
  measurement *m = &s->measurement;
  store *st = store_within(s->lasting, "noise.");
  store_real(st, "spacing", &m->spacing, 0);
  store_int(st, "phase", &m->phase, TABULATING, TABULATING, REPEATING);
  store_int(st, "rounds", &m->rounds, 0, 0, MOST_RUNGS + s->settings.width);
  store_int(st, "at_limit", &m->at_limit, 0, 0, RUNGS_AT_LIMIT);
  store_flag(st, "widened", &m->widened);
  store_flag(st, "is_rounding", &m->is_rounding);
}

static int turn_to(measurement *m, phase next, double spacing) {
  m->phase = next;
  m->spacing = spacing;
  m->rounds = m->at_limit = 0;
  return 0;
}

void measurement_begin(search *s) {
  s->measurement.widened = 0;
  turn_to(&s->measurement, s->noise.reach == 0 ? GLANCING : TABULATING, 0);
}

/* With a given step the figure sets `mu`, and seeded steps are promised not to change. That run's
   table begins with a repeat, and all in it counts as noise. */
static int is_self_tuning(const search *s) { return !s->settings.has_step; }

static double rung_ratio(const measurement *m) {
  return m->phase == SEEKING_CHANGE ? COARSE_RATIO : FINE_RATIO;
}

/* The finest spacing is to be as fine for a small variable as for a typical one. */
static void spare_small_variables(const measurement *m, search *s) {
  const double size = m->spacing / FINEST_SPACING;
  for (size_t i = 0; i < s->domain.n; i++) {
    double *move = s->batch.dense + i;
    if (s->x[i] != 0) *move = copysign(fmin(fabs(*move), fabs(s->x[i]) / size), *move);
  }
}

static void propose_table(const measurement *m, search *s) {
  batch *b = &s->batch;
  const int points = m->phase == GLANCING ? GLANCE_POINTS : TABLE_POINTS;
  if (!m->widened) spare_small_variables(m, s);
  if (!is_self_tuning(s)) batch_add(b, NONE, 0);
  for (int k = 1; b->count < points && isnan(s->settings.noise); k++)
    batch_add(b, 0, k * m->spacing);
}

void measurement_propose(search *s) {
  measurement *m = &s->measurement;
  batch *b = &s->batch;
  if (m->phase == REPEATING) {
    repeats_propose(s);
    return;
  }
  draw_sign_line(&s->sampler, b, s->is_sized ? NULL : s->domain.unit);
  for (size_t i = 0; s->is_sized && i < s->domain.n; i++) b->dense[i] *= natural_unit(s, i);
  b->may_break = 1;
  if (m->spacing == 0)
    m->spacing = FINEST_SPACING * fmax(magnitude_of_iterate(s),
                                       (s->noise.is_measured ? TRACE : 1) * s->typical_size);
  if (m->phase == TABULATING || m->phase == GLANCING) {
    propose_table(m, s);
    return;
  }
  for (int k = 0; k < s->settings.width && k < RUNGS_TOGETHER; k++)
    batch_add(b, 0, m->spacing * pow(rung_ratio(m), k));
}

static int is_in_last_digits(const search *s, double change) {
  return change <= LONG_SUM_ULPS * DBL_EPSILON * fabs(s->value);
}

/* Rounding of the value or of the variables needs no search for a distance that clears it. */
static int is_mere_rounding(const measurement *m, const search *s, double noise) {
  const batch *b = &s->batch;
  const double across = b->count > 0 ? fabs(b->values[b->count - 1] - b->values[0]) : 0;
  return is_in_last_digits(
      s, noise - (m->widened || !isfinite(across) ? 0 : ROUNDING_OF_CHANGE * across));
}

static int seek_reach(measurement *m, const search *s) {
  const noise_estimate *e = &s->noise;
  if (e->is_measured && !(e->scatter > 0 && e->reach == 0)) return 1;
  return turn_to(m, SEEKING_REACH, m->widened ? m->spacing : FIRST_REACH * s->typical_size);
}

/* Without a value in the table, the iterate is repeated. */
static int begin_repeats(measurement *m, search *s) {
  const batch *b = &s->batch;
  int j = 0;
  while (j < b->count && !isfinite(b->values[j])) j++;
  const int has_value = j < b->count;
  const repeat_plan plan = {has_value ? b->values[j] : s->value, 0, has_value ? COUNT_REPEATS : 1,
                            0, 0};
  batch_point_at(b, has_value ? 0 : NONE, has_value ? b->scale[j] : 0, repeats_begin(s, plan));
  return turn_to(m, REPEATING, m->spacing);
}

static int take_repeats(measurement *m, search *s) {
  if (!repeats_take(s)) return 0;
  m->is_rounding = !s->noise.has_differed;
  if (s->noise.has_differed) s->noise.scatter = s->noise.level;
  return seek_reach(m, s);
}

static int conclude(measurement *m, search *s, double noise, int is_random) {
  const int is_fine =
      !m->widened || (!s->noise.is_measured && m->spacing < FINE_SPACING * s->typical_size);
  const int is_slight =
      is_fine && is_mere_rounding(m, s, noise) && (is_self_tuning(s) || !is_random);
  noise_note_level(s, noise, is_random && !is_slight);
  if (is_slight) {
    s->noise.reach = 0;
    return 1;
  }
  const int needs_repeats =
      is_self_tuning(s) && !is_random && !is_in_last_digits(s, noise) && !m->is_rounding;
  return needs_repeats ? begin_repeats(m, s) : seek_reach(m, s);
}

static int is_too_coarse(const measurement *m, const search *s, double share) {
  return is_self_tuning(s) && m->spacing > share * present_size(s);
}

/* A count of errors that the run has brought down is a few steps high, however narrow those are. */
static int is_shape(const measurement *m, const search *s, double change) {
  const double size = fabs(s->value);
  if (is_self_tuning(s) && size > 0 && size < fmin(FEW_STEPS * change, decrease_so_far(s)))
    return 1;
  return is_too_coarse(m, s, COARSE_SPACING) && !(change < SMALL_STEP * size);
}

/* One third difference of random values is small by luck once in a hundred times, so the iterate
   gives a second. */
static double glanced_noise(const search *s) {
  const double *v = s->batch.values, with_iterate[] = {s->value, v[0], v[1], v[2], v[3]};
  const int is_first = is_self_tuning(s) && !s->noise.is_measured;
  return is_first ? table_noise(with_iterate, GLANCE_POINTS + 1) : table_noise(v, GLANCE_POINTS);
}

/* A large constant in the value makes the finest points tie, so the glance gets a second try. */
static int take_glance(measurement *m, search *s, int is_random) {
  const double *v = s->batch.values, noise = glanced_noise(s);
  const int has_ties = !s->noise.is_measured && table_ties(v, GLANCE_POINTS) > 0;
  if (!has_ties && (is_self_tuning(s) || !is_random) && isfinite(noise) &&
      is_mere_rounding(m, s, noise))
    return conclude(m, s, noise, 0);
  if (!has_ties || !is_self_tuning(s) || s->value == 0) return turn_to(m, TABULATING, m->spacing);
  if (!is_in_last_digits(s, noise)) return turn_to(m, TABULATING, m->spacing);
  const int was_widened = m->widened;
  m->widened = !was_widened;
  return was_widened ? turn_to(m, SEEKING_CHANGE, m->spacing * TABLE_POINTS)
                     : turn_to(m, GLANCING, FINE_SPACING / 2 * s->typical_size);
}

/* A jump or a failure spoils the differences. It is the shape of the objective, or a lone event,
   unless values scatter. */
static double tabulated_noise(const search *s) {
  const double *v = s->batch.values, noise = table_noise(v, TABLE_POINTS);
  if (!is_self_tuning(s)) return isfinite(noise) ? noise : 0;
  if (isfinite(noise) && !table_has_jump(v, TABLE_POINTS)) return noise;
  const int may_scatter =
      s->noise.scatter > 0 || (!isfinite(noise) && table_ties(v, TABLE_POINTS) == 0);
  return may_scatter ? table_scatter(v, TABLE_POINTS, s->value) : 0;
}

/* Ties at a zero that the run has come down to are a floor, whose edge would pass for rounding. */
static int is_on_floor(const search *s) {
  return is_self_tuning(s) && s->value == 0 && decrease_so_far(s) > 0;
}

static int take_table(measurement *m, search *s) {
  const noise_estimate *e = &s->noise;
  const double *v = s->batch.values, stated = s->settings.noise;
  const int is_random = is_self_tuning(s) ? e->has_differed : is_another_draw(v[0], s->value);
  if (!isnan(stated)) return conclude(m, s, stated, is_random && stated > 0);
  if (m->phase == GLANCING) return take_glance(m, s, is_random);
  const int is_flat = 2 * table_ties(v, TABLE_POINTS) >= TABLE_POINTS;
  const int scatters = is_self_tuning(s) ? e->scatter > 0 : is_random;
  /* Later on, ties are a flat minimum unless values are known to be rounded. */
  if (is_flat && !scatters && !m->widened && (e->is_measured ? e->reach > 0 : !is_on_floor(s)))
    return turn_to(m, SEEKING_CHANGE, m->spacing * TABLE_POINTS);
  if (is_flat && m->widened && m->rounds++ < TABLE_POINTS) {
    if (is_too_coarse(m, s, COARSE_SPACING * FINE_RATIO)) return 1;
    m->spacing *= FINE_RATIO;
    return 0;
  }
  double noise = tabulated_noise(s);
  double step = 0;
  for (int k = 1; k < TABLE_POINTS; k++) step += fabs(v[k] - v[k - 1]) / (TABLE_POINTS - 1);
  if (is_self_tuning(s) && m->widened && isfinite(step) && (noise < ON_A_LINE * step || step == 0))
    noise = step * sqrt(ROUNDING_VARIANCE);
  if (m->widened && e->reach == 0 && !is_random && is_shape(m, s, noise)) return 1;
  if (!e->is_measured || e->reach == 0) return conclude(m, s, noise, is_random);
  /* Eight values give a rough figure, so an earlier one of the same order is averaged in. Over a
     wide table a kink looks like noise, so there the figure may only fall. */
  if (m->widened) return conclude(m, s, noise > 0 ? fmin(noise, e->level) : e->level, is_random);
  return conclude(m, s, noise > e->level / SAME_ORDER ? hypot(noise, e->level) / sqrt(2) : noise,
                  is_random);
}

/* Some rungs are at the limit for rounding, each on a line of its own, or a step that is below that
   would pass for shape. */
static double next_rung(measurement *m, const search *s) {
  const double next = m->spacing * rung_ratio(m), limit = COARSE_SPACING * present_size(s);
  if (m->phase != SEEKING_CHANGE || !is_self_tuning(s) || next < limit || m->spacing > limit ||
      m->at_limit == RUNGS_AT_LIMIT)
    return next;
  m->at_limit++;
  return limit;
}

/* Climbs to the first spacing at which the value has changed by more than `threshold`, and returns
   that change, or 0. */
static double climb(measurement *m, const search *s, double threshold) {
  const batch *b = &s->batch;
  for (int j = 0; j < b->count; j++) {
    m->spacing = b->scale[j];
    if (fabs(b->values[j] - s->value) > threshold) return fabs(b->values[j] - s->value);
  }
  m->spacing = next_rung(m, s);
  m->rounds += b->count;
  return 0;
}

/* Values also tie at a smooth minimum that the search has come down to. They then first change in
   their last digits, and by far too little to matter. */
static int is_at_flat_minimum(const search *s, double change) {
  return is_self_tuning(s) && !s->noise.is_measured && is_in_last_digits(s, change) &&
         change < TRACE * s->settings.tolerance * decrease_so_far(s);
}

static int take_rungs(measurement *m, search *s) {
  const int is_reaching = m->phase == SEEKING_REACH;
  const double change = climb(m, s, is_reaching ? noise_clear_change(s) : 0);
  if (change == 0) {
    if (m->rounds < MOST_RUNGS && (is_reaching || !is_too_coarse(m, s, 1))) return 0;
    if (is_reaching) s->noise.reach = typical_radius(s);
    return 1;
  }
  if (is_reaching) {
    s->noise.reach = m->spacing * sqrt((double)s->domain.n) / 2;

    return 1;
  }
  if (is_at_flat_minimum(s, change)) {
    noise_note_level(s, change, 0);
    return 1;
  }
  if (is_shape(m, s, change)) return 1;
  m->widened = 1;
  return turn_to(m, TABULATING, m->spacing);
}

int measurement_is_repeating(const search *s) {
  return s->label == STAGE_NOISE && s->measurement.phase == REPEATING;
}

int measurement_take(search *s) {
  measurement *m = &s->measurement;
  noise_estimate *e = &s->noise;
  const int is_complete = m->phase == REPEATING                            ? take_repeats(m, s)
                          : m->phase == TABULATING || m->phase == GLANCING ? take_table(m, s)
                                                                           : take_rungs(m, s);
  /* A measurement that found nothing is not due again until the value has fallen further. */
  if (is_complete && e->reach > 0) e->measured_at = s->value;
  e->is_measured |= is_complete;
  e->has_differed |= e->scatter > 0;
  s->findings.noise = e->reach > 0 ? e->level : 0;
  return is_complete;
}
