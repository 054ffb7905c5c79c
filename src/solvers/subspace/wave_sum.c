#include "solvers/subspace/wave_sum.h"

#include "host/host.h"
#include "probes/groups.h"

/* Relative to a variable, as for any difference; under noise, a multiple of what just clears it. */
#define WIDTH 1e-7
#define WIDTH_OVER_REACH 4
/* No margin takes more than this share of a variable's range. */
#define MOST_OF_RANGE 0.25
/* Mirror images show a kink if they bend by this share of their slope. */
#define KINK 0.01
/* The first rival comes after so many slopes, and each later one after twice as many as the last.
   Order is given up once two or more have found this many times as much as the waves. */
#define FIRST_RIVAL 8
#define RIVALS_WIN_BY 3
/* The running means remember about so many rivals, and so many waves. */
#define RIVAL_MEMORY 4
#define WAVE_MEMORY 12
/* A wave is blank below this share of the mean square, as 1 in 100 is by chance. The gradient is
   sparse once the second share are. */
#define BLANK 1e-4
#define SPARSE 0.25

void wave_sum_open(wave_sum *u, search *s) {
  store *st = store_within(s->store, "wave_sum.");
  u->gradient = store_reals(st, "gradient", s->domain.n);
  u->halves = store_ints(st, "halves", (size_t)s->settings.block);
  store_real(st, "number", &u->next.number, 0);
  store_real(st, "signs", &u->next.key, 0);
  store_real(st, "count", &u->count, 0);
  store_real(st, "wanted", &u->wanted, 0);
  store_flag(st, "is_swept", &u->is_swept);
  store_real(st, "width", &u->width, 0);
  store_flag(st, "needs_base", &u->needs_base);
  store_flag(st, "needs_mirror", &u->needs_mirror);
  store_flag(st, "needs_rival", &u->needs_rival);
  store_real(st, "rivals", &u->rivals, 0);
  store_real(st, "rival_square", &u->rival_square, 0);
  store_real(st, "wave_square", &u->wave_square, 0);
  store_real(st, "blank_share", &u->blank_share, 0);
  store_real(st, "end", &u->end, 0);
  store_real(st, "key", &u->key, 0);
  if (!(u->next.number >= 0 && u->next.number < wave_numbers(&s->domain)))
    host_fail("The saved state is damaged: a wave is outside the problem.");
}

void wave_sum_reset(wave_sum *u, const search *s) {
  *u = (wave_sum){.gradient = u->gradient, .halves = u->halves};
  vector_fill(u->gradient, 0, s->domain.n);
}

static double margin_of(const wave_sum *u, const domain *d, size_t i) {
  return fmin(WAVE_MARGIN * u->width * unit_of(d, i), MOST_OF_RANGE * (d->upper[i] - d->lower[i]));
}

int wave_sum_pull_inside(const wave_sum *u, search *s) {
  const domain *d = &s->domain;
  int has_moved = 0;
  for (size_t i = 0; d->lower && i < d->n; i++) {
    const double margin = margin_of(u, d, i);
    const double x = clamp(s->x[i], d->lower[i] + margin, d->upper[i] - margin);
    has_moved |= x != s->x[i];
    s->x[i] = x;
  }
  return has_moved;
}

int wave_sum_release(const wave_sum *u, search *s) {
  const domain *d = &s->domain;
  int has_moved = 0;
  for (size_t i = 0; d->lower && i < d->n; i++) {
    const double margin = margin_of(u, d, i), x = s->x[i];
    s->x[i] = x <= d->lower[i] + margin ? d->lower[i] : x >= d->upper[i] - margin ? d->upper[i] : x;
    has_moved |= x != s->x[i];
  }
  return has_moved;
}

/* A step would take all of them off any kink there, which hides it from the other stages. */
static int has_zeros(const search *s) {
  for (size_t i = 0; i < s->domain.n; i++)
    if (s->x[i] == 0 && unit_of(&s->domain, i) > 0) return 1;
  return 0;
}

/* A wider probe may move the iterate, and so cost a call. So the width changes only when the waves
   have become four times as short. */
void wave_sum_begin_round(wave_sum *u, search *s, double slopes) {
  const double cells = pow(4, ceil(log2(u->next.number + slopes) / 2));
  const double reach = s->noise.reach * sqrt(fmin(cells / (double)s->domain.n, 1));
  u->width = fmax(WIDTH * s->typical_size, WIDTH_OVER_REACH * reach);
  u->wanted = s->settings.width * ceil(floor(slopes) / s->settings.width);
  u->needs_base = wave_sum_pull_inside(u, s);
  u->needs_mirror = u->count == 0 && has_zeros(s);
  u->needs_rival = u->next.key == 0 && u->count >= FIRST_RIVAL * pow(2, u->rivals);
}

/* Of the waves that the round still needs, or of the next that has two halves. */
static int widest_span(const wave_sum *u, const domain *d) {
  const double numbers = wave_numbers(d), end = u->next.number + u->wanted;
  int widest = 1;
  for (double k = u->next.number; k < numbers && (k < end || widest == 1); k++)
    widest = (int)fmax(widest, wave_span(d, (wave){k, 0}));
  return widest;
}

/* Returns whether there is such a wave. */
static int add_wave(const wave_sum *u, search *s, int is_rival) {
  batch *b = &s->batch;
  const wave w = {u->end, is_rival ? u->key : u->next.key};
  const int half = wave_members(&s->domain, w, groups_add(b));
  if (half == 0) {
    b->columns = --b->directions;
    return 0;
  }
  u->halves[b->directions - 1] = is_rival ? 0 : half;
  batch_add(b, b->directions - 1, u->width);
  return 1;
}

/* Only a point that `prox` has produced may be the answer, so one that has since been pulled inside
   is asked for as a probe. */
void wave_sum_propose(wave_sum *u, search *s) {
  const domain *d = &s->domain;
  batch *b = &s->batch;
  u->key = (double)(generator_key(&s->generator) >> 12) + 1;
  groups_begin(b, widest_span(u, d));
  b->may_break = 1;
  const double room = fmin(u->wanted, fmin(groups_room(s, b->span), b->most_probes - 2));
  if (u->needs_base) batch_add(b, NONE, 0);
  for (u->end = u->next.number; u->end < wave_numbers(d) && b->directions < room;) {
    const int is_rival = u->needs_rival && b->directions == 0;
    if (wave_span(d, (wave){u->end, 0}) > b->span) break;
    if (!add_wave(u, s, is_rival) || !is_rival) u->end++;
  }
  if (b->directions == 0) batch_clear(b);
  if (u->needs_mirror && b->directions > 0) batch_add(b, 0, -u->width);
  if (u->needs_base && s->settings.has_prox) b->direction[0] = 0;
}

static double sign_of(int member) { return 2 * (member > 0) - 1; }

/* Halves of unequal size are corrected unequally, so that the sum over their cell stays. Returns
   the square of the correction. */
static double correct(const wave_sum *u, const batch *b, int direction, double slope) {
  const int *members = batch_members(b, direction);
  double miss = slope;
  int count = 0;
  for (; count < b->span && members[count]; count++)
    miss -= sign_of(members[count]) * u->gradient[member_index(members[count])];
  const int half =
      u->halves[direction] > 0 && u->halves[direction] < count ? u->halves[direction] : 0;
  const double first = miss / 2 / half, second = miss / (half > 0 ? 2 : 1) / (count - half);
  for (int k = 0; k < count; k++)
    u->gradient[member_index(members[k])] += sign_of(members[k]) * (k < half ? first : second);
  return miss * miss / count;
}

static int shows_bend(const wave_sum *u, const search *s) {
  const batch *b = &s->batch;
  const double up = b->values[u->needs_base] - s->value, down = b->values[b->count - 1] - s->value;
  return !(fabs(up + down) <= KINK * fabs(up - down) + noise_clear_change(s));
}

static void note_square(wave_sum *u, double square, int is_rival) {
  u->count++;
  if (is_rival) {
    u->rival_square += (square - u->rival_square) / fmin(++u->rivals, RIVAL_MEMORY);
    u->needs_rival = 0;
    return;
  }
  u->blank_share += ((square < BLANK * u->wave_square) - u->blank_share) / WAVE_MEMORY;
  u->wave_square += (square - u->wave_square) / fmin(u->count - u->rivals, WAVE_MEMORY);
}

int wave_sum_is_sparse(const wave_sum *u) { return u->blank_share > SPARSE; }

static int has_order_lost(const wave_sum *u) {
  if (u->next.key != 0 || u->wanted > 0) return 0;
  return u->wave_square == 0 || (u->rivals > 1 && u->rival_square > RIVALS_WIN_BY * u->wave_square);
}

round_status wave_sum_take(wave_sum *u, search *s) {
  const batch *b = &s->batch;
  if (!all_finite(b->values, (size_t)b->count)) {
    if (u->needs_base) search_return_to_best(s);
    return ROUND_FAILED;
  }
  if (u->needs_base && b->count > 0) s->value = b->values[0];
  if (u->needs_mirror && b->directions > 0 && shows_bend(u, s)) return ROUND_FAILED;
  for (int k = 0; k < b->directions; k++) {
    const double slope = (b->values[u->needs_base + k] - s->value) / u->width;
    note_square(u, correct(u, b, k, slope), u->halves[k] == 0);
  }
  if (b->count > 0) u->needs_base = u->needs_mirror = 0;
  u->wanted -= b->directions;
  u->next.number = u->end;
  const int is_swept = u->end >= wave_numbers(&s->domain);
  u->is_swept |= is_swept;
  if (is_swept || has_order_lost(u)) u->next = (wave){0, u->key};
  return u->needs_base || (u->wanted > 0 && !is_swept) ? ROUND_GOES_ON : ROUND_COMPLETE;
}
