/* CMA-ES on the lattice, for coupled variables that no quadratic fits. Each variable is drawn given
   the rounded values of those before it (Klein, 2000), so that the others make up for a rounding.
   It ends once the whole numbers have settled, and leaves the rest to other searches. */
#include "outer/integer/state.h"

#include "host/host.h"
#include "numerics/gaussian.h"

/* The first spread, as a share of a variable's reach, and the least for a whole number. */
#define FIRST_SPREAD 0.2
#define LEAST_FIRST_SPREAD 0.7
/* However narrow its spread, a whole number is drawn with this much, or it would freeze early. */
#define LEAST_SPREAD 0.5
/* A point that was moved counts as a draw of at most so many times the usual length. */
#define LONGEST_DRAW 1.5
/* Each search that finds nothing doubles the population, up to this multiple. */
#define MOST_GROWTH 8
/* Generations without a record before it ends: so many, and so many calls for each variable. */
#define PATIENCE 10
#define PATIENCE_EACH 20
#define LARGEST_SIGMA 1e18

typedef struct {
  variable_list variables;
  gaussian gaussian;
  /* The mean, and the unit of each variable's spread. */
  double *mean, *scale;
  /* The room for members, how many there are, and how many are priced, before the batch and
     after. */
  int capacity, size, filled, filled_after_batch;
  double *draws, *values;
  /* The member that each listed point is. */
  int *members;
  /* The lowest median, the key of the whole numbers nearest the mean, and the
     generations since there was a record with others. */
  double best_median, leader, idle;
  double *x, *move;
  int *order;
} population;

static void open_fields(population *p, lattice *own) {
  store *st = store_within(own->search->store, "population.");
  p->variables = list_variables(own, LARGEST_FULL_BASIS, WHOLE_FIRST);
  const size_t n = p->variables.count;
  gaussian_open(&p->gaussian, st, &own->search->domain.machine, n, n <= LARGEST_FULL_BASIS);
  p->capacity = usual_population(n) * (n <= LARGEST_FULL_BASIS ? MOST_GROWTH : 1);
  p->mean = store_reals(st, "mean", n);
  p->scale = store_reals(st, "scale", n);
  store_int(st, "size", &p->size, usual_population(n), 2, p->capacity);
  store_int(st, "filled", &p->filled, 0, 0, p->size);
  store_int(st, "filled_after_batch", &p->filled_after_batch, 0, 0, p->size);
  p->draws = store_reals(st, "draws", (size_t)p->capacity * n);
  p->values = store_reals(st, "values", (size_t)p->capacity);
  p->members = store_ints(st, "members", (size_t)own->list.room);
  store_real(st, "best_median", &p->best_median, INFINITY);
  store_real(st, "leader", &p->leader, 0);
  store_real(st, "idle", &p->idle, 0);
  p->x = host_memory(n, sizeof(double));
  p->move = host_memory(n, sizeof(double));
  p->order = host_memory((size_t)p->capacity, sizeof(int));
}

static int begin(population *p, lattice *own, int failures) {
  const variable_list *v = &p->variables;
  for (size_t k = 0; k < v->count; k++) {
    p->mean[k] = own->centre[v->index[k]];
    p->scale[k] = fmax(FIRST_SPREAD * near_reach_of(own, v->index[k]),
                       k < own->whole->count ? LEAST_FIRST_SPREAD : 0);
  }
  gaussian_reset(&p->gaussian, 1);
  p->size = (int)fmin(usual_population(v->count) * pow(2, failures), p->capacity);
  p->filled = p->filled_after_batch = 0;
  p->best_median = INFINITY;
  p->idle = 0;
  return GOING;
}

/* The mean of variable k given the draws before it, and its spread around that. */
static double conditional_mean(const population *p, const double *draw, size_t k, double *spread) {
  const gaussian *g = &p->gaussian;
  const double unit = g->sigma * p->scale[k], *column = g->factor + (g->is_full ? k * g->n : 0);
  *spread = unit * column[k];
  return p->mean[k] + (g->is_full ? unit * g->machine->kernels->dot(column, draw, k) : 0);
}

static void draw_member(const population *p, lattice *own, double *draw) {
  const variable_list *v = &p->variables;
  generator_normals(&own->search->generator, draw, v->count);
  for (size_t k = 0; k < v->count; k++) {
    double spread;
    const double mean = conditional_mean(p, draw, k, &spread);
    const double least = k < own->whole->count ? LEAST_SPREAD : 0;
    p->x[k] = allowed_value(own, v->index[k], mean + fmax(spread, least) * draw[k]);
    draw[k] = (p->x[k] - mean) / spread;
  }
}

static void propose(population *p, lattice *own) {
  const shortlist *l = &own->list;
  int member = p->filled;
  for (; member < p->size && !shortlist_is_full(l, l->room); member++) {
    draw_member(p, own, p->draws + (size_t)member * p->variables.count);
    p->members[l->count] = member;
    offer_values(own, &p->variables, p->x);
  }
  p->filled_after_batch = member;
}

/* The draw that would have given the point as it was priced. */
static void recover_draw(const population *p, const double *x, double *draw) {
  const variable_list *v = &p->variables;
  for (size_t k = 0; k < v->count; k++) {
    double spread;
    const double mean = conditional_mean(p, draw, k, &spread);
    draw[k] = (x[v->index[k]] - mean) / spread;
  }
}

static ranking rank_members(const population *p) {
  const size_t n = p->variables.count;
  int usable = 0;
  order_by_value(p->values, p->size, p->order);
  for (int j = 0; j < p->size; j++) {
    usable += isfinite(p->values[j]) != 0;
    double *draw = p->draws + (size_t)j * n;
    const double excess =
        scaled_distance(draw, NULL, NULL, n) / (LONGEST_DRAW * sqrt((double)n) + 1);
    if (excess > 1) vector_scale(draw, 1 / excess, n);
    if (!(excess > 0 && isfinite(excess))) vector_fill(draw, 1e-9, n);
  }
  return (ranking){p->draws, p->order, p->size, usable};
}

static stage_outcome end_generation(population *p, const lattice *own) {
  const size_t n = p->variables.count;
  const ranking ranks = rank_members(p);
  p->filled = p->filled_after_batch = 0;
  p->idle++;
  if (ranks.usable > 0) {
    if (!gaussian_learn(&p->gaussian, &ranks, p->move)) return DONE;
    for (size_t k = 0; k < n; k++) p->mean[k] += p->scale[k] * p->move[k];
    for (size_t k = 0; k < own->whole->count; k++) p->x[k] = round(p->mean[k]);
    const double median = p->values[p->order[ranks.usable / 2]],
                 leader = memo_key(p->x, own->whole->count);
    if (median < p->best_median && leader != p->leader) p->idle = 0;
    p->best_median = fmin(p->best_median, median);
    p->leader = leader;
  } else {
    p->gaussian.sigma /= 2;
  }
  const int is_spent = p->idle > PATIENCE + PATIENCE_EACH * (double)n / p->size;
  return is_spent || !(p->gaussian.sigma < LARGEST_SIGMA) ? DONE : GOING;
}

static int take(population *p, lattice *own) {
  const shortlist *l = &own->list;
  for (; p->filled < p->filled_after_batch; p->filled++) p->values[p->filled] = INFINITY;
  for (int k = 0; k < l->count; k++) {
    const size_t member = (size_t)clamp(p->members[k], 0, p->size - 1);
    p->values[member] = l->values[k];
    recover_draw(p, shortlist_point(l, k), p->draws + member * p->variables.count);
  }
  adopt_lowest(own);
  return p->filled < p->size ? GOING : end_generation(p, own);
}

DEFINE_STAGE(population_search, STAGE_CMA_ES, population, open_fields, begin, propose, take,
             go_on_at_once);
