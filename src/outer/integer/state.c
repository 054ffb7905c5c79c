#include "outer/integer/state.h"

#include "host/host.h"
#include "search/progress.h"

/* The reach of a whole number that has no bounds and has shown no size. */
#define LEAST_REACH 10

void lattice_open(lattice *own, outer *o, store *st) {
  search *s = o->search;
  *own = (lattice){.outer = o, .search = s, .whole = &s->domain.whole};
  own->is_whole = host_memory(s->domain.n, sizeof(char));
  for (size_t k = 0; k < own->whole->count; k++) own->is_whole[own->whole->index[k]] = 1;
  for (size_t i = 0; i < s->domain.n; i++) own->others += is_other(own, i);
  own->centre = store_reals(st, "centre", s->domain.n);
  own->origin = store_reals(st, "origin", s->domain.n);
  store_real(st, "value", &own->value, INFINITY);
  store_flag(st, "is_noisy", &own->is_noisy);
  store_flag(st, "solves", &own->solves);
  store_flag(st, "has_neighbour", &own->has_neighbour);
  store_flag(st, "has_failure", &own->has_failure);
  shortlist_open(&own->list, st, s);
  integer_repair_open(&own->repair, st, s);
}

void move_centre(lattice *own, const double *x, double value) {
  vector_copy(&own->search->domain.machine, own->centre, x, own->search->domain.n);
  own->value = value;
  own->has_failure = 0;
}

double price_error(const lattice *own) {
  const search *s = own->search;
  if (!own->is_noisy || s->settings.has_common_seeds) return 0;
  return usual_scatter(s) * sqrt(2 / (own->solves ? 1 : own->list.replicates));
}

/* Under noise its value is a single draw. */
double least_advantage(const lattice *own) {
  const double tolerance = own->search->settings.tolerance;
  const double size = fmax(fabs(own->value), tolerance * fmin(decrease_so_far(own->search), 1));
  return fmax(tolerance * size, GAIN_OVER_NOISE * own->search->noise.scatter);
}

int adopt_lowest(lattice *own) {
  const int k = shortlist_lowest(&own->list);
  if (k == NONE || !(own->list.values[k] < own->value - price_error(own))) return 0;
  move_centre(own, shortlist_point(&own->list, k), own->list.values[k]);
  return 1;
}

double allowed_value(const lattice *own, size_t i, double x) {
  const whole_variables *w = own->whole;
  if (own->is_whole[i]) x = clamp(round(x), -LARGEST_WHOLE, LARGEST_WHOLE) + 0.0;
  return clamp(x, w->lower[i], w->upper[i]);
}

static double unbounded_reach(const lattice *own, size_t i) {
  const double size = fmax(fabs(own->origin[i]), fabs(own->centre[i] - own->origin[i]));
  return fmax(size,
              own->whole->unit[i] * (own->is_whole[i] ? LEAST_REACH : own->search->typical_size));
}

double reach_of(const lattice *own, size_t i) {
  const double range = own->whole->upper[i] - own->whole->lower[i];
  return isfinite(range) ? range : unbounded_reach(own, i);
}

double near_reach_of(const lattice *own, size_t i) {
  const domain *d = &own->search->domain;
  const double travel = scaled_distance(own->centre, own->origin, own->whole->unit, d->n);
  const double size = fmax(unbounded_reach(own, i), travel * own->whole->unit[i]);
  const double range = own->whole->upper[i] - own->whole->lower[i];
  return is_telling_range(range, size) ? range : unbounded_reach(own, i);
}

offer_outcome offer_repaired(lattice *own, double ceiling) {
  double *x = shortlist_next(&own->list);
  search *s = own->search;
  if (!s->feasibility.constraints) return shortlist_offer(&own->list, ceiling);
  integer_repair_remember(&own->repair, x);
  const offer_outcome outcome = shortlist_offer(&own->list, ceiling);
  if (outcome != BREAKS_CONSTRAINT || !repair_whole_numbers(&own->repair, NONE, x)) return outcome;
  return shortlist_offer(&own->list, ceiling);
}

size_t listed_count(const lattice *own, size_t most) {
  return own->whole->count + (own->whole->count + own->others <= most ? own->others : 0);
}

variable_list list_variables(const lattice *own, size_t most, variable_order order) {
  const size_t count = listed_count(own, most), whole = own->whole->count, others = count - whole;
  const variable_list v = {count, host_memory(count, sizeof(size_t))};
  size_t *of_whole = v.index + (order == WHOLE_FIRST ? 0 : others);
  size_t *of_others = v.index + (order == WHOLE_FIRST ? whole : 0);
  for (size_t k = 0; k < whole; k++) of_whole[k] = own->whole->index[k];
  for (size_t i = 0, k = 0; k < others; i++)
    if (is_other(own, i)) of_others[k++] = i;
  return v;
}

static int has_range(const lattice *own) {
  const whole_variables *w = own->whole;
  for (size_t k = 0; k < w->count; k++)
    if (w->upper[w->index[k]] - w->lower[w->index[k]] > 1) return 1;
  return 0;
}

int is_spacious(const lattice *own) {
  return has_range(own) && own->whole->count + own->others > 1;
}

void offer_values(lattice *own, const variable_list *v, const double *values) {
  double *point = shortlist_next(&own->list);
  vector_copy(&own->search->domain.machine, point, own->centre, own->search->domain.n);
  for (size_t k = 0; k < v->count; k++) {
    if (!isfinite(values[k])) return;
    point[v->index[k]] = allowed_value(own, v->index[k], values[k]);
  }
  offer_repaired(own, INFINITY);
}

/* A constraint would have to be met between the lattice points. */
int may_relax(const lattice *own) {
  return own->is_noisy && !own->search->feasibility.constraints && has_range(own);
}
