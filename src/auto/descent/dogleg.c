#include "auto/descent/dogleg.h"

/* With fewer variables a second line search costs too much of a gradient. */
#define FEWEST_VARIABLES 32
/* The probe must beat the first line by this share of its gain, since it breaks conjugacy. */
#define MARGIN 0.15

void dogleg_open(dogleg *d, run *r) {
  store *s = r->store;
  d->bent = store_reals(s, "dogleg.bent", r->domain.n);
  store_int(s, "dogleg.phase", &d->phase, DOGLEG_IDLE, DOGLEG_IDLE, DOGLEG_SEARCHING);
  store_flag(s, "dogleg.won", &d->won);
  store_real(s, "dogleg.slope", &d->slope, 0);
  store_real(s, "dogleg.wait", &d->wait, 0);
  store_real(s, "dogleg.interval", &d->interval, 0);
}

/* On a cluster one probe would cost a whole round. */
static int is_worth_trying(const dogleg *d, const descent *s) {
  const run *r = s->run;
  return r->domain.n >= FEWEST_VARIABLES && r->settings.width == 1 && s->metric.pairs > 0 &&
         s->line.best.t > 0 && (!s->line.smooth || d->won);
}

int dogleg_plan(dogleg *d, descent *s, const gradient *g) {
  const size_t n = s->run->domain.n;
  const int has_tried = d->phase != DOGLEG_IDLE;
  d->phase = DOGLEG_IDLE;
  if (has_tried || !is_worth_trying(d, s) || d->wait-- > 0) return 0;
  const double length = natural_distance(s->shared, s->direction, NULL);
  double slope = 0;
  for (size_t i = 0; i < n; i++) {
    const double move = s->shared->scale[i] > 0 ? s->direction[i] / s->shared->scale[i] -
                                                      g->slopes[i] / g->norm * length
                                                : 0;
    d->bent[i] = move * s->shared->scale[i];
    slope += move * g->slopes[i];
  }
  const double stretch = length / natural_distance(s->shared, d->bent, NULL);
  vector_scale(d->bent, stretch, n);
  d->slope = slope * stretch;
  d->phase = DOGLEG_PROBING;
  return 1;
}

void dogleg_propose(const dogleg *d, const descent *s) {
  run *r = s->run;
  vector_copy(&r->domain.machine, batch_line(&r->batch), d->bent, r->domain.n);
  batch_add(&r->batch, 0, s->line.best.t);
}

int dogleg_take(dogleg *d, descent *s) {
  run *r = s->run;
  line_search *l = &s->line;
  d->won = r->batch.values[0] < l->best.value - MARGIN * (l->origin_value - l->best.value);
  if (!d->won) {
    d->phase = DOGLEG_IDLE;
    d->wait = d->interval;
    d->interval = 2 * d->interval + 0.5;
    vector_copy(&r->domain.machine, batch_line(&r->batch), s->direction, r->domain.n);
    return 0;
  }
  d->phase = DOGLEG_SEARCHING;
  d->interval = 0;
  vector_copy(&r->domain.machine, s->direction, d->bent, r->domain.n);
  line_begin(l, r, (line_request){d->slope, l->best.t, l->request.shortest, l->request.overshoot});
  return 1;
}
