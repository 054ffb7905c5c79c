#include "solvers/surrogate/surrogate.h"

#include "search/progress.h"
#include "search/scales.h"
#include "solvers/surrogate/acquisition.h"
#include "solvers/surrogate/curvature.h"
#include "solvers/surrogate/design.h"

/* The numbers in this folder were tuned together, on drawn problems with boxes, kinks, noise and
   curve fits. These radii are in spans, over the root of n: the first, that of a search which keeps
   to its basin, and the widest within a box. */
#define FIRST_RADIUS 0.39
#define FIRST_IN_BASIN 0.02
#define WIDEST_RADIUS 0.7
/* After a gain the radius is this multiple of the step, but falls by at most the second factor. It
   halves with every so many calls that lose, but stays above a share of the points' reach. */
#define AFTER_GAIN 2.7
#define STEEPEST_FALL 0.55
#define MISSES 1.35
#define MISSES_EACH 0.3
#define OF_REACH 0.1
/* Under noise close points tell nothing, and it stays above this multiple. */
#define OF_REACH_IF_RANDOM 1.5
/* Steps for the hyperparameters at the first fit, besides one for each two new points. */
#define FIRST_STEPS 6
/* The metric's prior follows it over so many calls for each variable. */
#define MEMORY_EACH 4.5
/* A descent gains more for a call after so many, and so many for each variable, up to a limit that
   falls with their number.
   Batches gain less for a call, and get this power of their width times as many. Under constraints
   the descent is quicker, and only this share is spent unless every variable is boxed. */
#define FEWEST_CALLS 30.0
#define CALLS_EACH 16.0
#define MOST_CALLS_TIMES_N 1440.0
#define WIDTH_POWER 0.4
#define BRIEF_SHARE 0.5
/* It ends sooner after so many batches in a row of which no gain worth having was expected. */
#define MOST_IDLE 3
/* The known points that the model may draw on. */
#define MOST_KNOWN 300

/* CONFIRMING calls at a known point. ENDING has no probes, so the last nominee takes effect. */
typedef enum { DESIGNING, STEPPING, CONFIRMING, REPEATING, ENDING } surrogate_phase;

typedef struct {
  surrogate_model model;
  first_design design;
  acquisition acquisition;
  int phase, idle, has_repeated;
  /* The gain that is expected of the batch. */
  double expected;
  /* The calls since the last iteration ended. */
  double calls;
} surrogate;

static int most_calls(const search *s) {
  const double n = (double)(free_count(&s->domain) + s->domain.whole.count);
  return (int)(fmin(MOST_CALLS_TIMES_N / n, FEWEST_CALLS + CALLS_EACH * n) *
               pow(fmin(s->settings.width, LARGEST_BATCH), WIDTH_POWER));
}

static int archive_room(const search *s) {
  const int known = (int)fmin(s->settings.known.count, MOST_KNOWN);
  return known + most_design_calls(s) + most_calls(s) + 2 * LARGEST_BATCH;
}

static void open_fields(surrogate *t, search *s) {
  store *st = store_within(s->store, "surrogate.");
  need_scales(s);
  surrogate_model_open(&t->model, s, st, archive_room(s));
  first_design_open(&t->design, s, st, &t->model.space);
  acquisition_open(&t->acquisition, &t->model);
  store_int(st, "phase", &t->phase, DESIGNING, DESIGNING, ENDING);
  store_int(st, "idle", &t->idle, 0, 0, MOST_IDLE);
  store_flag(st, "has_repeated", &t->has_repeated);
  store_real(st, "expected", &t->expected, 0);
  store_real(st, "calls", &t->calls, 0);
}

static void stand_at_centre(const surrogate *t, search *s) {
  search_move_to(s, centre_of(&t->model), s->archive.values[t->model.centre]);
  s->nominee = t->model.centre;
}

static int is_spent(const surrogate *t, const search *s) {
  const space *v = &t->model.space;
  const int is_brief = s->feasibility.constraints && boxed_count(v) < v->n;
  return s->archive.count - s->archive.known >= most_calls(s) * (is_brief ? BRIEF_SHARE : 1) ||
         t->idle == MOST_IDLE;
}

static int hand_over(surrogate *t, search *s) {
  s->margin = 0;
  reset_scales(s);
  if (s->domain.whole.count == 0 && !t->design.is_blind) hand_on_curvature(&t->model);
  return SEARCH_SPENT;
}

/* Only the values can be asked, since a run that is told them has to take the same steps. */
static int suspects_noise(const surrogate *t, const search *s) {
  return isnan(s->settings.noise) && !t->has_repeated && !is_thought_random(s) &&
         t->model.centre >= s->archive.known && looks_noisy(&t->model);
}

/* Until the next fit, a value has to beat the noise to become the answer. */
static int after_fit(surrogate *t, search *s) {
  stand_at_centre(t, s);
  const int is_unpaid = t->model.centre < s->archive.known;
  s->margin = is_thought_random(s) ? GAIN_OVER_NOISE * fitted_noise(&t->model) : 0;
  t->phase = is_spent(t, s) ? ENDING : suspects_noise(t, s) ? REPEATING : STEPPING;
  if (is_unpaid && (t->phase == ENDING || s->value <= s->settings.target)) t->phase = CONFIRMING;
  if (t->phase != REPEATING) return GOING;
  t->has_repeated = 1;
  vector_copy(&s->domain.machine, repeats_begin(s, (repeat_plan){s->value, 0, 1, 1, 0}), s->x,
              s->domain.n);
  return GOING;
}

/* Without bounds, a further start gets the very search that it would get as `par`. */
static int keeps_to_basin(const search *s) { return !s->request.spans_box && s->domain.lower; }

/* Known points may have closed in on the best already. Where most variables have no effect, a model
   would only let them drift, and the descent knows how to move them together. */
static int begin_steps(surrogate *t, search *s) {
  surrogate_model *m = &t->model;
  m->radius = (keeps_to_basin(s) ? FIRST_IN_BASIN : FIRST_RADIUS) * sqrt((double)m->space.n);
  centre_on_lowest(m, 0);
  surrogate_fit(m, FIRST_STEPS + (int)fmin(s->archive.known, m->usual) / 2);
  if (t->design.is_blind) t->idle = MOST_IDLE;
  if (m->count >= m->usual) m->radius = fmin(m->radius, m->process.reach);
  return after_fit(t, s);
}

static int begin(surrogate *t, search *s, int how) {
  const settings *set = &s->settings;
  (void)how;
  search_return_to_best(s);
  reset_scales(s);
  archive_begin(s, archive_room(s));
  for (int j = 0; j < set->known.count && j < MOST_KNOWN; j++)
    archive_add(s, set->known.points + (size_t)j * s->domain.n, set->known.values[j],
                set->known_violations[j]);
  s->archive.known = s->archive.count;
  if (!s->is_answer_unpaid) archive_add(s, s->x, s->value, s->feasibility.base_violation);
  t->phase = DESIGNING;
  t->idle = t->model.centre = t->model.count = t->model.hazard_count = 0;
  centre_on_lowest(&t->model, 0);
  for (int j = 0; j < s->archive.known; j++)
    s->has_varied |= isfinite(s->archive.values[j]) && s->archive.values[j] != s->value;
  stand_at_centre(t, s);
  surrogate_model_begin(&t->model);
  const int is_reached = t->model.centre < s->archive.known && s->value <= set->target;
  return is_reached || first_design_begin(&t->design, s) ? begin_steps(t, s) : GOING;
}

static void propose(surrogate *t, search *s) {
  const int wanted = (int)fmin(fmin(s->settings.width, LARGEST_BATCH), s->batch.most_columns);
  switch (t->phase) {
  case DESIGNING:
    first_design_propose(&t->design, s);
    break;
  case STEPPING:
    t->expected = acquisition_propose(&t->acquisition, wanted);
    break;
  case CONFIRMING:
    batch_add(&s->batch, NONE, 0);
    break;
  case REPEATING:
    s->label = STAGE_NOISE;
    repeats_propose(s);
  }
}

/* A tie is no loss: on a plateau the region should stay wide. */
static void update_radius(surrogate_model *m, const search *s, int first, int centre_before) {
  const double n = (double)m->space.n, *values = s->archive.values;
  int losses = first == s->archive.count;
  for (int j = first; j < s->archive.count; j++) losses += values[j] != values[centre_before];
  if (m->centre >= first)
    m->radius = fmax(STEEPEST_FALL * m->radius,
                     AFTER_GAIN * distance_from_centre(m, archive_point(s, centre_before)));
  else
    m->radius /= pow(2, losses / (MISSES + MISSES_EACH * n));
  if (m->count > 0)
    m->radius =
        fmax(m->radius, (is_thought_random(s) ? OF_REACH_IF_RANDOM : OF_REACH) * m->process.reach);
  if (boxed_count(&m->space) == m->space.n) m->radius = fmin(m->radius, WIDEST_RADIUS * sqrt(n));
}

/* An iteration is about as many calls as one of the descent's. */
static int take_steps(surrogate *t, search *s) {
  surrogate_model *m = &t->model;
  const double n = (double)m->space.n;
  const int count = s->batch.count, first = s->archive.count - count, centre_before = m->centre;
  stretch_metric(m, count);
  hyperparameters_settle(&m->hyperparameters, fmin(count / (MEMORY_EACH * n), 1));
  centre_on_lowest(m, first);
  surrogate_fit(m, (count + 1) / 2);
  update_radius(m, s, first, centre_before);
  if ((t->calls += count) >= n) {
    t->calls = 0;
    search_end_iteration(s);
  }
  t->idle = t->expected > stall_gain(s, noise_level(s)) ? 0 : t->idle + 1;
  return after_fit(t, s);
}

/* If one known value is wrong, none of them can be the answer. Without another point that could be,
   the search is left with no value, and the driver takes the iterate for a start. */
static int take_confirmation(surrogate *t, search *s) {
  archive *a = &s->archive;
  surrogate_model *m = &t->model;
  const double value = s->batch.values[0];
  const int holds = isfinite(value) && !is_another_draw(value, s->value);
  archive_add(s, s->x, value, a->violations[m->centre]);
  for (int j = 0; j < a->known; j++)
    if (!holds || j == m->centre) a->violations[j] = NAN;
  centre_on_lowest(m, a->known);
  if (holds) m->centre = a->count - 1;
  if (holds && !s->noise.draws) s->noise.confirmed = value;
  if (a->values[m->centre] == INFINITY) {
    stand_at_centre(t, s);
    return GOING;
  }
  surrogate_fit(m, 0);
  return after_fit(t, s);
}

static int take_repeat(surrogate *t, search *s) {
  surrogate_model *m = &t->model;
  if (!s->noise.has_differed) return after_fit(t, s);
  archive_add(s, s->x, s->repeats.last, s->archive.violations[m->centre]);
  hyperparameters_expect_noise(&m->hyperparameters);
  surrogate_fit(m, FIRST_STEPS);
  m->radius = fmax(m->radius, OF_REACH_IF_RANDOM * m->process.reach);
  return after_fit(t, s);
}

static int take(surrogate *t, search *s) {
  if (t->phase == CONFIRMING) return take_confirmation(t, s);
  if (t->phase == REPEATING) return repeats_take(s) ? take_repeat(t, s) : GOING;
  if (t->phase == ENDING) return hand_over(t, s);
  archive_take_batch(s);
  if (t->phase == STEPPING) return take_steps(t, s);
  return first_design_take(&t->design, s) ? begin_steps(t, s) : GOING;
}

DEFINE_STAGE(surrogate_solver, STAGE_SURROGATE, surrogate, open_fields, begin, propose, take,
             go_on_at_once);
