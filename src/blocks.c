#include "blocks.h"

#define BLOCK 64

static size_t block_count(const run *r) { return (r->domain.n - 1) / BLOCK + 1; }

void blocks_open(blocks *k, run *r) {
  store_int(r->store, "blocks.offset", &k->offset, 0, 0, (int)block_count(r) - 1);
  store_flag(r->store, "blocks.searching", &k->searching);
  store_real(r->store, "blocks.length", &k->length, 0);
}

static void plan(blocks *k, axes *a) {
  const run *r = a->search->run;
  const double width = 1e-6 * k->length;
  for (size_t i = 0; i < r->domain.n; i++) sweep_plan(&a->sweep, r, i, 0, 1);
  for (size_t i = (size_t)k->offset; i < r->domain.n; i += block_count(r))
    sweep_plan(&a->sweep, r, i, width * a->scale[i], 1);
  k->searching = 0;
}

void blocks_begin(blocks *k, axes *a) {
  k->length = 0.1 * a->search->survey.size;
  plan(k, a);
}

void blocks_propose(const blocks *k, axes *a) {
  if (k->searching)
    axes_propose_line(a);
  else
    sweep_propose(&a->sweep, a->search->run);
}

/* In natural units, and 0 if both sides rise. */
static double downhill_slope(const axes *a, size_t i) {
  const double above = slope_above(&a->sweep, i), below = slope_below(&a->sweep, i);
  return (above < 0 ? above : below > 0 ? below : 0) * a->scale[i];
}

/* Cubing favours the steepest variables, which keeps the others at zero. Returns the slope. */
static double aim(axes *a) {
  const size_t n = a->search->run->domain.n;
  double steepest = 0, slope = 0;
  for (size_t i = 0; i < n; i++) steepest = fmax(steepest, fabs(downhill_slope(a, i)));
  for (size_t i = 0; steepest > 0 && i < n; i++) {
    const double share = downhill_slope(a, i) / steepest, move = -share * share * share;
    a->direction[i] = move * a->scale[i];
    slope += move * share * steepest;
  }
  return slope;
}

static int finish_block(blocks *k, axes *a) {
  run *r = a->search->run;
  k->offset = (k->offset + 1) % (int)block_count(r);
  plan(k, a);
  run_end_iteration(r);
  return 1;
}

int blocks_take(blocks *k, axes *a) {
  search *s = a->search;
  if (k->searching) {
    if (!line_take(&s->line, s->run)) return 0;
    if (s->line.best.t > 0) {
      line_move(&s->line, s->run);
      k->length = sqrt(k->length * s->line.best.t);
    }
    return finish_block(k, a);
  }
  if (!sweep_take(&a->sweep, s->run)) return 0;
  const double slope = aim(a);
  if (!(slope < 0)) return finish_block(k, a);
  line_begin(&s->line, s->run, (line_request){slope, k->length, 1e-4 * k->length, 0});
  k->searching = 1;
  return 0;
}
