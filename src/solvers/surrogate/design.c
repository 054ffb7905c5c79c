#include "solvers/surrogate/design.h"

#include "host/host.h"
#include "probes/sizing.h"
#include "search/sizes.h"

/* The hypercube has the centre of the box, and so many points for each variable with a range. They
   lie in this central share of it. */
#define DESIGN_EACH 0.95
#define DESIGN_SHARE 0.65

int most_design_calls(const search *s) {
  return LARGEST_BATCH + 2 * (MOST_SIZINGS + 1) * (int)free_count(&s->domain);
}

void first_design_open(first_design *d, search *s, store *st, space *v) {
  d->space = v;
  sweep_open(&d->sweep, st, s->domain.n, s->has_mattered);
  store_flag(st, "is_sized", &d->is_sized);
  store_int(st, "sizings", &d->sizings, 0, 0, MOST_SIZINGS);
  store_flag(st, "is_blind", &d->is_blind);
  store_flag(st, "has_looked", &d->has_looked);
  store_flag(st, "has_both_sides", &d->has_both_sides);
  d->point = host_memory(s->domain.n, sizeof(double));
}

/* Known points take the place of as many of its own. The rest fill whole batches. */
static int hypercube_size(const first_design *d, const search *s) {
  const double boxed = (double)boxed_count(d->space), width = s->settings.width;
  const double wanted = boxed > 0 ? round(1 + DESIGN_EACH * boxed) - s->archive.known : 0;
  return (int)clamp(width * ceil(wanted / width), 0, fmin(LARGEST_BATCH, s->batch.most_columns));
}

static int end_sizing(first_design *d, const search *s) {
  size_t idle = 0;
  for (size_t i = 0; i < s->domain.n; i++) idle += larger_change(&d->sweep, i) == 0;
  d->is_blind = 2 * idle > d->space->n;
  d->is_sized = 1;
  return d->has_looked || hypercube_size(d, s) == 0;
}

static void plan_sweep(first_design *d, const search *s) {
  const space *v = d->space;
  for (size_t k = 0; k < v->n; k++) {
    const double width = v->is_boxed[k] ? 0 : SIZING_PROBE * first_size(s, v->index[k]);
    sweep_plan(&d->sweep, s, v->index[k], width, d->has_both_sides);
  }
}

/* Writes the point, and returns whether the sweep has one there. */
static int place_probe(const first_design *d, const search *s, size_t i, int side, double *x) {
  const double move = side > 0 ? d->sweep.up[i] : -d->sweep.down[i];
  vector_copy(&s->domain.machine, x, s->x, s->domain.n);
  x[i] += move;
  clamp_to_box(&s->domain, x);
  return move != 0;
}

/* Fills in the changes that the archive has. Returns whether that is all of them. */
static int read_sweep(const first_design *d, const search *s) {
  int is_complete = 1;
  for (size_t i = 0; i < s->domain.n; i++) {
    for (int side = -1; side <= 1; side += 2) {
      if (!place_probe(d, s, i, side, d->point)) continue;
      const double change = archived_value(s, d->point) - s->value;
      (side > 0 ? d->sweep.change_up : d->sweep.change_down)[i] = change;
      s->has_mattered[i] |= fabs(change) > 0;
      is_complete &= !isnan(change);
    }
  }
  return is_complete;
}

/* One side is enough to bear out the start's hints, but both are needed to overrule them. */
static int go_on_sizing(first_design *d, search *s) {
  for (plan_sweep(d, s); read_sweep(d, s); plan_sweep(d, s)) {
    if (d->sizings == MOST_SIZINGS || !sizes_are_out(&d->sweep, s)) return end_sizing(d, s);
    if (d->has_both_sides) {
      d->sizings++;
      sizes_from_sweep(&d->sweep, s);
      space_measure(d->space);
    }
    d->has_both_sides = 1;
  }
  return 0;
}

/* Probes that are repaired or rounded would not show sizes. The steps then explore unaided. */
static int begin_sizing(first_design *d, search *s) {
  const int is_plain = !s->feasibility.constraints && s->domain.whole.count == 0;
  d->is_sized = 0;
  return is_plain && (size_t)s->archive.known <= d->space->n ? go_on_sizing(d, s)
                                                             : end_sizing(d, s);
}

int first_design_begin(first_design *d, search *s) {
  d->sizings = d->has_both_sides = d->has_looked = d->is_blind = 0;
  return begin_sizing(d, s);
}

static int take_hypercube(first_design *d, search *s) {
  d->has_looked = 1;
  for (int j = 0; j < s->batch.count; j++)
    if (s->batch.values[j] <= s->value) return 1;
  return !space_narrow(d->space) || begin_sizing(d, s);
}

int first_design_take(first_design *d, search *s) {
  if (d->is_sized) return take_hypercube(d, s);
  if (s->batch.count == 0) return end_sizing(d, s);
  if (d->sizings == 0 && is_on_spike(s)) {
    search_return_to_best(s);
    s->start_value = s->value;
    d->sizings++;
  }
  return go_on_sizing(d, s);
}

static void propose_sweep(const first_design *d, search *s) {
  for (size_t i = 0; i < s->domain.n; i++)
    for (int side = 1; side >= -1 && s->batch.count < s->batch.most_columns; side -= 2)
      if (place_probe(d, s, i, side, next_new_point(s))) offer_new_point(s);
}

/* Where point j of so many lies in [0, 1): in the part that its rank among random keys gives it. */
static double stratified_share(uint64_t key, int j, int count) {
  const uint64_t own = scramble(key + (uint64_t)j);
  int rank = 0;
  for (int i = 0; i < count; i++) rank += scramble(key + (uint64_t)i) < own;
  return (rank + scrambled_share(own)) / count;
}

static void propose_hypercube(const first_design *d, search *s) {
  const space *v = d->space;
  const int count = hypercube_size(d, s) - 1;
  const uint64_t key = generator_key(&s->generator);
  for (int j = -1; j < count; j++) {
    double *x = next_new_point(s);
    vector_copy(&s->domain.machine, x, s->x, s->domain.n);
    for (size_t k = 0; k < v->n; k++) {
      const double off_centre =
          j < 0 ? 0 : stratified_share(key + LARGEST_BATCH * k, j, count) - 0.5;
      const double share = v->is_unordered[k] ? 1 : DESIGN_SHARE;
      if (v->is_boxed[k]) x[v->index[k]] = space_value_at(v, k, 0.5 + share * off_centre);
    }
    offer_new_point(s);
  }
}

void first_design_propose(const first_design *d, search *s) {
  (d->is_sized ? propose_hypercube : propose_sweep)(d, s);
}
