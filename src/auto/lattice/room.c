#include "auto/lattice/room.h"

#include "auto/shared/progress.h"
#include "host/host.h"

/* The reach of a whole number that has no bounds and has shown no size. */
#define LEAST_REACH 10

void room_open(lattice *s, handover *h, store *st) {
  run *r = h->run;
  *s = (lattice){.shared = h, .run = r, .whole = &r->domain.whole};
  s->is_whole = host_memory(r->domain.n, sizeof(char));
  for (size_t k = 0; k < s->whole->count; k++) s->is_whole[s->whole->index[k]] = 1;
  for (size_t i = 0; i < r->domain.n; i++) s->others += is_other(s, i);
  s->centre = store_reals(st, "centre", r->domain.n);
  s->origin = store_reals(st, "origin", r->domain.n);
  store_real(st, "value", &s->value, INFINITY);
  store_flag(st, "is_noisy", &s->is_noisy);
  store_flag(st, "solves", &s->solves);
  store_flag(st, "has_neighbour", &s->has_neighbour);
  store_real(st, "tied_value", &s->tied_value, INFINITY);
  store_flag(st, "has_failure", &s->has_failure);
  shortlist_open(&s->list, st, r);
  mender_open(&s->mender, st, r);
}

void move_centre(lattice *s, const double *x, double value) {
  vector_copy(&s->run->domain.machine, s->centre, x, s->run->domain.n);
  s->value = value;
  s->has_failure = 0;
}

double price_error(const lattice *s) {
  const run *r = s->run;
  if (!s->is_noisy || r->settings.has_common_seeds) return 0;
  return usual_scatter(&r->gate) * sqrt(2 / (s->solves ? 1 : s->list.replicates));
}

/* Under noise its value is a single draw. */
double least_advantage(const lattice *s) {
  const double tolerance = s->run->settings.tolerance;
  const double size = fmax(fabs(s->value), tolerance * fabs(s->run->gate.start_value - s->value));
  return fmax(tolerance * size, GAIN_OVER_NOISE * s->run->gate.scatter);
}

int adopt_lowest(lattice *s) {
  const int k = shortlist_lowest(&s->list);
  if (k == NONE || !(s->list.values[k] < s->value - price_error(s))) return 0;
  move_centre(s, shortlist_point(&s->list, k), s->list.values[k]);
  return 1;
}

double allowed_value(const lattice *s, size_t i, double x) {
  const whole_variables *w = s->whole;
  if (s->is_whole[i]) x = clamp(round(x), -LARGEST_WHOLE, LARGEST_WHOLE) + 0.0;
  return clamp(x, w->lower[i], w->upper[i]);
}

double reach_of(const lattice *s, size_t i) {
  const double range = s->whole->upper[i] - s->whole->lower[i];
  if (isfinite(range)) return range;
  const double size = fmax(fabs(s->origin[i]), fabs(s->centre[i] - s->origin[i]));
  return fmax(size, s->whole->unit[i] * (s->is_whole[i] ? LEAST_REACH : s->shared->noise.size));
}

offer_outcome offer_mended(lattice *s, double ceiling) {
  double *x = shortlist_next(&s->list);
  run *r = s->run;
  if (!r->feasibility.constraints) return shortlist_offer(&s->list, ceiling);
  mender_remember(&s->mender, x);
  const offer_outcome outcome = shortlist_offer(&s->list, ceiling);
  if (outcome != BREAKS_CONSTRAINT || !mend(&s->mender, NONE, x)) return outcome;
  return shortlist_offer(&s->list, ceiling);
}

size_t listed_count(const lattice *s, size_t most) {
  return s->whole->count + (s->whole->count + s->others <= most ? s->others : 0);
}

variable_list list_variables(const lattice *s, size_t most, variable_order order) {
  const size_t count = listed_count(s, most), whole = s->whole->count, others = count - whole;
  const variable_list v = {count, host_memory(count, sizeof(size_t))};
  size_t *of_whole = v.index + (order == WHOLE_FIRST ? 0 : others);
  size_t *of_others = v.index + (order == WHOLE_FIRST ? whole : 0);
  for (size_t k = 0; k < whole; k++) of_whole[k] = s->whole->index[k];
  for (size_t i = 0, k = 0; k < others; i++)
    if (is_other(s, i)) of_others[k++] = i;
  return v;
}

static int has_range(const lattice *s) {
  const whole_variables *w = s->whole;
  for (size_t k = 0; k < w->count; k++)
    if (w->upper[w->index[k]] - w->lower[w->index[k]] > 1) return 1;
  return 0;
}

int is_spacious(const lattice *s) { return has_range(s) && s->whole->count + s->others > 1; }

void offer_values(lattice *s, const variable_list *v, const double *values) {
  double *point = shortlist_next(&s->list);
  vector_copy(&s->run->domain.machine, point, s->centre, s->run->domain.n);
  for (size_t k = 0; k < v->count; k++) {
    if (!isfinite(values[k])) return;
    point[v->index[k]] = allowed_value(s, v->index[k], values[k]);
  }
  offer_mended(s, INFINITY);
}

/* A constraint would have to be met between the lattice points. */
int may_relax(const lattice *s) {
  return s->is_noisy && !s->run->feasibility.constraints && has_range(s);
}
