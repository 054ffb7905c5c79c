/* The two algorithms differ only in how directions are drawn, which is in core/directions.c. The
   step itself is update(). */
#include "paper/paper.h"

#include "host/host.h"
#include "probes/noise.h"

#include <float.h>

/* Under an approximate oracle, a true value is taken this often. */
#define TRUE_VALUE_EVERY 10
/* A step beyond which the squares of the variables would overflow. */
#define DIVERGED 1e150

typedef struct {
  noise_estimate noise;
  int has_width;
  double step, mu;
  double moved;
} paper;

static void *paper_open(run *r) {
  paper *p = host_memory(1, sizeof *p);
  noise_open(&p->noise, r);
  store_int(r->store, "paper.has_width", &p->has_width,
            r->settings.has_mu && !r->settings.has_common_seeds, 0, 1);
  store_real(r->store, "paper.step", &p->step, 0);
  store_real(r->store, "paper.mu", &p->mu, 0);
  store_real(r->store, "paper.moved", &p->moved, NAN);
  if (p->has_width) r->stage = STAGE_RANDOM_STEPS;
  return p;
}

/* The lowest value would then be that of the kindest seed, so the latest iterate is the answer. */
static int is_ranked_by_luck(const run *r) {
  return r->settings.has_common_seeds && r->gate.scatter > 0;
}

/* Central differences need no value at the iterate, but the result may. */
static int needs_base(const run *r) {
  const settings *set = &r->settings;
  if (r->iterations == 0 && !set->has_common_seeds) return 0;
  if (set->difference == FORWARD || set->has_prox) return 1;
  return (set->approximate || is_ranked_by_luck(r)) &&
         (r->iterations < TRUE_VALUE_EVERY || fmod(r->iterations, TRUE_VALUE_EVERY) == 0);
}

/* Under common seeds the noise cancels however narrow the probes are. */
static double automatic_mu(const paper *p, const run *r) {
  const double reach = r->settings.has_common_seeds ? 0 : p->noise.reach;
  const double length = fmax(sqrt(DBL_EPSILON) * typical_radius(&p->noise, r), reach);
  return length /
         (direction_length(&r->sampler, &r->domain) * probe_factor(&r->sampler, &r->domain));
}

static void paper_propose(void *self, run *r) {
  paper *p = self;
  batch *b = &r->batch;
  if (!p->has_width) {
    noise_propose(&p->noise, r);
    return;
  }
  p->step = r->hooks.step(r->hooks.self, r->iterations);
  p->mu = r->settings.has_mu ? r->hooks.mu(r->hooks.self, r->iterations) : automatic_mu(p, r);
  draw_directions(&r->sampler, b);
  const double scale = p->mu * probe_factor(&r->sampler, &r->domain);
  if (needs_base(r)) batch_add(b, NONE, 0);
  if (needs_base(r) && (r->settings.has_prox || is_ranked_by_luck(r))) b->estimate = 0;
  for (int k = 0; k < b->directions; k++) {
    batch_add(b, k, scale);
    if (r->settings.difference == CENTRAL) batch_add(b, k, -scale);
  }
  b->in_subspace = 1;
  b->sharing = b->count;
  b->moved = p->moved;
}

/* Not finite if either value is not. */
static double slope_along(const paper *p, const run *r, int k) {
  const double *values = r->batch.values + needs_base(r);
  if (r->settings.difference == FORWARD) return (values[k] - r->value) / p->mu;
  return (values[2 * k] - values[2 * k + 1]) / (2 * p->mu);
}

/* x <- x - alpha / sqrt(l) * sum over k of (h(mu u_k) - h(-mu u_k)) / (2 mu) * P u_k */
static void update(paper *p, run *r) {
  const batch *b = &r->batch;
  for (int k = 0; k < b->directions; k++) {
    const double slope = slope_along(p, r, k);
    p->moved = isfinite(slope) ? -p->step / sqrt(b->directions) * slope : 0;
    if (fabs(p->moved) > DIVERGED)
      r->verdict = STOP_DIVERGED;
    else
      batch_move(b, k, p->moved, r->x);
  }
}

/* The value at the iterate, or else the mean of the finite values around it. */
static double value_near_base(const run *r) {
  const batch *b = &r->batch;
  if (needs_base(r)) return b->values[0];
  if (r->iterations == 0) return r->value;
  double mean = 0, finite = 0;
  for (int j = 0; j < b->count; j++)
    if (isfinite(b->values[j])) mean += (b->values[j] - mean) / ++finite;
  return finite > 0 ? mean : INFINITY;
}

static void paper_take(void *self, run *r) {
  paper *p = self;
  if (!p->has_width) {
    p->has_width = noise_take(&p->noise, r);
    if (p->has_width) r->stage = STAGE_RANDOM_STEPS;
    r->gate.trusts_estimates |= is_ranked_by_luck(r);
    return;
  }
  r->value = value_near_base(r);
  if (isfinite(r->value)) {
    update(p, r);
    clamp_to_box(&r->domain, r->x);
    r->prox_step = p->step;
  } else {
    run_return_to_best(r);
    p->moved = NAN;
  }
  if (r->batch.directions > 1 || r->domain.lower || r->settings.has_prox) p->moved = NAN;
  run_end_iteration(r);
}

const method method_paper = {paper_open, NULL, paper_propose, paper_take, NULL};
