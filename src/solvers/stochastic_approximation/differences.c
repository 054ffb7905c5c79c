#include "solvers/stochastic_approximation/differences.h"

#include "host/host.h"

/* The probes of a group beside the iterate, which fit the smallest batch. */
#define GROUP_PROBES 15
/* Under common seeds a narrow probe, of this share of its direction, gives a slope for half the
   calls. Wide ones come first to learn the spread, one for each of up to so many variables. After
   that the worse kind keeps a share of the directions. */
#define NARROW 0.1
#define MOST_WIDE_FIRST 200
#define LOSERS_SHARE 0.08
/* Narrow ones are worse if their squared slopes are so many times those of the wide ones, or if
   this share of slopes are zero. Both show that the values move by jumps, as a count does. */
#define JUMPY 2
#define MOST_TIES 0.05
/* A running mean remembers so many values, or this share of all. */
#define LEAST_MEMORY 30
#define MEMORY_SHARE 0.05
/* The first batch counts towards the usual level as so many directions do. */
#define FIRST_LEVEL_WEIGHT 15
/* One batch counts for at most this multiple of the mean square so far. */
#define OUTLYING_SQUARE 100
/* The slope at a wall, in typical slopes. */
#define STEEP 2

static void open_kind(probe_kind *k, const search *s, store *st) {
  store_real(st, "count", &k->count, 0);
  store_real(st, "slope_square", &k->slope_square, 0);
  taming_open(&k->taming, s, st);
}

void differences_open(differences *d, search *s) {
  store *st = store_within(s->store, "differences.");
  open_kind(&d->wide, s, store_within(st, "wide."));
  open_kind(&d->narrow, s, store_within(st, "narrow."));
  store_real(st, "tie_share", &d->tie_share, 0);
  store_real(st, "second_difference", &d->second_difference, 0);
  store_flag(st, "fails_by_chance", &d->fails_by_chance);
  d->slopes = host_memory((size_t)s->batch.most_probes, sizeof(double));
  d->second_differences = host_memory((size_t)s->batch.most_probes, sizeof(double));
}

void differences_reset(differences *d) {
  d->wide.count = d->wide.slope_square = d->narrow.count = d->narrow.slope_square = 0;
  d->second_difference = d->tie_share = d->fails_by_chance = 0;
}

const probe_kind *usual_kind(const differences *d) {
  const int is_jumpy =
      d->tie_share > MOST_TIES || d->narrow.slope_square > JUMPY * d->wide.slope_square;
  return is_jumpy || d->narrow.count == 0 ? &d->wide : &d->narrow;
}

int differences_note_failures(differences *d, const search *s) {
  const double *values = s->batch.values;
  const int was_known = d->fails_by_chance;
  for (int j = 1; j < s->batch.count; j++)
    d->fails_by_chance |= !isfinite(values[j]) != !isfinite(values[0]);
  return d->fails_by_chance && !was_known;
}

double running_weight(int count, double before) {
  return count / fmin(before + count, fmax(LEAST_MEMORY + count, MEMORY_SHARE * before));
}

double mean_of(const double *v, int count) {
  double mean = 0;
  for (int k = 0; k < count; k++) mean += v[k] / count;
  return mean;
}

double mean_square(const double *v, int count) {
  double square = 0;
  for (int k = 0; k < count; k++) square += v[k] * v[k] / count;
  return square;
}

static int is_to_be_wide(const differences *d, const search *s) {
  const double least = LOSERS_SHARE * directions_so_far(d);
  if (!s->settings.has_common_seeds || d->tie_share > MOST_TIES) return 1;
  if (d->wide.count <= fmin((double)s->domain.n, MOST_WIDE_FIRST) + least) return 1;
  return usual_kind(d) == &d->wide && d->narrow.count > least;
}

static int group_size(const search *s, int sides) {
  return (int)fmin(fmin((double)s->domain.n, GROUP_PROBES / sides), s->batch.most_columns);
}

void differences_propose(const differences *d, const spread *w, search *s) {
  batch *b = &s->batch;
  const int is_wide = is_to_be_wide(d, s), size = group_size(s, 1 + is_wide);
  b->sharing = 1 + (1 + is_wide) * size;
  b->basis = BASIS_DENSE;
  b->columns = 0;
  do {
    spread_draw(w, s, b->columns, size);
    batch_add(b, NONE, 0);
    for (int k = 0; k < size; k++, b->columns++) {
      batch_add(b, b->columns, is_wide ? 1 : NARROW);
      if (is_wide) batch_add(b, b->columns, -1);
    }
  } while (b->count + b->sharing <= s->settings.width && b->columns + size <= b->most_columns);
  b->directions = b->columns;
}

/* A pair is tamed as one for its second difference, or a steep slope would pass for a hump. */
void differences_read(differences *d, const search *s, double wanted) {
  const batch *b = &s->batch;
  const int is_wide = is_to_be_wide(d, s), sides = 1 + is_wide;
  probe_kind *kind = d->kind = is_wide ? &d->wide : &d->narrow;
  const taming *t = &kind->taming;
  const double typical = kind->slope_square > 0 ? sqrt(kind->slope_square) : s->noise.scatter;
  const double steep = d->fails_by_chance ? 0 : STEEP * typical;
  const int size = d->group_size = group_size(s, sides);
  if (kind->count == 0) taming_begin(&kind->taming, s);
  for (int k = 0; k < b->directions; k++) {
    const double *centre = b->values + k / size * (1 + sides * size);
    const double *probe = centre + 1 + sides * (k % size);
    const double up = *probe, down = is_wide ? probe[1] : *centre;
    const double slope = (tamed(t, up) - tamed(t, down)) / (is_wide ? 2 : NARROW);
    const double second_difference = tamed(t, up / 2 + down / 2) - tamed(t, *centre);
    d->slopes[k] = isfinite(slope) ? slope : steep * (!isfinite(up) - !isfinite(down));
    d->second_differences[k] = isfinite(second_difference) ? second_difference : wanted + steep;
  }
  if (kind->slope_square == 0) kind->slope_square = mean_square(d->slopes, b->directions);
}

/* A batch of the rarer kind stands for those in between too, or its figures would be stale. */
void differences_remember(differences *d, const search *s) {
  probe_kind *kind = d->kind;
  const int count = s->batch.directions;
  const double all = directions_so_far(d),
               rarity = kind->count > 0 ? fmin(all / kind->count, 1 / LOSERS_SHARE) : 1;
  const int stands_for = (int)(count * rarity);
  const double weight = running_weight(stands_for, kind->count * rarity);
  double ties = 0;
  for (int k = 0; k < count; k++) ties += d->slopes[k] == 0;
  blend(&d->tie_share, ties / count, running_weight(count, all));
  blend(&kind->slope_square,
        fmin(mean_square(d->slopes, count), OUTLYING_SQUARE * kind->slope_square), weight);
  if (kind == &d->wide) blend(&d->second_difference, mean_of(d->second_differences, count), weight);
  taming_learn(&kind->taming, s,
               running_weight(stands_for, kind->count * rarity + FIRST_LEVEL_WEIGHT), all);
  kind->count += count;
}
