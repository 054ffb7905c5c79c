/* The two algorithms differ only in how directions are drawn, which is in core/directions.c. The
   step itself is update(). */
#include "paper/paper.h"

#include "host/host.h"
#include "search/sizes.h"

#include <float.h>

/* Under an approximate oracle, a true value is taken this often. */
#define TRUE_VALUE_EVERY 10
/* A step beyond which the squares of the variables would overflow. */
#define DIVERGED 1e150

typedef struct {
  int has_width;
  double step, mu;
  double moved;
} paper;

static void *paper_open(run *r) {
  search *s = &r->search;
  paper *p = host_memory(1, sizeof *p);
  store_int(s->lasting, "paper.has_width", &p->has_width,
            s->settings.has_mu && !s->settings.has_common_seeds, 0, 1);
  store_real(s->lasting, "paper.step", &p->step, 0);
  store_real(s->lasting, "paper.mu", &p->mu, 0);
  store_real(s->lasting, "paper.moved", &p->moved, NAN);
  if (p->has_width) s->label = STAGE_RANDOM_STEPS;
  return p;
}

/* The lowest value would then be that of the kindest seed, so the latest iterate is the answer. */
static int is_ranked_by_luck(const search *s) {
  return s->settings.has_common_seeds && s->noise.scatter > 0;
}

/* Central differences need no value at the iterate, but the result may. */
static int needs_base(const search *s) {
  const settings *set = &s->settings;
  if (s->iterations == 0 && !set->has_common_seeds) return 0;
  if (set->difference == FORWARD || set->has_prox) return 1;
  return (set->approximate || is_ranked_by_luck(s)) &&
         (s->iterations < TRUE_VALUE_EVERY || fmod(s->iterations, TRUE_VALUE_EVERY) == 0);
}

/* Under common seeds the noise cancels however narrow the probes are. */
static double automatic_mu(const search *s) {
  const double reach = s->settings.has_common_seeds ? 0 : s->noise.reach;
  const double length = fmax(sqrt(DBL_EPSILON) * typical_radius(s), reach);
  return length /
         (direction_length(&s->sampler, &s->domain) * probe_factor(&s->sampler, &s->domain));
}

static void paper_propose(void *self, run *r) {
  search *s = &r->search;
  paper *p = self;
  batch *b = &s->batch;
  if (!p->has_width) {
    measurement_propose(s);
    return;
  }
  p->step = s->hooks.step(s->hooks.self, s->iterations);
  p->mu = s->settings.has_mu ? s->hooks.mu(s->hooks.self, s->iterations) : automatic_mu(s);
  draw_directions(&s->sampler, b);
  const double scale = p->mu * probe_factor(&s->sampler, &s->domain);
  if (needs_base(s)) batch_add(b, NONE, 0);
  if (needs_base(s) && (s->settings.has_prox || is_ranked_by_luck(s))) b->estimate = 0;
  for (int k = 0; k < b->directions; k++) {
    batch_add(b, k, scale);
    if (s->settings.difference == CENTRAL) batch_add(b, k, -scale);
  }
  b->in_subspace = 1;
  b->sharing = b->count;
  b->moved = p->moved;
}

/* Not finite if either value is not. */
static double slope_along(const paper *p, const search *s, int k) {
  const double *values = s->batch.values + needs_base(s);
  if (s->settings.difference == FORWARD) return (values[k] - s->value) / p->mu;
  return (values[2 * k] - values[2 * k + 1]) / (2 * p->mu);
}

/* x <- x - alpha / sqrt(l) * sum over k of (h(mu u_k) - h(-mu u_k)) / (2 mu) * P u_k */
static void update(paper *p, run *r) {
  search *s = &r->search;
  const batch *b = &s->batch;
  for (int k = 0; k < b->directions; k++) {
    const double slope = slope_along(p, s, k);
    p->moved = isfinite(slope) ? -p->step / sqrt(b->directions) * slope : 0;
    if (fabs(p->moved) > DIVERGED)
      r->verdict = STOP_DIVERGED;
    else
      batch_move(b, k, p->moved, s->x);
  }
}

/* The value at the iterate, or else the mean of the finite values around it. */
static double value_near_base(const search *s) {
  const batch *b = &s->batch;
  if (needs_base(s)) return b->values[0];
  if (s->iterations == 0) return s->value;
  double mean = 0, finite = 0;
  for (int j = 0; j < b->count; j++)
    if (isfinite(b->values[j])) mean += (b->values[j] - mean) / ++finite;
  return finite > 0 ? mean : INFINITY;
}

static void paper_take(void *self, run *r) {
  search *s = &r->search;
  paper *p = self;
  if (!p->has_width) {
    p->has_width = measurement_take(s);
    if (p->has_width) s->label = STAGE_RANDOM_STEPS;
    s->trusts_estimates |= is_ranked_by_luck(s);
    return;
  }
  s->value = value_near_base(s);
  if (isfinite(s->value)) {
    update(p, r);
    clamp_to_box(&s->domain, s->x);
    s->prox_step = p->step;
  } else {
    search_return_to_best(s);
    p->moved = NAN;
  }
  if (s->batch.directions > 1 || s->domain.lower || s->settings.has_prox) p->moved = NAN;
  search_end_iteration(s);
}

const method method_paper = {paper_open, NULL, paper_propose, paper_take, NULL, NULL};
