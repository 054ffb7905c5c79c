#include "solvers/subspace/contest.h"

#include "solvers/subspace/state.h"
#include "solvers/subspace/subspace.h"

/* A contender falls due when the run has grown this many times as long, or sooner if it is
   splitting and still finds variables. None does before the count below, so that trying the losers
   takes only a few evaluations in a hundred. */
#define BACK_OFF 4
#define BACK_OFF_AMID_STEEP 2
#define LEAST_WAIT 1000
/* The kept subspace must learn its curvature before it gains, so its pace counts this many
   times. */
#define KEPT_BONUS 3
/* A spell of random steps has this share of the evaluations of all earlier ones, and at least so
   many. They lower the best value only now and then, so their last pace keeps this weight. */
#define RANDOM_SPELL_SHARE 0.3
#define LEAST_RANDOM_SPELL 60
#define PACE_MEMORY 0.33
/* Equal slopes can cancel within a group, so the rest must look flat to this many rounds. */
#define FLAT_LOOKS 3

static double now(const subspaces *own) { return own->search->calls; }

static void open_fields(subspaces *own) {
  contest *c = &own->contest;
  store *st = own->search->store;
  steep_open(&c->steep, own->search);
  batch_allow_sticking(&own->search->batch, own->search->lasting);
  c->pace = store_reals(st, "contest.pace", NOBODY);
  c->due = store_reals(st, "contest.due", NOBODY);
  store_int(st, "contest.last", &c->last, NOBODY, KEPT, NOBODY);
  store_real(st, "contest.began", &c->began, now(own));
  store_real(st, "contest.value", &c->value, own->search->best.value);
  store_real(st, "contest.random_spent", &c->random_spent, 0);
  store_real(st, "contest.rank_test_due", &c->rank_test_due, 0);
  store_real(st, "contest.credited", &c->credited, 0);
  store_int(st, "contest.rest", &c->rest, REST_STEEP, REST_STEEP, REST_FLAT);
  store_int(st, "contest.flat_looks", &c->flat_looks, 0, 0, FLAT_LOOKS);
  store_real(st, "contest.new_norm", &c->new_norm, 0);
  store_real(st, "contest.rest_norm", &c->rest_norm, 0);
  store_real(st, "contest.width", &c->width, 0);
  store_flag(st, "contest.has_zero_kinks", &c->has_zero_kinks);
  store_flag(st, "contest.is_forced", &c->is_forced);
  store_flag(st, "contest.is_coupled", &c->is_coupled);
  store_flag(st, "contest.has_low_rank", &c->has_low_rank);
  store_flag(st, "contest.has_stalled", &c->has_stalled);
  store_flag(st, "contest.is_outgrown", &c->is_outgrown);
  c->is_open = 1;
}

void contest_open(subspaces *own) {
  store_flag(own->search->store, "contest.is_open", &own->contest.is_open);
  store_flag(own->search->store, "contest.is_on", &own->contest.is_on);
  if (own->contest.is_open || own->contest.is_on) open_fields(own);
}

void contest_begin(subspaces *own, int forces_splitting) {
  contest *c = &own->contest;
  if (!c->is_open) open_fields(own);
  /* Variables on a kink take two probes each, so a whole gradient costs twice as much. */
  if (forces_splitting) own->handover_at *= 2;
  c->is_forced |= forces_splitting;
  c->is_on = 1;
}

void contest_end(subspaces *own) { own->contest.is_on = 0; }

/* The kept subspace needs something to keep: a few combinations that rule, or steep variables that
   are either all found or more pressing than those still to be found. */
static int may_keep(const subspaces *own) {
  const contest *c = &own->contest;
  if (c->has_stalled || c->is_outgrown || c->steep.count > LARGEST_SUBSPACE) return 0;
  if (c->has_low_rank && !is_noisy(own->search)) return 1;
  return c->steep.count > 0 &&
         (c->rest != REST_STEEP || (c->is_coupled && c->rest_norm < c->new_norm));
}

/* While steep variables are still being found, random steps run only if those are coupled: they may
   then all serve a few combinations, which random steps reach more cheaply. */
static int may_step_at_random(const subspaces *own) {
  const contest *c = &own->contest;
  if (c->is_forced) return 0;
  if (is_noisy(own->search) || c->rest == REST_EVEN) return 1;
  if (c->rest == REST_STEEP) return c->is_coupled && !c->has_zero_kinks;
  return c->flat_looks == FLAT_LOOKS;
}

static int may_run(const subspaces *own, contender who) {
  if (who == SPLITTING) return own->contest.steep.count < own->contest.steep.capacity;
  return who == KEPT ? may_keep(own) : may_step_at_random(own);
}

contender contest_next(const subspaces *own) {
  const contest *c = &own->contest;
  contender best = NOBODY;
  for (contender who = KEPT; who < NOBODY; who++) {
    if (!may_run(own, who)) continue;
    if (now(own) >= c->due[who]) return who;
    if (best == NOBODY || c->pace[who] > c->pace[best]) best = who;
  }
  return best == KEPT && c->pace[KEPT] == 0 && may_run(own, RANDOM) ? RANDOM : best;
}

static double spell_gain(const subspaces *own) {
  return own->contest.value - own->search->best.value;
}

static double after_wait(const subspaces *own, double back_off) {
  return fmax(back_off * now(own), LEAST_WAIT);
}

static void end_spell(subspaces *own, contender who, double pace) {
  contest *c = &own->contest;
  c->pace[who] = pace;
  c->due[who] = after_wait(own, who == SPLITTING && pace > 0 ? BACK_OFF_AMID_STEEP : BACK_OFF);
  c->began = now(own);
  c->value = own->search->best.value;
}

/* A round is in vain if it finds the rest flat when no steep variable has more to give. That may be
   bad luck, so splitting is due again at once, for a few times. */
void contest_note_round(subspaces *own, rest_kind rest, double new_norm, double rest_norm) {
  contest *c = &own->contest;
  const int is_in_vain =
      rest == REST_FLAT && (c->has_stalled || c->steep.count == 0) && new_norm == 0;
  c->flat_looks = is_in_vain ? (int)fmin(c->flat_looks + 1, FLAT_LOOKS) : 0;
  contest_credit(own, 0);
  c->rest = (int)rest;
  c->new_norm = new_norm;
  c->rest_norm = rest_norm;
  if (new_norm == 0) end_spell(own, SPLITTING, 0);
  if (is_in_vain && c->flat_looks < FLAT_LOOKS) c->due[SPLITTING] = 0;
}

/* The pace of splitting is that expected of its next round: this one's, times the slopes that are
   left over those just used. Random steps that have never run are given the same. */
void contest_note_step(subspaces *own, double new_gain, int is_coupled) {
  contest *c = &own->contest;
  const double pace = new_gain / (now(own) - c->began) * fmin(c->rest_norm / c->new_norm, 1);
  contest_credit(own, 1);
  c->is_coupled = is_coupled;
  c->has_stalled = 0;
  c->last = SPLITTING;
  end_spell(own, SPLITTING, c->rest == REST_STEEP ? pace : 0);
  if (c->rest != REST_STEEP) c->due[KEPT] = 0;
  if (c->rest != REST_EVEN || c->random_spent > 0) return;
  c->pace[RANDOM] = pace;
  c->due[RANDOM] = c->due[SPLITTING];
}

/* Whether random steps keep to some of the variables. Without noise they keep to an even rest, and
   leave the steep ones to the kept subspace. Under noise they serve the steep ones best too, and
   keep to them if the rest is flat. */
static int steps_are_confined(const subspaces *own) {
  const contest *c = &own->contest;
  return c->is_on && c->steep.count > 0 &&
         c->rest == (is_noisy(own->search) ? REST_FLAT : REST_EVEN);
}

void contest_credit(subspaces *own, int moved_steep_only) {
  contest *c = &own->contest;
  if (moved_steep_only) own->search->findings.steep_gain += c->credited - own->search->best.value;
  c->credited = own->search->best.value;
}

int contest_note_random_step(subspaces *own) {
  contest *c = &own->contest;
  contest_credit(own, steps_are_confined(own) && c->rest == REST_FLAT);
  const double spent = now(own) - c->began, pace = spell_gain(own) / spent;
  const int is_spent = now(own) >= own->handover_at;
  const int is_cut_short = is_spent && !c->has_low_rank;
  if (spent < fmax(RANDOM_SPELL_SHARE * c->random_spent, LEAST_RANDOM_SPELL) && !is_cut_short)
    return 0;
  c->random_spent += spent;
  if (pace > 0) c->has_stalled = 0;
  end_spell(own, RANDOM, c->last == RANDOM ? pace + PACE_MEMORY * (c->pace[RANDOM] - pace) : pace);
  c->last = RANDOM;
  return is_spent || contest_next(own) != RANDOM || rank_test_is_due(own);
}

void contest_note_pause(subspaces *own) {
  contest_credit(own, 0);
  own->contest.began = now(own);
  own->contest.value = own->search->best.value;
}

void contest_note_rank(subspaces *own, double evaluations, int is_low) {
  contest *c = &own->contest;
  c->has_low_rank = is_low;
  c->rank_test_due = after_wait(own, BACK_OFF);
  c->began += evaluations;
  if (is_low) c->due[KEPT] = c->has_stalled = 0;
}

static double rival_pace(const contest *c) { return fmax(c->pace[RANDOM], c->pace[SPLITTING]); }

/* A spell that beats its rivals puts off the whole gradient by as long as it took. */
void contest_note_kept(subspaces *own, int has_stalled) {
  contest *c = &own->contest;
  const double spent = now(own) - c->began, pace = KEPT_BONUS * spell_gain(own) / spent;
  if (pace >= rival_pace(c)) own->handover_at += spent;
  c->has_stalled = has_stalled;
  c->last = KEPT;
  end_spell(own, KEPT, has_stalled ? 0 : pace);
  if (has_stalled && c->steep.count > 0 && !is_noisy(own->search)) c->due[SPLITTING] = 0;
}

int rank_test_is_due(const subspaces *own) {
  const contest *c = &own->contest;
  return c->last == RANDOM && c->rest == REST_EVEN && !c->has_low_rank && !is_noisy(own->search) &&
         now(own) >= c->rank_test_due;
}

/* When a few combinations rule, a kept subspace that has just lost gets another chance: its rivals'
   paces date from before its gains, and are too high. */
static int kept_may_lead(const subspaces *own) {
  const contest *c = &own->contest;
  return may_keep(own) && (contest_next(own) == KEPT || c->pace[KEPT] > rival_pace(c) ||
                           (c->last == KEPT && c->has_low_rank));
}

int contest_is_over(const subspaces *own) {
  return contest_next(own) == NOBODY || (now(own) >= own->handover_at && !kept_may_lead(own));
}

void draw_for_random_step(subspaces *own) {
  const contest *c = &own->contest;
  batch *b = &own->search->batch;
  draw_directions(&own->search->sampler, b);
  if (!steps_are_confined(own)) return;
  for (size_t k = 0; k < (size_t)b->directions * (size_t)b->span; k++)
    if (b->members[k] && c->steep.is_steep[member_index(b->members[k])] != (c->rest == REST_FLAT))
      b->members[k] = 0;
}
