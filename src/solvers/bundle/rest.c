#include "solvers/bundle/rest.h"

/* Values within so many of the least gains that a descent pursues are the same. */
#define SAME_WITHIN 30
/* Cuts that owe this share of their predicted reduction to where they meet make a floor. With the
   second share, it is enough that a step has found the lowest value again. */
#define FLOOR_ENCLOSURE 0.9
#define REPEAT_ENCLOSURE 0.5
/* Below this nonsmoothness a descent crawls, if so many steps, and so many for each variable, have
   not gained the share of the value. */
#define SMOOTH 0.1
#define CRAWL 30
#define CRAWL_EACH 3
#define FAIR_SHARE 1e-3

void rest_open(rest *w, store *st, size_t n) {
  w->record = store_reals(st, "record", n);
  store_real(st, "record_value", &w->record_value, INFINITY);
  store_real(st, "crawl", &w->crawl, 0);
  store_real(st, "crawl_mark", &w->crawl_mark, INFINITY);
}

void rest_reset(rest *w) {
  w->record_value = w->crawl_mark = INFINITY;
  w->crawl = 0;
}

/* The predicted reduction allows for the multipliers, so a constraint that holds the point back is
   covered. Under noise it is no evidence. */
int shows_minimum(const descent *own, const bundle_subproblem *d, double lowest, double noise) {
  const line_search *l = &own->line;
  if (own->search->noise.reach > 0 || !d->is_solved) return 0;
  const double same = SAME_WITHIN * stall_gain(own->search, noise), found = l->best.value;
  if (!(found > lowest - same && fmin(lowest, found) <= own->search->best.value + same)) return 0;
  if (d->shaping == 0) return d->predicted < same;
  const double floor = l->origin_value - d->foresight * d->predicted;
  return (d->enclosure > FLOOR_ENCLOSURE && floor > lowest - same) ||
         (d->enclosure > REPEAT_ENCLOSURE && l->best.t > 0 && found < lowest + same);
}

void rest_note_line(rest *w, const descent *own) {
  if (!is_trial(own->search) || !(own->line.best.value < w->record_value)) return;
  batch_point_at(&own->search->batch, 0, own->line.best.t, w->record);
  w->record_value = own->line.best.value;
}

int is_crawling(rest *w, const descent *own, double nonsmoothness) {
  const double lowest = own->search->lowest;
  if (nonsmoothness > SMOOTH ||
      lowest < w->crawl_mark - FAIR_SHARE * fmin(fabs(lowest), decrease_so_far(own->search))) {
    w->crawl_mark = lowest;
    w->crawl = 0;
  }
  return ++w->crawl > CRAWL + CRAWL_EACH * (double)own->search->domain.n;
}

stage_outcome end_at_record(const rest *w, const descent *own, stage_outcome outcome) {
  search *s = own->search;
  if (!is_trial(s) || !(w->record_value < s->value)) return outcome;
  vector_copy(&s->domain.machine, s->x, w->record, s->domain.n);
  s->value = w->record_value;
  return outcome;
}
