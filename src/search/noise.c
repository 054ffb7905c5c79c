#include "search/noise.h"

#include "search/sizes.h"

#include <float.h>

/* In standard deviations: a difference this large is good to about a tenth. */
#define CLEAR_OF_NOISE 20
/* A repeated value may differ by this share, from a sum in another order, and not be random. */
#define REPEATABLE 1e-11
/* The noise is measured again when the value has fallen by this factor. */
#define STALE_AFTER 4
/* A floor that keeps divisions finite. */
#define SMALLEST_NOISE 1e-300
/* A point whose values scatter over so many times more than the best one's is not excused by
   that. */
#define MOST_EXCUSED 3
/* Noise is heavy if it takes this share of the variables' size to get clear of it; or the second
   under common seeds, which only the averaging gains from. Noise that is a slight share of the
   value leaves much to gain, and must take their whole size. */
#define HEAVY_REACH 0.3
#define HEAVY_IF_COMMON 0.01
#define SLIGHT_SHARE 0.05
/* A few counts may tie, so a tally lowers the scatter by at most this factor. Events are missed by
   most tallies, so what is known of them weighs as much as so many calls. */
#define FASTEST_QUIETING 2
#define EVENT_MEMORY 100
/* The lowest of many draws is within so many standard deviations of its mean, though a few values
   may put those at a third of their size; and a mean of few within so many standard errors. */
#define LUCK_OF_DRAW 15
#define LUCK_OF_MEAN 2.5

void noise_open(search *s) {
  noise_estimate *e = &s->noise;
  store *st = store_within(s->lasting, "noise.");
  store_real(st, "level", &e->level, 0);
  store_real(st, "scatter", &e->scatter, 0);
  store_real(st, "reach", &e->reach, 0);
  store_flag(st, "is_measured", &e->is_measured);
  store_flag(st, "shrinks", &e->shrinks);
  store_real(st, "measured_at", &e->measured_at, 0);
  store_flag(st, "has_differed", &e->has_differed);
  store_flag(st, "has_events", &e->has_events);
  store_flag(st, "draws", &e->draws);
  store_real(st, "confirmed", &e->confirmed, INFINITY);
}

void noise_forget(search *s) {
  noise_estimate *e = &s->noise;
  e->level = e->scatter = e->reach = e->measured_at = e->is_measured = 0;
}

noise_kind noise_kind_of(const search *s) {
  const noise_estimate *e = &s->noise;
  if (s->settings.noise == 0) return NOISE_NONE;
  if (e->has_events) return NOISE_EVENTS;
  if (e->scatter > 0) return e->shrinks ? NOISE_PROPORTIONAL : NOISE_ADDITIVE;
  if (!e->is_measured || e->has_differed || e->draws) return NOISE_UNKNOWN;
  return e->reach > 0 ? NOISE_ROUNDED : NOISE_NONE;
}

static int has_fallen(const noise_estimate *e, double value) {
  return fabs(value) < fabs(e->measured_at) / STALE_AFTER;
}

/* Noise that has fallen by the root of the value's fall is nearer to proportional than to
   constant. */
void noise_note_level(search *s, double level, int is_random) {
  noise_estimate *e = &s->noise;
  if (e->level > 0 && has_fallen(e, s->value))
    e->shrinks = level <= e->level * pow(fabs(s->value / e->measured_at), 0.25);
  e->level = level;
  e->measured_at = s->value;
  if (is_random || e->scatter > 0) e->scatter = e->has_events ? fmax(level, e->scatter) : level;
}

void noise_note_tally(search *s, double deviation, double count) {
  noise_estimate *e = &s->noise;
  const double kept =
      e->has_events ? sqrt(EVENT_MEMORY / (EVENT_MEMORY + count)) : 1.0 / FASTEST_QUIETING;
  e->has_differed |= deviation > REPEATABLE * fabs(s->tally.mean);
  e->scatter = fmax(deviation, kept * e->scatter);
}

void noise_heed_events(search *s, double scatter) {
  noise_estimate *e = &s->noise;
  e->has_differed = e->has_events = e->is_measured = 1;
  e->level = e->scatter = scatter;
  e->reach = typical_radius(s);
  e->measured_at = s->best.value;
  s->findings.noise = scatter;
}

int noise_is_stale(const search *s) {
  return s->noise.reach > 0 && isnan(s->settings.noise) && has_fallen(&s->noise, s->value);
}

double noise_level(const search *s) {
  const noise_estimate *e = &s->noise;
  /* Mere rounding is not measured again, and shrinks with the value. */
  const int shrunk = e->reach == 0 && fabs(s->value) < fabs(e->measured_at);
  const double noise = shrunk ? e->level * fabs(s->value / e->measured_at) : e->level;
  return fmax(noise, fmax(DBL_EPSILON * fabs(s->value), SMALLEST_NOISE));
}

double noise_clear_change(const search *s) { return CLEAR_OF_NOISE * noise_level(s); }

int is_another_draw(double value, double before) {
  return isfinite(value) && fabs(value - before) > REPEATABLE * fabs(before);
}

double excused_scatter(const search *s, double deviation) {
  return fmin(s->noise.scatter, MOST_EXCUSED * deviation);
}

double usual_scatter(const search *s) {
  return s->best.deviation > 0 ? excused_scatter(s, s->best.deviation) : s->noise.scatter;
}

int may_be_random(const search *s) {
  const noise_estimate *e = &s->noise;
  return s->settings.noise != 0 && (e->scatter > 0 || e->has_differed || e->draws);
}

/* An average of points that have been through `prox` has not. Random steps keep to a given `mu`. */
int is_random(const search *s) {
  const settings *set = &s->settings;
  return s->noise.scatter > 0 && s->noise.reach > 0 && !set->has_prox &&
         (!set->has_mu || may_leave_subspaces(set));
}

static int is_slight(const search *s) { return s->noise.scatter < SLIGHT_SHARE * fabs(s->value); }

/* Faint noise leaves the first calls to the solvers that are made for none. */
int is_very_random(const search *s) {
  const double heavy = s->settings.has_common_seeds ? HEAVY_IF_COMMON
                       : is_slight(s)               ? 1
                                                    : HEAVY_REACH;
  return is_random(s) && s->noise.reach > heavy * typical_radius(s);
}

/* With a given step nothing is averaged, and no call may be added. */
assurance mean_is_within(const search *s, double bound) {
  const noise_estimate *e = &s->noise;
  const kept_point *p = s->answer;
  const noise_kind kind = noise_kind_of(s);
  if (!(p->value <= bound) || s->is_answer_unpaid) return ABOVE;
  if (s->settings.has_step || kind == NOISE_NONE || kind == NOISE_ROUNDED) return SHOWN;
  if (p->count > 0)
    return p->value + LUCK_OF_MEAN * p->deviation / sqrt(p->count) <= bound ? SHOWN : ABOVE;
  if (kind == NOISE_EVENTS || (e->has_differed && !e->is_measured)) return ABOVE;
  if (kind != NOISE_UNKNOWN) return p->value + LUCK_OF_DRAW * e->scatter <= bound ? SHOWN : ABOVE;
  if (p->value == e->confirmed) return SHOWN;
  return e->draws || e->has_differed ? NOT_SHOWN : LIKELY;
}
