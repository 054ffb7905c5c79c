#include "auto/subspaces/subspace_gradient.h"

#include <float.h>

void subspace_gradient_open(subspace_gradient *g, run *r) {
  store *st = r->store;
  g->slopes = store_reals(st, "subspace_gradient.slopes", LARGEST_SUBSPACE);
  g->width = store_reals(st, "subspace_gradient.width", LARGEST_SUBSPACE);
  g->share = store_reals(st, "subspace_gradient.share", LARGEST_SUBSPACE);
  g->restraint = store_ints(st, "subspace_gradient.restraint", LARGEST_SUBSPACE);
  store_real(st, "subspace_gradient.norm", &g->norm, 0);
  store_real(st, "subspace_gradient.noise", &g->noise, 0);
  store_flag(st, "subspace_gradient.central", &g->central);
  store_int(st, "subspace_gradient.next", &g->next, 0, 0, LARGEST_SUBSPACE);
}

/* Random axes are all alike, so a new one takes after the last. */
void subspace_gradient_plan_first(subspace_gradient *g, const subspaces *s, const subspace *u,
                                  int first) {
  const int inherits = first > 0 && !is_variable(u, first - 1);
  for (int k = first; k < u->dimension; k++) {
    g->width[k] = inherits ? g->width[first - 1] : s->contest.width / u->stretch[k];
    g->share[k] = 0;
  }
  if (first == 0) g->central = s->run->settings.difference == CENTRAL || s->shared->noise.reach > 0;
  g->next = 0;
}

void subspace_gradient_plan(subspace_gradient *g, const run *r, const subspace *u, double gain,
                            int central) {
  const double n = u->dimension;
  g->central = central || needs_central(r, gain, g->noise, n);
  const double change = probe_change(gain, g->noise, n, g->central);
  for (int k = 0; k < u->dimension; k++)
    g->width[k] = balanced_width(g->width[k], 1, g->norm, g->share[k], change, n);
  g->next = 0;
}

void subspace_gradient_propose(const subspace_gradient *g, subspaces *s, const subspace *u) {
  run *r = s->run;
  batch *b = &r->batch;
  int span = 1;
  for (int k = g->next; k < u->dimension; k++) span = (int)fmax(span, subspace_span(u, k));
  groups_begin(b, span);
  if (g->next > 0) b->moved = 0;
  for (int k = g->next; k < u->dimension && b->directions < groups_room(r, span); k++) {
    const double width = g->width[k] * u->stretch[k];
    subspace_members(u, r, &s->contest.steep, k, groups_add(b));
    if (is_variable(u, k)) {
      add_variable_probes(r, member_index(u->axes[k]), width, g->central);
    } else {
      batch_add(b, b->directions - 1, width);
      if (g->central) batch_add(b, b->directions - 1, -width);
    }
  }
}

static reading read_random_axis(const subspace_gradient *g, const run *r, int *probe) {
  const double *v = r->batch.values + *probe, width = r->batch.scale[*probe];
  const double slope =
      g->central ? central_slope(v[0], r->value, v[1], width) : (v[0] - r->value) / width;
  *probe += 1 + g->central;
  return isfinite(slope) ? (reading){slope, 0, slope} : (reading){0, HELD, 0};
}

/* Rounding the variables alone changes the value by about epsilon times this. */
static double leverage(const subspace_gradient *g, const run *r, const subspace *u) {
  const domain *d = &r->domain;
  double of_variables = 0, of_random_axes = 0;
  for (int k = 0; k < u->dimension; k++) {
    if (is_variable(u, k)) {
      const size_t i = member_index(u->axes[k]);
      of_variables = hypot(of_variables, g->slopes[k] / u->stretch[k] * r->x[i] / unit_of(d, i));
    } else {
      of_random_axes = hypot(of_random_axes, g->slopes[k] / sqrt(u->random_axes));
    }
  }
  return of_variables +
         (of_random_axes > 0 ? of_random_axes * scaled_distance(r->x, NULL, d->unit, d->n) : 0);
}

static void summarise(subspace_gradient *g, const subspaces *s, const subspace *u) {
  const run *r = s->run;
  g->norm = scaled_distance(g->slopes, NULL, NULL, (size_t)u->dimension);
  g->noise = noise_level(&s->shared->noise, r) + DBL_EPSILON * leverage(g, r, u);
  for (int k = 0; k < u->dimension; k++)
    if (g->restraint[k] != HELD) g->share[k] = running_share(g->share[k], g->slopes[k], g->norm);
}

int subspace_gradient_take(subspace_gradient *g, subspaces *s, const subspace *u,
                           const double *step, double *change) {
  run *r = s->run;
  for (int probe = 0; probe < r->batch.count && g->next < u->dimension; g->next++) {
    const int k = g->next;
    const reading v = is_variable(u, k)
                          ? read_variable_probes(r, member_index(u->axes[k]), &probe, step[k])
                          : read_random_axis(g, r, &probe);
    change[k] = step[k] != 0 ? v.arriving * u->stretch[k] - g->slopes[k] : 0;
    g->slopes[k] = v.slope * u->stretch[k];
    g->restraint[k] = v.restraint;
  }
  if (g->next < u->dimension) return 0;
  summarise(g, s, u);
  return 1;
}
