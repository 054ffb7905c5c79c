/* Follows the way from the incumbent to where a trial has ended level with it, and then the
   opposite one. The way may bend. So whenever a step has risen as high as a perturbation, a search
   corrects that, and the next step goes along the chord to there. A side is closed if that search
   goes back, or cannot come down.

   If the way proves long, the variables that it moves most take the lead in turn. The leader is
   held while the others are corrected, so that nothing can go back. Where one of its sides is
   open, a straight walk back from there tells a floor from a tail. */
#include "outer/certify/walk.h"

#include <limits.h>

/* A correction has gone back if it keeps less than the first share of the step, and closes the side
   if it does so this many times, or keeps less than the second. */
#define ADVANCE 0.5
#define MOST_SETBACKS 3
#define ALL_THE_WAY_BACK 0.02
/* A step that cannot be corrected is shortened by the factor, so many times on a side. */
#define SHORTENING 0.35
#define MOST_CUTS 5
/* A leader has at least this share of the way, and its first step is the second share of its
   size. */
#define MOST_LEADERS 4
#define LEAST_SHARE 1e-3
#define FIRST_LEAD 0.1
/* Each step is this multiple of the last. After so many calls, and so many for each variable, there
   is no new leader, the multiple is the second, and a side gets few corrections and one cut. */
#define GROWTH 2
#define UNHURRIED 1200
#define UNHURRIED_EACH 200
#define HURRIED_GROWTH 16
#define HURRIED_CORRECTIONS 3
/* The calls for each variable that one correction may take. */
#define CORRECTING_EACH 300
#define MOST_CORRECTIONS 40
/* A side is open if it is still level this many sizes of the leader away. */
#define FAR_OUT 1.5

typedef struct {
  /* The side, 1 or -1; or 0 for the straight walk. */
  int side;
  /* The last level point, the chord that led there, and the way in which the sides begin. */
  double *base, *way, *first_way;
  /* The multiple of the way being tried, and how far from the base that put the iterate. */
  double t, length;
  int rungs, setbacks, cuts, corrections;
  /* Whether this step is the side's last. */
  int is_last;
  /* The leaders so far, and the way's share in each variable that has not been one. */
  int leaders;
  double *shares;
  /* The way from the far end of an open side back to the incumbent. */
  int has_retreat;
  double *retreat;
  walk walk;
  /* The count of evaluations from which to hurry. */
  double hurry_at;
} follower;

static void open_fields(follower *f, evidence *own) {
  need_flats(own);
  store *st = store_within(own->search->store, "flat_way.");
  const size_t n = own->search->domain.n;
  store_int(st, "side", &f->side, 1, -1, 1);
  f->base = store_reals(st, "base", n);
  f->way = store_reals(st, "way", n);
  f->first_way = store_reals(st, "first_way", n);
  store_real(st, "t", &f->t, 0);
  store_real(st, "length", &f->length, 0);
  store_int(st, "rungs", &f->rungs, 0, 0, INT_MAX / 2);
  store_int(st, "setbacks", &f->setbacks, 0, 0, MOST_SETBACKS);
  store_int(st, "cuts", &f->cuts, 0, 0, MOST_CUTS);
  store_int(st, "corrections", &f->corrections, 0, 0, INT_MAX / 2);
  store_flag(st, "is_last", &f->is_last);
  store_int(st, "leaders", &f->leaders, 0, 0, MOST_LEADERS);
  f->shares = store_reals(st, "shares", n);
  store_flag(st, "has_retreat", &f->has_retreat);
  f->retreat = store_reals(st, "retreat", n);
  walk_open(&f->walk, st);
  store_real(st, "hurry_at", &f->hurry_at, 0);
}

static int is_hurried(const follower *f, const evidence *own) {
  return own->incumbent->held && own->search->calls >= f->hurry_at;
}

/* Writes to - from, with a length of one perturbation, and returns the length that it had. */
static double chord(const evidence *own, const double *from, const double *to, double *way) {
  const double length = perturbations_apart(own->search, to, from);
  for (size_t i = 0; i < own->search->domain.n; i++)
    way[i] =
        length > 0 && isfinite(own->incumbent->perturbation[i]) ? (to[i] - from[i]) / length : 0;
  return length;
}

/* A step that would be out of reach is shortened, and is the last. */
static stage_outcome step_to(follower *f, const evidence *own, double t) {
  move_to(own, f->base, f->t = t, f->way);
  f->is_last = is_last_rung(f->rungs) ||
               f->corrections >= (is_hurried(f, own) ? HURRIED_CORRECTIONS : MOST_CORRECTIONS);
  while (!is_in_reach(own, own->search->x) && f->t > 1) {
    move_to(own, f->base, f->t *= SHORTENING, f->way);
    f->is_last = 1;
  }
  return GOING;
}

static stage_outcome begin_side(follower *f, const evidence *own, int side) {
  const domain *d = &own->search->domain;
  const incumbent *a = own->incumbent;
  f->side = side;
  f->length = f->rungs = f->setbacks = f->cuts = f->corrections = 0;
  vector_copy(&d->machine, f->base, a->point, d->n);
  for (size_t i = 0; i < d->n; i++) f->way[i] = side * f->first_way[i];
  if (!a->held) return step_to(f, own, 1);
  const size_t leader = (size_t)a->held - 1;
  return step_to(f, own,
                 FIRST_LEAD * size_at_incumbent(own->search, leader) / a->perturbation[leader]);
}

static int begin(follower *f, evidence *own, int how) {
  (void)how;
  search *s = own->search;
  f->leaders = f->has_retreat = own->incumbent->held = 0;
  f->hurry_at = s->calls + UNHURRIED + UNHURRIED_EACH * (double)s->domain.n;
  chord(own, own->incumbent->point, s->x, f->first_way);
  vector_copy(&s->domain.machine, f->shares, f->first_way, s->domain.n);
  s->margin = own->incumbent->leeway;
  return begin_side(f, own, 1);
}

static stage_outcome lead_on(follower *f, const evidence *own) {
  if (!own->is_loose) return DONE;
  incumbent *a = own->incumbent;
  const size_t i = leader_of(own, f->shares);
  if (f->leaders == MOST_LEADERS || own->runaway || is_hurried(f, own)) return DONE;
  if (!(fabs(f->shares[i]) > LEAST_SHARE * a->perturbation[i])) return DONE;
  f->leaders++;
  f->shares[i] = f->has_retreat = 0;
  a->held = (int)i + 1;
  vector_fill(f->first_way, 0, own->search->domain.n);
  f->first_way[i] = a->perturbation[i];
  return begin_side(f, own, 1);
}

static stage_outcome take_walk(follower *f, evidence *own, walk_outcome outcome) {
  if (outcome == AT_EDGE) outcome = walk_examine(&f->walk, own, f->retreat);
  if (outcome == FADING) own->runaway = (int)leader_of(own, f->retreat) + 1;
  return outcome == WALKING ? GOING : outcome == LEADS_DOWN ? IMPROVED : lead_on(f, own);
}

static stage_outcome end_side(follower *f, evidence *own) {
  if (f->side > 0) return begin_side(f, own, -1);
  if (!f->has_retreat) return lead_on(f, own);
  f->side = 0;
  return take_walk(f, own, walk_begin(&f->walk, own, f->retreat, 1, INFINITY, 0));
}

static stage_outcome cut_step(follower *f, evidence *own) {
  f->length = 0;
  if (++f->cuts < MOST_CUTS && !(is_hurried(f, own) && f->cuts > 1))
    return step_to(f, own, SHORTENING * f->t);
  return end_side(f, own);
}

static int is_far_out(const evidence *own, const double *x) {
  const size_t i = (size_t)own->incumbent->held - 1;
  return fabs(x[i] - own->incumbent->point[i]) > FAR_OUT * size_at_incumbent(own->search, i);
}

static stage_outcome take_level(follower *f, evidence *own) {
  const search *s = own->search;
  const int is_led = own->incumbent->held;
  note_level_point(own, s->x);
  if (own->is_loose && !is_led) {
    chord(own, own->incumbent->point, s->x, f->shares);
    return lead_on(f, own);
  }
  if (is_led && is_far_out(own, s->x))
    f->has_retreat = chord(own, s->x, own->incumbent->point, f->retreat) > 0;
  if (f->is_last) return end_side(f, own);
  const double advance = chord(own, f->base, s->x, f->way), length = f->length;
  vector_copy(&s->domain.machine, f->base, s->x, s->domain.n);
  f->length = 0;
  if (advance <= (is_led ? 0 : ALL_THE_WAY_BACK * length))
    return !is_led && f->side > 0 && f->corrections == 1 ? DONE : end_side(f, own);
  if (!is_led && advance < ADVANCE * length)
    return ++f->setbacks < MOST_SETBACKS ? step_to(f, own, length) : end_side(f, own);
  f->rungs++;
  const double next = (is_hurried(f, own) ? HURRIED_GROWTH : GROWTH) * advance;
  return step_to(f, own, short_of_zero(own, f->base, f->way, 0, next));
}

static int take(follower *f, evidence *own) {
  if (f->side == 0) return take_walk(f, own, walk_take(&f->walk, own, f->retreat));
  const double rise = take_rise(own),
               length = perturbations_apart(own->search, own->search->x, f->base);
  if (has_improved(own->search)) return IMPROVED;
  if (!isfinite(rise)) return cut_step(f, own);
  const int is_blocked = !(length > f->length), is_level = rise <= level_within(own->search);
  f->is_last |= is_blocked;
  f->length = length;
  if (is_level) note_level_point(own, own->search->x);
  if (rise <= own->incumbent->rise && !f->is_last && f->cuts == 0)
    return step_to(f, own, next_rung(own, f->base, f->way, f->t, &f->rungs));
  if (is_level) return take_level(f, own);
  f->corrections++;
  own->incumbent->deadline = own->search->calls + CORRECTING_EACH * (double)own->search->domain.n;
  own->incumbent->climb = rise;
  return NEEDS_CORRECTION;
}

static int resume(void *self, evidence *own) {
  if (has_improved(own->search)) return IMPROVED;
  const int is_level = own->search->lowest <= own->incumbent->value + level_within(own->search);
  return is_level ? take_level(self, own) : cut_step(self, own);
}

DEFINE_STAGE(flat_way, STAGE_PLATEAU_SEARCH, follower, open_fields, begin, propose_iterate, take,
             resume);
