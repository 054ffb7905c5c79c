/* Before convergence is claimed: looks farther along the way that the run has come. Variables
   can run off together, as in a logistic fit to separated classes, though the poll finds none flat
   by itself. It is FLAT if the value only fades along that ray, and DONE if it rises again or has
   reached a true floor. */
#include "auto/verdict/room.h"

/* The first look is no farther than the poll's, since `fn` may be undefined not far on. */
#define NEAR_PLACE 1.05
#define FAR_PLACE 2
/* The edge is where all but this share of the decrease is made. It is found to the second share of
   its distance from the origin. */
#define AT_EDGE 1e-6
#define RESOLUTION 0.02
#define MOST_BISECTIONS 60
/* At this multiple of that distance a hinge, or a low power of one, is on its floor. A tail is
   still above it by more than the share of the decrease, and more than rounding or noise. */
#define PAST_EDGE 1.1
#define LEFT_BY_TAIL 1e-13

typedef enum { LOOKING_NEAR, LOOKING_FAR, BISECTING, PASSING_EDGE } ray_phase;

typedef struct {
  int phase, bisections;
  /* Places on the ray, which runs from 0 at the origin through 1 at the iterate: the last known to
     be before the edge, and the first known to be after it. */
  double before, after;
  double far_value;
} ray;

static void open_fields(void *self, verdict *s) {
  ray *t = self;
  store *st = s->run->store;
  store_int(st, "ray.phase", &t->phase, LOOKING_NEAR, LOOKING_NEAR, PASSING_EDGE);
  store_int(st, "ray.bisections", &t->bisections, 0, 0, MOST_BISECTIONS);
  store_real(st, "ray.before", &t->before, 0);
  store_real(st, "ray.after", &t->after, 1);
  store_real(st, "ray.far_value", &t->far_value, 0);
}

/* A variable that is heading for a bound cannot run off, and stays where it is. */
static double open_travel(const verdict *s, size_t i) {
  const domain *d = &s->run->domain;
  const double travel = s->run->x[i] - s->shared->origin[i];
  return isfinite(travel > 0 ? upper_of(d, i) : lower_of(d, i)) ? 0 : travel;
}

/* The one that has come farthest for its size, counted from 1; or 0 if the ray has no length. */
static int leading_variable(const verdict *s) {
  int leader = 0;
  double farthest = 0;
  for (size_t i = 0; i < s->run->domain.n; i++) {
    const double travel = fabs(open_travel(s, i));
    if (!(travel > farthest * first_size(s->shared, i))) continue;
    farthest = travel / first_size(s->shared, i);
    leader = (int)i + 1;
  }
  return leader;
}

static stage_outcome begin(void *self, verdict *s) {
  *(ray *)self = (ray){.phase = LOOKING_NEAR, .after = 1};
  return leading_variable(s) ? GOING : DONE;
}

static double next_place(const ray *t) {
  if (t->phase <= LOOKING_FAR) return t->phase == LOOKING_NEAR ? NEAR_PLACE : FAR_PLACE;
  return t->phase == PASSING_EDGE ? PAST_EDGE * t->after : (t->before + t->after) / 2;
}

static void propose(void *self, verdict *s) {
  batch *b = &s->run->batch;
  double *line = batch_line(b);
  for (size_t i = 0; i < s->run->domain.n; i++) line[i] = open_travel(s, i);
  batch_add(b, 0, next_place(self) - 1);
  charge_for_repairs(s->shared);
}

static stage_outcome take_bisection(ray *t, int is_after) {
  const double place = next_place(t);
  *(is_after ? &t->after : &t->before) = place;
  if (t->after - t->before <= RESOLUTION * t->after) t->phase = PASSING_EDGE;
  return t->phase == PASSING_EDGE || ++t->bisections < MOST_BISECTIONS ? GOING : DONE;
}

static stage_outcome take(void *self, verdict *s) {
  ray *t = self;
  const run *r = s->run;
  const double value = r->batch.values[0], decrease = r->gate.start_value - r->value;
  if (value < r->value && has_improved(s->shared)) {
    outgrow_anchor(s->shared);
    return IMPROVED;
  }
  if (t->phase <= LOOKING_FAR) {
    t->far_value = value;
    t->phase++;
    return value <= r->value ? GOING : DONE;
  }
  const int is_after = value - r->value <= AT_EDGE * decrease;
  if (t->phase == BISECTING) return take_bisection(t, is_after);
  const double least =
      LEFT_BY_TAIL * decrease + rounding_of(value) + GAIN_OVER_NOISE * r->gate.scatter;
  if (!is_after || value - t->far_value <= least) return DONE;
  s->runaway = leading_variable(s);
  return FLAT;
}

const stage ray_test = {STAGE_RAY_TEST, sizeof(ray), open_fields, begin, propose, take};
