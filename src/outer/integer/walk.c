/* One pass over the neighbours of the centre. A move that gains is followed along its line, in
   strides that double and then halve, and so is the sum of a pass's moves. Move 2 k lowers whole
   number k by one, and move 2 k + 1 raises it. */
#include "outer/integer/state.h"

#include <limits.h>

/* Up to so many whole numbers all pairs of moves are tried, and the second if each costs a search.
   Above, only pairs of which one half alone is blocked. */
#define MOST_FOR_ALL_PAIRS 30
#define MOST_FOR_ALL_SOLVED_PAIRS 3
/* The moves that one batch may look at in vain, so that the run can stop in between. */
#define MOST_OFFERS 16
/* Where a move changes nothing, its stride doubles up to this, or to the variable's reach. */
#define LONGEST_TIE 0x1p20
/* In errors of a price: how much higher one may be and still be a tie. */
#define TIE_WITHIN 2

typedef enum { SCANNING, GROWING, CROSSING, SHRINKING_AHEAD, SHRINKING_BACK } walk_phase;

/* A single move has no second. */
typedef struct {
  int first, second;
} place;

typedef struct {
  int kind, phase;
  /* The next move, the one after those of the batch, and that of each listed point. */
  place next, after_batch;
  int *firsts;
  /* For each single move, whether it broke a constraint or failed. */
  int *is_blocked;
  /* The line, and the multiple of it that is tried next. */
  double *way, stride, longest;
  /* The centre as the pass began; how many lines have moved it; whether their sum has been
     tried. */
  double *from;
  int lines, is_closing;
} walker;

static int move_count(const lattice *own) { return 2 * (int)own->whole->count; }

static void open_place(place *p, store *st, int moves) {
  store_int(st, "first", &p->first, 0, 0, moves);
  store_int(st, "second", &p->second, NONE, NONE, moves);
}

static void open_fields(walker *w, lattice *own) {
  store *st = store_within(own->search->store, "walk.");
  const size_t n = own->search->domain.n;
  store_int(st, "kind", &w->kind, SINGLES, SINGLES, PAIRS);
  store_int(st, "phase", &w->phase, SCANNING, SCANNING, SHRINKING_BACK);
  open_place(&w->next, store_within(st, "next."), move_count(own));
  open_place(&w->after_batch, store_within(st, "after_batch."), move_count(own));
  w->firsts = store_ints(st, "firsts", (size_t)own->list.room);
  w->is_blocked = store_ints(st, "is_blocked", (size_t)move_count(own));
  w->way = store_reals(st, "way", n);
  w->from = store_reals(st, "from", n);
  store_real(st, "stride", &w->stride, 1);
  store_real(st, "longest", &w->longest, 1);
  store_int(st, "lines", &w->lines, 0, 0, INT_MAX);
  store_flag(st, "is_closing", &w->is_closing);
}

static int begin(walker *w, lattice *own, int kind) {
  w->kind = kind;
  w->phase = SCANNING;
  w->next = (place){0, kind == PAIRS ? 0 : NONE};
  w->lines = w->is_closing = 0;
  vector_copy(&own->search->domain.machine, w->from, own->centre, own->search->domain.n);
  if (kind == SINGLES && !own->solves) own->has_neighbour = 0;
  own->repair.is_due |= kind == SINGLES;
  return GOING;
}

static size_t variable_of(const lattice *own, int move) { return own->whole->index[move / 2]; }

static double moved_value(const lattice *own, int move) {
  const size_t i = variable_of(own, move);
  return allowed_value(own, i, own->centre[i] + (move % 2 ? 1 : -1));
}

static int has_room(const lattice *own, int move) {
  return moved_value(own, move) != own->centre[variable_of(own, move)];
}

static int leads_pairs(const walker *w, const lattice *own, int move) {
  const int is_costly = own->solves || own->is_noisy;
  return w->is_blocked[move] ||
         own->whole->count <= (is_costly ? MOST_FOR_ALL_SOLVED_PAIRS : MOST_FOR_ALL_PAIRS);
}

/* The first move of the pass that is not before p. Its `first` is past the last if there is
   none. */
static place first_from(const walker *w, const lattice *own, place p) {
  const int moves = move_count(own);
  for (; p.first < moves; p = (place){p.first + 1, w->kind == PAIRS ? 0 : NONE}) {
    if (!has_room(own, p.first)) continue;
    if (w->kind == SINGLES) break;
    for (p.second = p.second < 0 ? 0 : p.second; leads_pairs(w, own, p.first) && p.second < moves;
         p.second++)
      if (p.second / 2 != p.first / 2 && has_room(own, p.second) &&
          (p.second > p.first || !leads_pairs(w, own, p.second)))
        return p;
  }
  return p;
}

static place after(place p) {
  return p.second == NONE ? (place){p.first + 1, NONE} : (place){p.first, p.second + 1};
}

/* Known points above this are of no interest. */
static double ceiling_of(const lattice *own) {
  return own->solves ? INFINITY : own->value + TIE_WITHIN * price_error(own);
}

static void offer_move(walker *w, lattice *own, place p) {
  shortlist *l = &own->list;
  double *x = shortlist_next(l);
  w->firsts[l->count] = p.first;
  vector_copy(&own->search->domain.machine, x, own->centre, own->search->domain.n);
  x[variable_of(own, p.first)] = moved_value(own, p.first);
  if (p.second != NONE) x[variable_of(own, p.second)] = moved_value(own, p.second);
  if (p.second == NONE) integer_repair_remember(&own->repair, x);
  offer_outcome outcome = shortlist_offer(l, ceiling_of(own));
  if (p.second == NONE) w->is_blocked[p.first] = outcome == BREAKS_CONSTRAINT;
  if (p.second == NONE && outcome == BREAKS_CONSTRAINT &&
      repair_whole_numbers(&own->repair, p.first / 2, x))
    outcome = shortlist_offer(l, ceiling_of(own));
  own->has_neighbour |= outcome != BREAKS_CONSTRAINT;
}

static void offer_stride(const walker *w, lattice *own) {
  const domain *d = &own->search->domain;
  const double t = w->phase == SHRINKING_BACK ? -w->stride : w->stride;
  double *x = shortlist_next(&own->list);
  int moves = 0;
  for (size_t i = 0; i < d->n; i++) {
    x[i] = w->way[i] == 0 ? own->centre[i] : allowed_value(own, i, own->centre[i] + t * w->way[i]);
    moves |= own->is_whole[i] && x[i] != own->centre[i];
  }
  if (moves) shortlist_offer(&own->list, ceiling_of(own));
}

static void propose(walker *w, lattice *own) {
  const shortlist *l = &own->list;
  if (w->phase != SCANNING) {
    offer_stride(w, own);
    return;
  }
  place p = first_from(w, own, w->next);
  for (int offers = 0; offers < MOST_OFFERS + l->fresh && p.first < move_count(own); offers++) {
    offer_move(w, own, p);
    p = first_from(w, own, after(p));
    /* A known point that is listed may change the course at no cost. */
    if (l->count > l->fresh || shortlist_is_full(l, own->solves ? 1 : own->search->settings.width))
      break;
  }
  w->after_batch = p;
}

static void set_out(walker *w, const lattice *own, const double *from, const double *to,
                    int phase) {
  vector_step(&own->search->domain.machine, w->way, to, -1, from, own->search->domain.n);
  w->phase = phase;
  w->stride = phase == CROSSING ? 2 : 1;
}

static int is_tie(const lattice *own, int k) {
  return !own->solves && own->list.values[k] <= ceiling_of(own);
}

static void take_moves(walker *w, lattice *own) {
  const shortlist *l = &own->list;
  const int lowest = shortlist_lowest(l);
  w->next = w->after_batch;
  for (int k = 0; k < l->count; k++) {
    own->has_failure |= l->values[k] == INFINITY;
    if (w->kind == SINGLES && l->values[k] == INFINITY) w->is_blocked[w->firsts[k]] = 1;
  }
  if (lowest == NONE) return;
  set_out(w, own, own->centre, shortlist_point(l, lowest), GROWING);
  if (adopt_lowest(own)) {
    w->lines++;
    return;
  }
  w->phase = SCANNING;
  for (int k = 0; k < l->count && w->kind == SINGLES; k++) {
    if (!is_tie(own, k)) continue;
    set_out(w, own, own->centre, shortlist_point(l, k), CROSSING);
    const size_t i = variable_of(own, w->firsts[k]);
    w->longest = isfinite(own->whole->upper[i] - own->whole->lower[i])
                     ? 2 * reach_of(own, i)
                     : fmax(LONGEST_TIE, reach_of(own, i));
    w->next = (place){w->firsts[k] + 1, NONE};
    return;
  }
}

static void halve(walker *w) {
  w->stride /= 2;
  w->phase = w->stride < 1 ? SCANNING : SHRINKING_AHEAD;
}

static void take_stride(walker *w, lattice *own) {
  const int has_gained = adopt_lowest(own), is_level = own->list.count > 0 && is_tie(own, 0);
  if (w->phase == CROSSING && !has_gained) {
    w->stride *= 2;
    if (!is_level || w->stride > w->longest) w->phase = SCANNING;
  } else if (w->phase == CROSSING) {
    w->lines++;
    w->phase = GROWING;
  } else if (w->phase == GROWING && has_gained) {
    w->stride *= 2;
  } else if (w->phase == SHRINKING_AHEAD && !has_gained) {
    w->phase = SHRINKING_BACK;
  } else {
    halve(w);
  }
}

static int take(walker *w, lattice *own) {
  if (w->phase == SCANNING)
    take_moves(w, own);
  else
    take_stride(w, own);
  if (w->phase != SCANNING || w->next.first < move_count(own)) return GOING;
  if (w->lines < 2 || w->is_closing) return DONE;
  w->is_closing = 1;
  set_out(w, own, w->from, own->centre, GROWING);
  return GOING;
}

DEFINE_STAGE(walk, STAGE_NEIGHBOURS, walker, open_fields, begin, propose, take, go_on_at_once);
