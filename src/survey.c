#include "survey.h"

#include <float.h>

#define TABLE_POINTS 8
/* Relative to the variables. So close together, points rarely have a kink between them, and one
   that is there adds next to nothing. */
#define FINEST_SPACING 1e-13
#define MOST_RUNGS 24
#define CLEAR_OF_NOISE 20

typedef enum { TABULATING, SEEKING_CHANGE, SEEKING_REACH } survey_phase;

static double typical_size(const run *r) {
  const domain *d = &r->domain;
  double largest = 0, squares = 0;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) largest = fmax(largest, fabs(r->x[i]) / unit_of(d, i));
  if (largest < 1e-100) return 0;
  for (size_t i = 0; i < d->n; i++) {
    const double share = unit_of(d, i) > 0 ? r->x[i] / unit_of(d, i) / largest : 0;
    squares += share * share;
  }
  return largest * sqrt(squares / (double)d->n);
}

/* A start at zero has no size; a box narrower than 1 is then the only hint. */
static double first_size(const run *r) {
  const domain *d = &r->domain;
  double size = typical_size(r), widest = 0;
  if (size > 0) return size;
  for (size_t i = 0; i < d->n; i++)
    if (unit_of(d, i) > 0) widest = fmax(widest, (upper_of(d, i) - lower_of(d, i)) / unit_of(d, i));
  return widest > 0 ? fmin(widest, 1) : 1;
}

void survey_open(survey *s, run *r) {
  store *st = r->store;
  store_real(st, "survey.noise", &s->noise, 0);
  store_real(st, "survey.reach", &s->reach, 0);
  store_real(st, "survey.size", &s->size, first_size(r));
  store_real(st, "survey.measured_at", &s->measured_at, 0);
  store_real(st, "survey.spacing", &s->spacing, 0);
  store_int(st, "survey.phase", &s->phase, TABULATING, TABULATING, SEEKING_REACH);
  store_int(st, "survey.rounds", &s->rounds, 0, 0, MOST_RUNGS + r->settings.width);
  store_flag(st, "survey.widened", &s->widened);
  store_flag(st, "survey.repeated", &s->repeated);
}

void survey_again(survey *s) {
  s->phase = TABULATING;
  s->rounds = s->widened = 0;
  s->spacing = 0;
  s->repeated = 1;
}

double survey_radius(const survey *s, const run *r) { return s->size * sqrt((double)r->domain.n); }

double survey_noise(const survey *s, const run *r) {
  /* Mere rounding is not measured again, and shrinks with the value. */
  const int shrunk = s->reach == 0 && fabs(r->value) < fabs(s->measured_at);
  const double noise = shrunk ? s->noise * fabs(r->value / s->measured_at) : s->noise;
  return fmax(noise, fmax(DBL_EPSILON * fabs(r->value), 1e-300));
}

double survey_clear_change(const survey *s, const run *r) {
  return CLEAR_OF_NOISE * survey_noise(s, r);
}

static double rung_ratio(const survey *s) { return s->phase == SEEKING_CHANGE ? 8 : 4; }

/* The finest spacing is to be as fine for a small variable as for a typical one. */
static void spare_small_variables(const survey *s, run *r) {
  const double size = s->spacing / FINEST_SPACING;
  for (size_t i = 0; i < r->domain.n; i++) {
    double *move = r->batch.dense + i;
    if (r->x[i] != 0) *move = copysign(fmin(fabs(*move), fabs(r->x[i]) / size), *move);
  }
}

void survey_propose(survey *s, run *r) {
  batch *b = &r->batch;
  draw_sign_line(&r->sampler, b, r->domain.unit);
  if (s->spacing == 0)
    s->spacing = FINEST_SPACING * fmax(typical_size(r), (s->repeated ? 1e-3 : 1) * s->size);
  if (s->phase == TABULATING) {
    if (!s->widened) spare_small_variables(s, r);
    batch_add(b, NONE, 0);
    if (!isnan(r->settings.noise)) return;
    for (int k = 1; k < TABLE_POINTS; k++) batch_add(b, 0, k * s->spacing);
    return;
  }
  for (int k = 0; k < r->settings.width && k < 4; k++)
    batch_add(b, 0, s->spacing * pow(rung_ratio(s), k));
}

/* Third differences remove a quadratic and leave noise with 20 times its variance (More and Wild,
   2011, "Estimating computational noise"). */
static double table_noise(const double *v) {
  double norm = 0;
  for (int k = 0; k + 3 < TABLE_POINTS; k++)
    norm = hypot(norm, (v[k + 3] - v[k]) - 3 * (v[k + 2] - v[k + 1]));
  return isfinite(norm) ? norm / sqrt(20 * (TABLE_POINTS - 3)) : 0;
}

static int mostly_ties(const double *v) {
  int ties = 0;
  for (int k = 1; k < TABLE_POINTS; k++) ties += v[k] == v[k - 1] && isfinite(v[k]);
  return 2 * ties >= TABLE_POINTS;
}

static int begin(survey *s, survey_phase phase, double spacing) {
  s->phase = phase;
  s->spacing = spacing;
  s->rounds = 0;
  return 0;
}

/* Rounding of the value or of the variables needs no search for a distance that clears it. */
static int is_mere_rounding(const survey *s, const run *r, double noise) {
  const batch *b = &r->batch;
  const double across_table = fabs(b->values[b->count - 1] - b->values[0]);
  return noise <= 1e4 * DBL_EPSILON * fabs(r->value) + (s->widened ? 0 : 0.01 * across_table);
}

static int conclude(survey *s, run *r, double noise, int random) {
  s->noise = noise;
  s->measured_at = r->value;
  if (random || r->gate.scatter > 0) r->gate.scatter = noise;
  const int fine = !s->widened || (!s->repeated && s->spacing < 1e-9 * s->size);
  if (fine && !random && is_mere_rounding(s, r, noise))
    s->reach = 0;
  else if (!s->repeated)
    return begin(s, SEEKING_REACH, s->widened ? s->spacing : 1e-7 * s->size);
  return 1;
}

static int take_table(survey *s, run *r) {
  const double *v = r->batch.values, stated = r->settings.noise;
  const int random =
      isfinite(v[0]) &&
      fabs(v[0] - r->value) > 1e-11 * fmax(fabs(r->value), 1e-3 * fabs(r->gate.start_value));
  if (!isnan(stated)) return conclude(s, r, stated, random && stated > 0);
  /* Later on, ties are a flat minimum unless values are known to be rounded. */
  if (mostly_ties(v) && !random && !s->widened && (!s->repeated || s->reach > 0))
    return begin(s, SEEKING_CHANGE, s->spacing * TABLE_POINTS);
  if (mostly_ties(v) && s->widened && s->rounds++ < TABLE_POINTS) {
    s->spacing *= 4;
    return 0;
  }
  const double noise = table_noise(v);
  if (!s->repeated || s->reach == 0) return conclude(s, r, noise, random);
  /* Eight values give a rough figure, so an earlier one of the same order is averaged in. Over a
     wide table a kink looks like noise, so there the figure may only fall. */
  if (s->widened) return conclude(s, r, noise > 0 ? fmin(noise, s->noise) : s->noise, random);
  return conclude(s, r, noise > s->noise / 4 ? hypot(noise, s->noise) / sqrt(2) : noise, random);
}

/* Climbs to the first spacing at which the value has changed by more than `threshold`. */
static int climb(survey *s, const run *r, double threshold) {
  const batch *b = &r->batch;
  for (int j = 0; j < b->count; j++) {
    s->spacing = b->scale[j];
    if (fabs(b->values[j] - r->value) > threshold) return 1;
  }
  s->spacing *= rung_ratio(s);
  s->rounds += b->count;
  return 0;
}

int survey_take(survey *s, run *r) {
  if (s->phase == TABULATING) return take_table(s, r);
  const int reaching = s->phase == SEEKING_REACH;
  if (!climb(s, r, reaching ? survey_clear_change(s, r) : 0)) {
    if (s->rounds < MOST_RUNGS) return 0;
    if (reaching) s->reach = survey_radius(s, r);
    return 1;
  }
  if (reaching) {
    s->reach = s->spacing * sqrt((double)r->domain.n) / 2;
    return 1;
  }
  s->widened = 1;
  return begin(s, TABULATING, s->spacing);
}
