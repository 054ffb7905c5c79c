#include "outer/watch.h"

#include "host/host.h"
#include "search/progress.h"

/* So many equal draws miss events of one call in ten once in 40,000 times, and those of one in 30
   once in 30. */
#define CONFIRMING_DRAWS 100
#define MOST_WATCHED_VARIABLES 1000
/* A rise is suspect if it is this many times the steepest, which fades by the factor with each
   batch. It must come back to within the share of itself. */
#define SUSPECT 300
#define FADING 0.9
#define SAME_RISE 0.1
/* Interruptions wait for so many calls for each variable, and then for so many more each. */
#define FIRST_CALLS_EACH 10
#define CALLS_FOR_CHECK 100

typedef enum { IDLE, OF_SUSPECT, OF_LATTICE, OF_TARGET, OF_ANSWER } occasion;

void watch_open(watch *w, search *s) {
  store *st = store_within(s->lasting, "watch.");
  const size_t n = s->domain.n;
  w->search = s;
  store_int(st, "occasion", &w->occasion, IDLE, IDLE, OF_ANSWER);
  store_int(st, "label", &w->label, 0, 0, MOST_STAGES - 1);
  store_real(st, "steepest", &w->steepest, 0);
  w->suspect = n <= MOST_WATCHED_VARIABLES ? store_reals(st, "suspect", n) : NULL;
  store_real(st, "suspect_value", &w->suspect_value, 0);
  store_real(st, "suspect_rise", &w->suspect_rise, 0);
  store_real(st, "checks", &w->checks, 0);
  w->point = host_memory(w->suspect ? n : 0, sizeof(double));
}

int watch_is_busy(const watch *w) { return w->occasion != IDLE; }

static int seems_clean(const search *s) {
  return isnan(s->settings.noise) && s->noise.scatter == 0 && !s->noise.has_events;
}

/* A repaired or approximate value is not that of the probe's own point. */
void watch_batch(watch *w) {
  const search *s = w->search;
  const batch *b = &s->batch;
  if (!w->suspect || !seems_clean(s)) return;
  if (b->basis == BASIS_POINTS && s->label != STAGE_SURROGATE) return;
  if (repairs(&s->feasibility, b) || s->settings.approximate || s->settings.has_prox) return;
  int highest = NONE;
  double rise = rounding_of(s->value), value = 0;
  for (int j = 0; j < b->count; j++) {
    if (b->direction[j] == NONE || !isfinite(b->values[j]) || b->values[j] - s->value <= rise)
      continue;
    value = b->values[highest = j];
    rise = value - s->value;
  }
  if (highest == NONE) return;
  batch_point(b, highest, w->point);
  const double slope = rise / scaled_distance(w->point, s->x, s->domain.unit, s->domain.n);
  if (!isfinite(slope)) return;
  if (w->steepest > 0 && slope > SUSPECT * w->steepest && rise > w->suspect_rise) {
    vector_copy(&s->domain.machine, w->suspect, w->point, s->domain.n);
    w->suspect_value = value;
    w->suspect_rise = rise;
  }
  w->steepest =
      fmax(FADING * w->steepest, w->steepest > 0 ? fmin(slope, SUSPECT * w->steepest) : slope);
}

static int repeat(watch *w, occasion why, const double *point, repeat_plan plan) {
  search *s = w->search;
  plan.tells_kind = s->domain.whole.count == 0;
  vector_copy(&s->domain.machine, repeats_begin(s, plan), point, s->domain.n);
  w->occasion = why;
  w->label = s->label;
  w->checks++;
  s->label = STAGE_NOISE;
  return 1;
}

static int repeat_answer(watch *w, occasion why, double within, int if_drawn) {
  const search *s = w->search;
  const int least = s->noise.has_differed ? if_drawn : 1;
  return repeat(w, why, s->answer->point,
                (repeat_plan){s->answer->value, within, least, if_drawn, 0});
}

static int has_suspect(const watch *w) {
  return w->suspect && w->suspect_rise > 0 && seems_clean(w->search);
}

static int repeat_suspect(watch *w) {
  const repeat_plan plan = {w->suspect_value, SAME_RISE * w->suspect_rise, 1, FEWEST_REPLICATES, 0};
  w->suspect_rise = 0;
  return repeat(w, OF_SUSPECT, w->suspect, plan);
}

static int has_turn(const watch *w) {
  const search *s = w->search;
  return s->calls > FIRST_CALLS_EACH * (double)s->domain.n + CALLS_FOR_CHECK * w->checks;
}

/* A measurement has repeats of its own. A solver that runs before any has no need to know. */
void watch_if_due(watch *w) {
  const search *s = w->search;
  const assurance target = mean_is_within(s, s->settings.target);
  if (watch_is_busy(w) || measurement_is_repeating(s)) return;
  if (target == NOT_SHOWN || target == LIKELY) {
    repeat_answer(w, OF_TARGET, rounding_of(s->settings.target), CONFIRMING_DRAWS);
  } else if (s->domain.whole.count > 0 && w->checks == 0 && s->settings.noise != 0 &&
             !s->noise.has_differed && s->label != STAGE_SURROGATE) {
    repeat_answer(w, OF_LATTICE, 0, FEWEST_REPLICATES);
  } else if (has_suspect(w) && s->noise.is_measured && s->label != STAGE_NOISE && has_turn(w)) {
    repeat_suspect(w);
  }
}

int watch_answer(watch *w, double within, int is_sure) {
  const search *s = w->search;
  const noise_estimate *e = &s->noise;
  if (s->settings.noise == 0 || s->answer->value == e->confirmed || s->answer->count > 0) return 0;
  const int has_had_one = w->checks > 0 && s->calls <= FIRST_CALLS_EACH * (double)s->domain.n;
  if (!e->draws && !e->has_differed && (has_had_one || (is_sure && !has_suspect(w)))) return 0;
  return has_suspect(w) ? repeat_suspect(w) : repeat_answer(w, OF_ANSWER, within, CONFIRMING_DRAWS);
}

/* Between its events a function is as good as clean, so a search goes on to its end. Where steps in
   the values were taken for rounding, they were events all along. The surrogate allows for noise by
   itself. */
watch_outcome watch_take(watch *w) {
  search *s = w->search;
  const repeats *r = &s->repeats;
  if (!repeats_take(s)) return WATCH_GOING;
  const occasion why = (occasion)w->occasion;
  w->occasion = IDLE;
  s->label = w->label;
  if (r->difference == 0) {
    if (why >= OF_TARGET) s->noise.confirmed = r->plan.value;
    return WATCH_RESUME;
  }
  if (s->label == STAGE_SURROGATE && why == OF_TARGET) return WATCH_RESUME;
  if (!s->noise.has_events) {
    noise_forget(s);
    return WATCH_RESTART;
  }
  if (why == OF_SUSPECT && s->noise.reach == 0 && s->domain.whole.count == 0) return WATCH_RESUME;
  noise_heed_events(s, r->difference / sqrt(r->made));
  return WATCH_RESTART;
}
