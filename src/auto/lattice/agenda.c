#include "auto/lattice/agenda.h"

/* Walks that keep gaining are slow once they have taken this share of the calls of a leap, or so
   many for each variable since a population was due. */
#define BEFORE_LEAP 0.5
#define BEFORE_POPULATION 100
/* The wait for the next population is as long as the last one took, and doubles with each that has
   found nothing, up to so many times. */
#define MOST_FAILURES 30
/* Under noise, gains are valued once the calls have grown by this factor and this number. */
#define VALUATION_GROWTH 1.3
#define VALUATION_GAP 30
/* A last search that gains this multiple of the least advantage has found other ground. */
#define OTHER_GROUND 100

void agenda_open(agenda *a, store *s) {
  store_int(s, "duty", &a->duty, 0, 0, DUTIES - 1);
  store_real(s, "began_with", &a->began_with, INFINITY);
  store_real(s, "best_before", &a->best_before, INFINITY);
  store_real(s, "began_at", &a->began_at, 0);
  store_flag(s, "is_solved", &a->is_solved);
  store_flag(s, "is_rival", &a->is_rival);
  store_int(s, "last_hop", &a->last_hop, DONE, DONE, STUCK);
  store_flag(s, "has_leapt", &a->has_leapt);
  store_int(s, "population_failures", &a->population_failures, 0, 0, MOST_FAILURES);
  store_real(s, "population_at", &a->population_at, 0);
  store_real(s, "valued_at", &a->valued_at, 0);
  store_flag(s, "is_interim", &a->is_interim);
}

static int holds_best(const agenda *a, const lattice *s) {
  return s->is_noisy ? !a->is_rival : s->value <= s->run->gate.best_value;
}

/* A point without feasible neighbours says nothing of the rest, so a run hops from there too, for
   as long as it is the best. */
static int hops(const agenda *a, const lattice *s) {
  return has_episodes(&s->run->settings) || !s->has_neighbour || !holds_best(a, s);
}

static int is_due(const agenda *a, const lattice *s, duty d) {
  const run *r = s->run;
  const int may_be_random = !s->is_noisy && r->settings.noise != 0;
  const int is_last = !s->is_noisy && (a->last_hop != DONE || !hops(a, s));
  switch (d) {
  case CHECKING_START:
    return may_be_random;
  case LEAPING:
    return !a->has_leapt && leap_cost(s) > 0;
  case SOLVING:
    return s->others > 0 && !a->is_solved;
  case EVOLVING:
    return is_spacious(s) && !may_relax(s) && r->gate.evaluations >= a->population_at;
  case SOLVING_SINGLES:
  case SOLVING_PAIRS:
    return s->others > 0 && holds_best(a, s);
  case VALUING:
    return s->is_noisy;
  case RELAXING:
    return may_relax(s) && holds_best(a, s);
  case AVERAGING_OTHERS:
    return s->is_noisy && s->others > 0 && holds_best(a, s);
  case RETRYING:
    return is_last && may_be_random && s->has_failure;
  case CHECKING_ANSWER:
    return is_last && may_be_random && s->others == 0;
  case JUDGING:
    return is_last;
  case HOPPING:
    return !s->is_noisy || (hops(a, s) && holds_best(a, s));
  default:
    return 1;
  }
}

duty agenda_take_up(agenda *a, const lattice *s, duty from) {
  for (a->duty = from; !is_due(a, s, (duty)a->duty);) a->duty++;
  a->began_with = s->value;
  a->best_before = s->run->gate.best_value;
  a->began_at = s->run->gate.evaluations;
  if (a->duty == RENEWING) a->is_solved = a->is_rival = 0;
  return (duty)a->duty;
}

static duty after_gain(agenda *a, const lattice *s) {
  const double calls = s->run->gate.evaluations, variables = (double)(s->whole->count + s->others);
  a->is_interim =
      s->is_noisy && !a->is_rival && calls > VALUATION_GROWTH * a->valued_at + VALUATION_GAP;
  if (a->is_interim) return VALUING;
  if (is_due(a, s, LEAPING) && calls > BEFORE_LEAP * leap_cost(s)) return LEAPING;
  if (is_due(a, s, EVOLVING) && calls > a->population_at + BEFORE_POPULATION * variables)
    return EVOLVING;
  return WALKING_SINGLES;
}

static void note_population(agenda *a, const lattice *s) {
  const gate *g = &s->run->gate;
  const int has_paid = s->is_noisy ? s->value < a->began_with : g->best_value < a->best_before;
  a->population_failures += !has_paid && a->population_failures < MOST_FAILURES;
  a->population_at =
      g->evaluations + ldexp(g->evaluations - a->began_at + 1, a->population_failures);
}

static duty after_valuation(agenda *a, const lattice *s) {
  const int is_first = a->valued_at == 0, is_interim = a->is_interim;
  a->valued_at = s->run->gate.evaluations;
  a->is_interim = 0;
  return is_first ? RENEWING : is_interim ? after_gain(a, s) : RELAXING;
}

duty agenda_after(agenda *a, const lattice *s, stage_outcome outcome) {
  const double gain = a->began_with - s->value;
  const duty next = (duty)(a->duty + 1);
  switch (a->duty) {
  case LEAPING:
  case EVOLVING:
    if (a->duty == EVOLVING) note_population(a, s);
    a->has_leapt |= a->duty == LEAPING;
    if (!(gain > 0)) return WALKING_SINGLES;
    a->is_solved = 0;
    return s->others > 0 && !s->is_noisy ? SOLVING : after_gain(a, s);
  case SOLVING:
    a->is_solved = 1;
    return gain > least_advantage(s) ? after_gain(a, s) : next;
  case JUDGING:
    if (a->last_hop == NO_START && gain > OTHER_GROUND * least_advantage(s)) a->last_hop = DONE;
    return gain > OTHER_GROUND * least_advantage(s) && a->last_hop == DONE ? WALKING_SINGLES
                                                                           : DUTIES;
  case VALUING:
    return after_valuation(a, s);
  case HOPPING:
    if (outcome != DONE && s->is_noisy) return RENEWING;
    a->last_hop = outcome;
    a->is_solved = 0;
    a->is_rival = outcome == DONE;
    return outcome == DONE ? WALKING_SINGLES : CHECKING_ANSWER;
  case RENEWING:
    return WALKING_SINGLES;
  case RELAXING:
  case AVERAGING_OTHERS:
    return next;
  default:
    if (gain > 0) a->is_solved = s->solves;
    return outcome == DROWNED ? VALUING : gain > 0 ? after_gain(a, s) : next;
  }
}

duty agenda_under_noise(agenda *a) {
  a->last_hop = DONE;
  a->is_rival = 0;
  a->valued_at = 0;
  return VALUING;
}
