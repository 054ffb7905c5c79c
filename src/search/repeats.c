#include "search/repeats.h"

#include "host/host.h"
#include "search/search.h"

#include <limits.h>

/* Values are those of events if so many are within this share of a difference of the one before. */
#define FEWEST_TIES 3
#define TIE_WITHIN 0.01

static void open_point(search *s) {
  s->repeats.point = store_reals(s->lasting, "repeats.point", s->domain.n);
  s->repeats.has_point = 1;
}

void repeats_open(search *s) {
  repeats *r = &s->repeats;
  store *st = store_within(s->lasting, "repeats.");
  store_flag(st, "has_point", &r->has_point);
  store_real(st, "value", &r->plan.value, 0);
  store_real(st, "within", &r->plan.within, 0);
  store_int(st, "least", &r->plan.least, 0, 0, INT_MAX / 2);
  store_int(st, "if_drawn", &r->plan.if_drawn, 0, 0, INT_MAX / 2);
  store_flag(st, "tells_kind", &r->plan.tells_kind);
  store_int(st, "made", &r->made, 0, 0, INT_MAX / 2);
  store_int(st, "ties", &r->ties, 0, 0, INT_MAX / 2);
  store_real(st, "last", &r->last, 0);
  store_real(st, "difference", &r->difference, 0);
  if (r->has_point) open_point(s);
}

double *repeats_begin(search *s, repeat_plan plan) {
  repeats *r = &s->repeats;
  if (!r->has_point) open_point(s);
  *r = (repeats){.has_point = 1, .point = r->point, .plan = plan, .last = plan.value};
  return r->point;
}

static int calls_wanted(const search *s) {
  const repeats *r = &s->repeats;
  if (r->difference > 0) return r->plan.tells_kind ? FEWEST_REPLICATES : 0;
  return s->noise.draws && r->plan.if_drawn > r->plan.least ? r->plan.if_drawn : r->plan.least;
}

/* The first call goes alone, since it mostly settles the matter. */
void repeats_propose(search *s) {
  const repeats *r = &s->repeats;
  batch *b = &s->batch;
  if (!r->has_point) host_fail("The saved state is damaged: it is in no stage that can go on.");
  const double together = r->made == 0 ? 1 : fmax(FEWEST_REPLICATES, s->settings.width);
  vector_copy(&s->domain.machine, batch_line(b), r->point, s->domain.n);
  b->basis = BASIS_POINTS;
  b->may_break = b->is_repeat = 1;
  do batch_add(b, 0, 1);
  while (b->count < fmin(together, calls_wanted(s) - r->made));
}

/* A call that fails by chance says nothing of whether values repeat, and another is made. */
static void take_value(repeats *r, double value) {
  const double apart = fabs(value - r->plan.value);
  r->made++;
  if (!isfinite(value)) {
    r->plan.least += r->plan.least < FEWEST_REPLICATES;
    return;
  }
  if (is_another_draw(value, r->plan.value) && apart > r->plan.within)
    r->difference = fmax(r->difference, apart);
  r->ties += r->difference == 0 || fabs(value - r->last) < TIE_WITHIN * r->difference;
  r->last = value;
}

int repeats_take(search *s) {
  repeats *r = &s->repeats;
  for (int j = 0; j < s->batch.count; j++) take_value(r, s->batch.values[j]);
  if (r->made < calls_wanted(s)) return 0;
  s->noise.has_differed |= r->difference > 0;
  s->noise.has_events |= r->difference > 0 && r->ties >= FEWEST_TIES;
  return 1;
}
