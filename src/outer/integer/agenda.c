#include "outer/integer/agenda.h"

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

static int holds_best(const agenda *a, const lattice *own) {
  return own->is_noisy ? !a->is_rival : own->value <= own->search->answer->value;
}

/* A point without feasible neighbours says nothing of the rest, so a run hops from there too, for
   as long as it is the best. */
static int hops(const agenda *a, const lattice *own) {
  return has_episodes(&own->search->settings) || !own->has_neighbour || !holds_best(a, own);
}

static int is_due(const agenda *a, const lattice *own, duty d) {
  const search *s = own->search;
  const int is_last = !own->is_noisy && (a->last_hop != DONE || !hops(a, own));
  switch (d) {
  case LEAPING:
    return !a->has_leapt && leap_cost(own) > 0;
  case SOLVING:
    return own->others > 0 && !a->is_solved;
  case EVOLVING:
    return is_spacious(own) && !may_relax(own) && s->calls >= a->population_at;
  case SOLVING_SINGLES:
  case SOLVING_PAIRS:
    return own->others > 0 && holds_best(a, own);
  case VALUING:
    return own->is_noisy;
  case RELAXING:
    return may_relax(own) && holds_best(a, own);
  case AVERAGING_OTHERS:
    return own->is_noisy && own->others > 0 && holds_best(a, own);
  case RETRYING:
    return is_last && s->settings.noise != 0 && (own->has_failure || s->noise.draws);
  case JUDGING:
    return is_last;
  case HOPPING:
    return !own->is_noisy || (hops(a, own) && holds_best(a, own));
  default:
    return 1;
  }
}

duty agenda_take_up(agenda *a, const lattice *own, duty from) {
  for (a->duty = from; !is_due(a, own, (duty)a->duty);) a->duty++;
  a->began_with = own->value;
  a->best_before = own->search->answer->value;
  a->began_at = own->search->calls;
  if (a->duty == RENEWING) a->is_solved = a->is_rival = 0;
  return (duty)a->duty;
}

static duty after_gain(agenda *a, const lattice *own) {
  const double calls = own->search->calls, variables = (double)(own->whole->count + own->others);
  a->is_interim =
      own->is_noisy && !a->is_rival && calls > VALUATION_GROWTH * a->valued_at + VALUATION_GAP;
  if (a->is_interim) return VALUING;
  if (is_due(a, own, LEAPING) && calls > BEFORE_LEAP * leap_cost(own)) return LEAPING;
  if (is_due(a, own, EVOLVING) && calls > a->population_at + BEFORE_POPULATION * variables)
    return EVOLVING;
  return WALKING_SINGLES;
}

static void note_population(agenda *a, const lattice *own) {
  const search *s = own->search;
  const int has_paid =
      own->is_noisy ? own->value < a->began_with : s->answer->value < a->best_before;
  a->population_failures += !has_paid && a->population_failures < MOST_FAILURES;
  a->population_at = s->calls + ldexp(s->calls - a->began_at + 1, a->population_failures);
}

static duty after_valuation(agenda *a, const lattice *own) {
  const int is_first = a->valued_at == 0, is_interim = a->is_interim;
  a->valued_at = own->search->calls;
  a->is_interim = 0;
  return is_first ? RENEWING : is_interim ? after_gain(a, own) : RELAXING;
}

duty agenda_after(agenda *a, const lattice *own, stage_outcome outcome) {
  const double gain = a->began_with - own->value;
  const duty next = (duty)(a->duty + 1);
  switch (a->duty) {
  case LEAPING:
  case EVOLVING:
    if (a->duty == EVOLVING) note_population(a, own);
    a->has_leapt |= a->duty == LEAPING;
    if (!(gain > 0)) return WALKING_SINGLES;
    a->is_solved = 0;
    return own->others > 0 && !own->is_noisy ? SOLVING : after_gain(a, own);
  case SOLVING:
    a->is_solved = 1;
    return gain > least_advantage(own) ? after_gain(a, own) : next;
  case JUDGING:
    if (a->last_hop == NO_START && gain > OTHER_GROUND * least_advantage(own)) a->last_hop = DONE;
    return gain > OTHER_GROUND * least_advantage(own) && a->last_hop == DONE ? WALKING_SINGLES
                                                                             : DUTIES;
  case VALUING:
    return after_valuation(a, own);
  case HOPPING:
    if (outcome != DONE && own->is_noisy) return RENEWING;
    a->last_hop = outcome;
    a->is_solved = 0;
    a->is_rival = outcome == DONE;
    return outcome == DONE ? WALKING_SINGLES : JUDGING;
  case RENEWING:
    return WALKING_SINGLES;
  case RELAXING:
  case AVERAGING_OTHERS:
    return next;
  default:
    if (gain > 0) a->is_solved = own->solves;
    return outcome == DROWNED ? VALUING : gain > 0 ? after_gain(a, own) : next;
  }
}

duty agenda_under_noise(agenda *a) {
  a->last_hop = DONE;
  a->is_rival = 0;
  a->valued_at = 0;
  return VALUING;
}
