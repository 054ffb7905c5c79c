/* Steps in a few coordinates at a time, for a start on a kink that random steps cannot afford to
   leave, as when an L1 penalty wants most variables to stay at zero. */
#include "stages/stage.h"

/* Enough variables that a few are steep, and that the line search is a small part of the cost. */
#define BLOCK 64
/* As shares of a typical step: the width of a difference, and the shortest step. */
#define WIDTH 1e-6
#define SHORTEST_STEP 1e-4

typedef struct {
  /* The first variable of the block; the others are spread evenly after it. */
  int offset;
  int searching;
  double length;
} blocks;

static size_t block_count(const run *r) { return (r->domain.n - 1) / BLOCK + 1; }

static void open_fields(void *self, search *s) {
  blocks *k = self;
  const run *r = s->run;
  store_int(r->store, "blocks.offset", &k->offset, 0, 0, (int)block_count(r) - 1);
  store_flag(r->store, "blocks.searching", &k->searching);
  store_real(r->store, "blocks.length", &k->length, 0);
}

static void plan(blocks *k, search *s) {
  const run *r = s->run;
  const double width = WIDTH * k->length;
  for (size_t i = 0; i < r->domain.n; i++) sweep_plan(&s->sweep, r, i, 0, 1);
  for (size_t i = (size_t)k->offset; i < r->domain.n; i += block_count(r))
    sweep_plan(&s->sweep, r, i, width * s->scale[i], 1);
  k->searching = 0;
}

static stage_outcome begin(void *self, search *s, stage_entry how) {
  blocks *k = self;
  (void)how;
  coordinates_begin(s);
  k->length = FIRST_STEP * s->noise.size;
  plan(k, s);
  /* Variables on a kink take two probes each, so a whole gradient costs twice as much. */
  s->handover_at *= 2;
  return GOING;
}

static void propose(void *self, search *s) {
  const blocks *k = self;
  if (k->searching)
    propose_along_direction(s);
  else
    sweep_propose(&s->sweep, s->run);
}

/* In natural units, and 0 if both sides rise. */
static double downhill_slope(const search *s, size_t i) {
  const double above = slope_above(&s->sweep, i), below = slope_below(&s->sweep, i);
  return (above < 0 ? above : below > 0 ? below : 0) * s->scale[i];
}

/* Cubing favours the steepest variables, which keeps the others at zero. Returns the slope. */
static double aim(search *s) {
  const size_t n = s->run->domain.n;
  double steepest = 0, slope = 0;
  for (size_t i = 0; i < n; i++) steepest = fmax(steepest, fabs(downhill_slope(s, i)));
  for (size_t i = 0; steepest > 0 && i < n; i++) {
    const double share = downhill_slope(s, i) / steepest, move = -share * share * share;
    s->direction[i] = move * s->scale[i];
    slope += move * share * steepest;
  }
  return slope;
}

static stage_outcome finish_block(blocks *k, search *s) {
  run *r = s->run;
  k->offset = (k->offset + 1) % (int)block_count(r);
  plan(k, s);
  run_end_iteration(r);
  return r->gate.evaluations >= s->handover_at ? SPENT : GOING;
}

static stage_outcome take(void *self, search *s) {
  blocks *k = self;
  if (k->searching) {
    if (!line_take(&s->line, s->run)) return GOING;
    if (s->line.best.t > 0) {
      line_move(&s->line, s->run);
      k->length = sqrt(k->length * s->line.best.t);
    }
    return finish_block(k, s);
  }
  if (!sweep_take(&s->sweep, s->run)) return GOING;
  const double slope = aim(s);
  if (!(slope < 0)) return finish_block(k, s);
  line_begin(&s->line, s->run, (line_request){slope, k->length, SHORTEST_STEP * k->length, 0});
  k->searching = 1;
  return GOING;
}

const stage block_coordinate_descent = {
    3, "coordinate blocks", SUBSPACE, sizeof(blocks), open_fields, begin, propose, take};
