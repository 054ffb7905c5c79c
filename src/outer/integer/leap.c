/* Where variables are coupled, no step of one or two helps. So a quadratic is fitted to points
   drawn around the centre, and the lattice points nearest its minimum are tried. */
#include "outer/integer/state.h"

#include "host/host.h"
#include "kernels/blas.h"
#include "kernels/triangular.h"
#include "numerics/closest_points.h"
#include "numerics/regression.h"

/* The fit takes time as the sixth power of this. */
#define MOST_MODELLED 50
/* Points for each term of the quadratic and a few more, and the draws allowed for each point. */
#define POINTS_EACH 1.1
#define EXTRA_POINTS 4
#define DRAWS_EACH 4
/* The spread, as a share of a variable's reach. A whole number needs the second to take three
   values. */
#define SPREAD 0.1
#define LEAST_SPREAD 0.8
/* A fit that leaves less than this is exact, and is trusted however far and flat it is. */
#define EXACT 1e-7
#define EXACT_CONDITION 1e12
#define EXACT_REACH 1e6
/* Otherwise: the ratio of curvatures that is believed, and the longest leap in radii of the
   points. */
#define MOST_CONDITION 100
#define LONGEST_LEAP 2
#define CANDIDATES 3

typedef enum { DRAWING, FITTING, TRYING } leap_phase;

typedef struct {
  variable_list variables;
  int phase;
  double *base, *spread;
  /* Each point so far, in spreads from the base, and its price; and the draws, before the batch and
     after it. */
  double *points, *values;
  int wanted, count, draws, draws_after_batch;
  double *candidates;
  int candidate_count, tried;
  /* Room for working. The slopes and curvatures are along the eigenvectors of the fit. */
  regression fit;
  double *x, *slopes, *curvatures, *goal, *lower, *upper, *metric, *work;
} leaper;

double leap_cost(const lattice *own) {
  const size_t size = listed_count(own, MOST_MODELLED);
  if (!is_spacious(own) || size > MOST_MODELLED) return 0;
  return ceil(POINTS_EACH * (double)quadratic_terms(size)) + EXTRA_POINTS;
}

static void open_fields(leaper *p, lattice *own) {
  store *st = store_within(own->search->store, "leap.");
  p->wanted = (int)leap_cost(own);
  if (p->wanted == 0) host_fail("The saved state is damaged: it is in no stage that can go on.");
  p->variables = list_variables(own, MOST_MODELLED, WHOLE_LAST);
  const size_t size = p->variables.count;
  store_int(st, "phase", &p->phase, DRAWING, DRAWING, TRYING);
  p->base = store_reals(st, "base", size);
  p->spread = store_reals(st, "spread", size);
  p->points = store_reals(st, "points", size * (size_t)p->wanted);
  p->values = store_reals(st, "values", (size_t)p->wanted);
  store_int(st, "count", &p->count, 0, 0, p->wanted);
  store_int(st, "draws", &p->draws, 0, 0, DRAWS_EACH * p->wanted);
  store_int(st, "draws_after_batch", &p->draws_after_batch, 0, 0, DRAWS_EACH * p->wanted);
  p->candidates = store_reals(st, "candidates", size * CANDIDATES);
  store_int(st, "candidate_count", &p->candidate_count, 0, 0, CANDIDATES);
  store_int(st, "tried", &p->tried, 0, 0, CANDIDATES - 1);
  double **vectors[] = {&p->x, &p->slopes, &p->curvatures, &p->goal, &p->lower, &p->upper};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = host_memory(size, sizeof(double));
  p->metric = host_memory(size * size, sizeof(double));
  p->work = host_memory(size * (size + 3), sizeof(double));
}

static int begin(leaper *p, lattice *own, int kind) {
  (void)kind;
  for (size_t k = 0; k < p->variables.count; k++) {
    const size_t i = p->variables.index[k];
    p->base[k] = own->centre[i];
    p->spread[k] = fmax(SPREAD * near_reach_of(own, i), own->is_whole[i] ? LEAST_SPREAD : 0);
  }
  p->phase = DRAWING;
  p->count = p->draws = p->tried = 0;
  return GOING;
}

/* A draw beyond a bound is mirrored, so that a variable on one still takes three values. */
static void draw(const leaper *p, lattice *own) {
  generator_normals(&own->search->generator, p->x, p->variables.count);
  for (size_t k = 0; k < p->variables.count; k++) {
    const size_t i = p->variables.index[k];
    const double drawn = p->base[k] + p->spread[k] * p->x[k];
    p->x[k] = 2 * clamp(drawn, own->whole->lower[i], own->whole->upper[i]) - drawn;
  }
  offer_values(own, &p->variables, p->x);
}

static double leap_length(const leaper *p, double damping) {
  double squares = 0;
  for (size_t e = 0; e < p->fit.size; e++)
    squares += pow(p->slopes[e] / (p->curvatures[e] + damping), 2);
  return sqrt(squares);
}

/* Makes the curvatures positive, and large enough to keep the minimum within reach. */
static int convexify(const leaper *p) {
  const regression *q = &p->fit;
  const size_t size = q->size;
  const int is_exact = q->misfit < EXACT && (size_t)p->count > q->terms;
  if (!lapack_eigen(q->curvature, size, p->curvatures, p->work, size * (size + 3))) return 0;
  const double top = fmax(fmax(-p->curvatures[0], p->curvatures[size - 1]),
                          scaled_distance(q->slope, NULL, NULL, size) / EXACT_REACH);
  const double least = top / (is_exact ? EXACT_CONDITION : MOST_CONDITION);
  if (!(least > 0 && isfinite(least))) return 0;
  for (size_t e = 0; e < size; e++) {
    p->slopes[e] = q->machine->kernels->dot(q->curvature + e * size, q->slope, size);
    p->curvatures[e] = fmax(fabs(p->curvatures[e]), least);
  }
  const double longest = sqrt((double)size) * (is_exact ? EXACT_REACH : LONGEST_LEAP);
  double damping = 0;
  while (leap_length(p, damping) > longest) damping = fmax(2 * damping, least);
  for (size_t e = 0; e < size; e++) p->curvatures[e] += damping;
  return 1;
}

/* The minimum, and the Cholesky factor of the Hessian, in the variables' own units. */
static int find_goal(const leaper *p) {
  const regression *q = &p->fit;
  const size_t size = q->size;
  for (size_t j = 0; j < size; j++) {
    p->goal[j] = p->base[j];
    for (size_t e = 0; e < size; e++) {
      const double entry = q->curvature[e * size + j];
      p->goal[j] -= p->spread[j] * entry * p->slopes[e] / p->curvatures[e];
      p->work[j * size + e] = sqrt(p->curvatures[e]) * entry / p->spread[j];
    }
    for (size_t i = 0; i <= j; i++)
      p->metric[j * size + i] =
          q->machine->kernels->dot(p->work + i * size, p->work + j * size, size);
  }
  return cholesky(q->machine->kernels, p->metric, 1, size, p->metric);
}

static int find_candidates(leaper *p, const lattice *own) {
  const size_t size = p->variables.count;
  if (!p->fit.machine)
    regression_open(&p->fit, &own->search->domain.machine, size, (size_t)p->wanted);
  if (!regression_fit(&p->fit, p->points, p->values, (size_t)p->count)) return 0;
  if (!convexify(p) || !find_goal(p)) return 0;
  for (size_t k = 0; k < size; k++) {
    p->lower[k] = allowed_value(own, p->variables.index[k], -INFINITY);
    p->upper[k] = allowed_value(own, p->variables.index[k], INFINITY);
  }
  const rounding_problem near = {size,    size - own->whole->count, p->metric, p->goal, p->lower,
                                 p->upper};
  double distances[CANDIDATES];
  return (int)closest_points(&near, CANDIDATES, p->candidates, distances, p->x);
}

static void propose(leaper *p, lattice *own) {
  const shortlist *l = &own->list;
  if (p->phase == FITTING) {
    p->candidate_count = find_candidates(p, own);
  } else if (p->phase == TRYING) {
    offer_values(own, &p->variables, p->candidates + (size_t)p->tried * p->variables.count);
  } else {
    int draws = p->draws;
    for (; draws < DRAWS_EACH * p->wanted && p->count + l->count < p->wanted; draws++) {
      if (shortlist_is_full(l, l->room)) break;
      draw(p, own);
    }
    p->draws_after_batch = draws;
  }
}

static void keep_points(leaper *p, const lattice *own) {
  const shortlist *l = &own->list;
  const variable_list *v = &p->variables;
  for (int k = 0; k < l->count && p->count < p->wanted; k++) {
    if (!isfinite(l->values[k])) continue;
    double *point = p->points + (size_t)p->count * v->count;
    for (size_t j = 0; j < v->count; j++)
      point[j] = (shortlist_point(l, k)[v->index[j]] - p->base[j]) / p->spread[j];
    p->values[p->count++] = l->values[k];
  }
  p->draws = p->draws_after_batch;
  if (p->count == p->wanted || p->draws == DRAWS_EACH * p->wanted) p->phase = FITTING;
}

static int take(leaper *p, lattice *own) {
  adopt_lowest(own);
  if (p->phase == DRAWING) {
    keep_points(p, own);
    return GOING;
  }
  const int tried = p->tried + (p->phase == TRYING);
  if (tried >= p->candidate_count) return DONE;
  p->tried = tried;
  p->phase = TRYING;
  return GOING;
}

DEFINE_STAGE(leap, STAGE_LATTICE_MODEL, leaper, open_fields, begin, propose, take, go_on_at_once);
