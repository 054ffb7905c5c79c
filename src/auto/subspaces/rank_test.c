/* Tests whether a few combinations of the variables rule the objective. Far away, the rise along a
   random direction is then a sum of few terms, and so differs much from one direction to another.
 */
#include "auto/subspaces/room.h"

/* In random steps: far enough for curvature to outweigh the slope. */
#define DISTANCE 200
/* The variance of the rises' logarithms is about 2 / r for r even squares, and 0.57 / r for
   absolute values. Above this a subspace pays at once. */
#define UNEVEN 0.07
/* Its cost grows as r^2, so beyond this many evaluations ever larger r are worth a try. */
#define LONG_RUN 5000
/* Probes go on until the estimate is so many standard errors below that, or above. A subspace that
   was not needed costs more than a test that has to be repeated. */
#define SURELY_BELOW 1.5
#define SURELY_ABOVE 2.25
#define FEWEST_PROBES 8
#define MOST_PROBES 40

/* The count, mean and sum of squared deviations of the logarithms. */
typedef struct {
  double count, mean, squares;
} rises;

static void open_fields(void *self, subspaces *s) {
  rises *t = self;
  store_real(s->run->store, "rank_test.count", &t->count, 0);
  store_real(s->run->store, "rank_test.mean", &t->mean, 0);
  store_real(s->run->store, "rank_test.squares", &t->squares, 0);
}

static stage_outcome begin(void *self, subspaces *s, stage_entry how) {
  (void)s, (void)how;
  *(rises *)self = (rises){0, 0, 0};
  return GOING;
}

static void propose(void *self, subspaces *s) {
  run *r = s->run;
  const double scale =
      DISTANCE * s->shared->step_length / direction_length(&r->sampler, &r->domain);
  (void)self;
  draw_for_random_step(s);
  for (int k = 0; k < r->batch.directions; k++) batch_add(&r->batch, k, scale);
  r->batch.in_subspace = 1;
}

/* A value that does not rise, or is not finite, makes the excess NaN, and so the answer no. */
static stage_outcome take(void *self, subspaces *s) {
  rises *t = self;
  const run *r = s->run;
  for (int j = 0; j < r->batch.count; j++) {
    const double rise = log(r->batch.values[j] - r->value), apart = rise - t->mean;
    t->mean += apart / ++t->count;
    t->squares += apart * (rise - t->mean);
  }
  if (t->count < FEWEST_PROBES) return GOING;
  const double enough = UNEVEN * fmin(1, sqrt(LONG_RUN / r->gate.evaluations));
  const double excess = log(t->squares / (t->count - 1) / enough) / sqrt(2 / (t->count - 1));
  if (excess > -SURELY_BELOW && excess < SURELY_ABOVE && t->count < MOST_PROBES) return GOING;
  contest_note_rank(s, t->count, excess > 0);
  return DONE;
}

const stage rank_test = {STAGE_RANK_TEST, sizeof(rises), open_fields, begin, propose, take};
