/* Finds the steep variables among very many, by halving the steepest groups until they are single
   variables. One half costs a probe, and the other follows by subtraction. */
#include "solvers/subspace/partition.h"
#include "solvers/subspace/state.h"

#include <string.h>

/* Enough for a rough norm of the gradient. */
#define FIRST_GROUPS 6
/* Relative to a variable, as for any difference; under noise, a multiple of what just clears it. */
#define WIDTH 1e-7
#define WIDTH_OVER_REACH 8
/* In standard deviations of noise: a change that subtraction has not drowned. */
#define SIGNIFICANT 6
/* Bends that leave less than this share of the energy unexplained allow forward probes. */
#define UNEXPLAINED 1e-3
/* In descents from a first group to one variable: the splits of the first trial, of a later one,
   and of a round that pays. That may also take a share of the evaluations so far. */
#define FIRST_TRIAL 2
#define LATER_TRIAL 1
#define ROUND 16
#define ROUND_SHARE 0.15
/* When the last round paid, the trial is this share of one, so that bad luck does not end them. */
#define TRIAL_SHARE 0.25
/* Where most variables are flat, a round this many times as long may find all the others. */
#define LONGER_AMID_FLAT 4
/* A trial goes straight down. A round prefers larger groups, by this power of their size. */
#define ROUND_POWER 0.25
/* One group in so many is split at a time: more would pass over the halves of the steepest. */
#define ONE_IN 32
/* A variable is kept if its energy is this multiple of the rest's mean. */
#define STEEP 8
/* Energy below this share of the single variables' can wait. */
#define NEGLIGIBLE 1e-6

typedef struct {
  /* It has no groups until the first are probed. */
  partition partition;
  int splits, central;
  /* What a forward probe pays for each member that leaves a kink at zero. */
  double kink_cost;
} splitter;

static void open_fields(splitter *p, subspaces *own) {
  store *st = own->search->store;
  partition_open(&p->partition, own->search);
  store_int(st, "splitting.splits", &p->splits, 0, 0, p->partition.capacity);
  store_flag(st, "splitting.central", &p->central);
  store_real(st, "splitting.kink_cost", &p->kink_cost, 0);
}

static int begin(splitter *p, subspaces *own, int how) {
  const double reach = own->search->noise.reach / sqrt((double)own->search->domain.n);
  contest_begin(own, how == INSISTENTLY);
  own->contest.width = fmax(WIDTH * own->search->typical_size, WIDTH_OVER_REACH * reach);
  p->partition.least = SIGNIFICANT * noise_level(own->search) / own->contest.width;
  p->partition.count = p->partition.choices = p->splits = 0;
  return GOING;
}

static void probe_group(const splitter *p, subspaces *own, group g, int central) {
  batch *b = &own->search->batch;
  memcpy(groups_add(b), p->partition.deck.members + g.first, (size_t)g.size * sizeof(int));
  batch_add(b, b->directions - 1, own->contest.width);
  if (central) batch_add(b, b->directions - 1, -own->contest.width);
}

static group chosen_half(const partition *t, int j) {
  return first_half(partition_group(t, t->chosen[j]));
}

static void propose(splitter *p, subspaces *own) {
  partition *t = &p->partition;
  search *s = own->search;
  if (t->count > 0) {
    groups_begin(&s->batch, partition_span(t));
    s->batch.moved = 0;
    for (int j = 0; j < t->choices; j++) probe_group(p, own, chosen_half(t, j), p->central);
    return;
  }
  const double wanted = fmax(FIRST_GROUPS, fmin(s->settings.width / 2, s->settings.block));
  const int parts = (int)fmin(wanted, t->capacity);
  deck_deal(&t->deck, s, parts, own->contest.steep.is_steep);
  groups_begin(&s->batch, t->deck.count / parts + 1);
  for (int k = 0; k < parts; k++) probe_group(p, own, deck_part(&t->deck, k, parts), 1);
}

static double zeros_in(const partition *t, const search *s, group g) {
  int zeros = 0;
  for (int k = g.first; k < g.first + g.size; k++)
    zeros += s->x[member_index(t->deck.members[k])] == 0;
  return zeros;
}

/* A group that meets a wall is left alone. */
static double finite_or_zero(double slope) { return isfinite(slope) ? slope : 0; }

static double central_at(const subspaces *own, int j) {
  const double *v = own->search->batch.values + 2 * j;
  return finite_or_zero((v[0] - v[1]) / (2 * own->contest.width));
}

static double bend_at(const subspaces *own, int j) {
  const double *v = own->search->batch.values + 2 * j;
  return ((v[0] + v[1]) / 2 - own->search->value) / own->contest.width;
}

/* An L1 penalty bends each group by one amount for each of its zeros, which can be allowed for. Any
   other bend calls for central differences. */
static void choose_differences(splitter *p, subspaces *own) {
  const partition *t = &p->partition;
  double bends = 0, zeros = 0, unexplained = 0;
  for (int k = 0; k < t->count; k++) {
    bends += bend_at(own, k);
    zeros += zeros_in(t, own->search, partition_group(t, k));
  }
  const int may_have_kinks = zeros > 0 && own->search->noise.reach == 0;
  p->kink_cost = may_have_kinks ? bends / zeros : 0;
  for (int k = 0; k < t->count; k++)
    unexplained +=
        pow(bend_at(own, k) - p->kink_cost * zeros_in(t, own->search, partition_group(t, k)), 2);
  const int is_bent = !(unexplained <= UNEXPLAINED * t->first_energy);
  const double typical = sqrt(t->first_energy / t->deck.count);
  p->central = is_bent || own->search->settings.difference == CENTRAL;
  own->contest.has_zero_kinks =
      may_have_kinks && (is_bent || (bends > t->least && p->kink_cost > UNEXPLAINED * typical));
}

static void take_first(splitter *p, subspaces *own) {
  partition *t = &p->partition;
  const int parts = own->search->batch.directions;
  t->first_energy = 0;
  for (int k = 0; k < parts; k++) {
    partition_add(t, deck_part(&t->deck, k, parts), central_at(own, k));
    t->first_energy += t->slope[k] * t->slope[k];
  }
  choose_differences(p, own);
}

static double forward_at(const splitter *p, const subspaces *own, int j) {
  const search *s = own->search;
  const double kink_costs =
      p->kink_cost * zeros_in(&p->partition, s, chosen_half(&p->partition, j));
  return finite_or_zero((s->batch.values[j] - s->value) / own->contest.width - kink_costs);
}

static void take_halves(splitter *p, const subspaces *own) {
  partition *t = &p->partition;
  for (int j = 0; j < t->choices; j++)
    partition_split(t, t->chosen[j], p->central ? central_at(own, j) : forward_at(p, own, j));
  p->splits += t->choices;
  t->choices = 0;
}

/* Returns whether the single variable that is group k falls on either side, as far as is known. */
static int keep_variable(const splitter *p, subspaces *own, int k) {
  search *s = own->search;
  const partition *t = &p->partition;
  const int member = t->deck.members[t->first[k]];
  const size_t i = member_index(member);
  const int is_on_kink = own->contest.has_zero_kinks && s->x[i] == 0;
  const double slope = member > 0 ? t->slope[k] : -t->slope[k],
               kink_cost = is_on_kink ? p->kink_cost : 0;
  if (!p->central && fabs(slope) <= kink_cost) return 0;
  s->batch.sticky[i] = is_on_kink;
  steep_add(&own->contest.steep, i,
            p->central || s->domain.lower ? NAN : slope - copysign(kink_cost, slope));
  return 1;
}

/* Returns the energy of the variables that it keeps. */
static double keep_steep(const splitter *p, subspaces *own, tally sums) {
  const partition *t = &p->partition;
  const steep_variables *v = &own->contest.steep;
  const double least = fmax(sums.rest > 0 ? STEEP * sums.rest_energy / sums.rest : 0,
                            NEGLIGIBLE * sums.single_energy);
  double kept = 0;
  for (int k = 0; k < t->count && v->count < v->capacity; k++)
    if (t->size[k] == 1 && partition_energy(t, k) > least && keep_variable(p, own, k))
      kept += partition_energy(t, k);
  return kept;
}

static stage_outcome finish(const splitter *p, subspaces *own, tally sums, int pays) {
  const double kept = pays ? keep_steep(p, own, sums) : 0;
  const double rest = fmax(sums.single_energy + sums.rest_energy - kept, 0);
  const int can_wait = !(rest > NEGLIGIBLE * kept);
  if (can_wait && sums.rest_energy == 0)
    contest_note_round(own, REST_FLAT, sqrt(kept), 0);
  else
    contest_note_round(own, kept > 0 && !can_wait ? REST_STEEP : REST_EVEN, sqrt(kept), sqrt(rest));
  return kept > 0 ? IMPROVED : DONE;
}

static int has_used_splits(const splitter *p, const subspaces *own, tally sums, int pays) {
  const contest *c = &own->contest;
  const int dealt = p->partition.deck.count;
  const double descent = log2(2 + dealt / FIRST_GROUPS);
  const double descents = fmax(ROUND, 2 * own->search->settings.width);
  const double round = fmax(descents * descent, ROUND_SHARE * c->began) *
                       (2 * sums.flat_members > dealt ? LONGER_AMID_FLAT : 1);
  if (pays) return p->splits >= round;
  const double trial = c->last == NOBODY       ? FIRST_TRIAL * descent
                       : c->rest == REST_STEEP ? TRIAL_SHARE * round
                                               : LATER_TRIAL * descent;
  return p->splits >= trial && sums.has_descended;
}

/* Whole rounds of a cluster. */
static int batch_size(const splitter *p, const search *s) {
  const int width = s->settings.width, probes_each = p->central ? 2 : 1;
  const double rounds = fmax(1, ceil((double)probes_each * p->partition.count / ONE_IN / width));
  return (int)fmax(1, rounds * width / probes_each);
}

static int take(splitter *p, subspaces *own) {
  partition *t = &p->partition;
  if (t->count == 0)
    take_first(p, own);
  else
    take_halves(p, own);
  const tally sums = partition_tally(t);
  const int pays = is_concentrated(t, sums) || own->contest.is_forced;
  if (!has_used_splits(p, own, sums, pays) && sums.rest_energy > NEGLIGIBLE * sums.single_energy)
    partition_choose(t, own->search, batch_size(p, own->search),
                     pays && sums.single_energy > 0 ? ROUND_POWER : 1, own->workspace);
  return t->choices > 0 ? GOING : finish(p, own, sums, pays);
}

DEFINE_STAGE(group_splitting, STAGE_GROUP_SPLITTING, splitter, open_fields, begin, propose, take,
             go_on_at_once);
