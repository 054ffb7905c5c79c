#include "auto/subspaces/multipliers.h"

/* The share of the pace at which slopes renew what is known of the gradient. Faster is noisier. */
#define LEARNING 0.3

void multipliers_open(multipliers *c, run *r) {
  if (!r->domain.lower && !r->settings.has_prox) return;
  c->pressure = store_reals(r->store, "multipliers.pressure", r->domain.n);
  c->pull = store_reals(r->store, "multipliers.pull", r->domain.n);
  store_real(r->store, "multipliers.rate", &c->rate, 0);
}

double multipliers_slope(const multipliers *c, const batch *b, int direction) {
  return c->pressure ? batch_dot(b, direction, c->pressure) : 0;
}

static double pressed_move(const multipliers *c, const domain *d, size_t i) {
  return -c->rate * c->pressure[i] * unit_of(d, i) * unit_of(d, i);
}

void multipliers_press(multipliers *c, run *r, const double *previous, double rate) {
  c->rate = rate;
  for (size_t i = 0; i < r->domain.n; i++) {
    c->pull[i] = r->x[i] - previous[i];
    r->x[i] += pressed_move(c, &r->domain, i);
  }
  clamp_to_box(&r->domain, r->x);
}

step_effect multipliers_review(multipliers *c, const run *r, const double *previous) {
  const domain *d = &r->domain;
  const double learning = LEARNING * fmin(r->batch.directions / (double)d->n, 1);
  double pulled = 0, moved = 0, along = 0, gain = 0;
  for (size_t i = 0; i < d->n && c->rate > 0; i++) {
    const double unit = unit_of(d, i);
    if (unit == 0) continue;
    const double pull = c->pull[i] / unit, move = (r->x[i] - previous[i]) / unit;
    pulled += pull * pull;
    moved += move * move;
    along += pull * move;
    gain -= c->pressure[i] * move * unit;
    c->pressure[i] += learning * (move - pull) / (c->rate * unit);
  }
  return pulled > 0 ? (step_effect){along / pulled, moved / pulled, gain}
                    : (step_effect){0, 0, gain};
}
