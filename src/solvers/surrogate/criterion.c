#include "solvers/surrogate/criterion.h"

#include "host/host.h"

/* The process is too sure of itself among kinks and on plateaus, and greedy steps then leave it no
   points to learn from. So its standard deviations are widened: up to the first factor, by a power
   of the points' share of so many for each variable. */
#define EXPLORATION 3.2
#define GROWTH_POWER 0.6
#define FULL_AT_EACH 9.0
/* The penalty is this power of the squared distance in radii. */
#define EDGE_POWER 1.45
/* The chance of success is a half at this share of the way from a hazard to the nearest good point,
   and its odds go as this power of the squared distance. */
#define CLEARANCE 0.9
#define SHARPNESS 3
/* Below this many standard deviations, the improvement goes by its asymptotic series. */
#define FAR_TAIL 6
#define ROOT_TWO_PI 2.5066282746310002

void criterion_open(criterion *c, surrogate_model *m) {
  c->model = m;
  c->hazards = host_memory(MOST_HAZARDS * m->space.n, sizeof(double));
  c->clearances = host_memory(MOST_HAZARDS, sizeof(double));
}

/* `v` may be NULL. */
static double squared_apart(const double *u, const double *v, size_t n) {
  double sum = 0;
  for (size_t k = 0; k < n; k++) sum += pow(u[k] - (v ? v[k] : 0), 2);
  return sum;
}

static void place_hazard(const criterion *c, int j) {
  const surrogate_model *m = c->model;
  const gaussian_process *p = &m->process;
  double *z = c->hazards + (size_t)j * p->n;
  space_move(&m->space, centre_of(m), archive_point(m->search, m->hazards[j]), m->move);
  process_coordinates(p, m->move, z);
  double nearest = squared_apart(z, NULL, p->n);
  for (size_t i = 0; i < p->count; i++)
    nearest = fmin(nearest, squared_apart(z, p->by_point + p->width * i, p->n));
  c->clearances[j] = CLEARANCE * CLEARANCE * nearest;
}

void criterion_begin(criterion *c) {
  const surrogate_model *m = c->model;
  const double share = m->search->archive.count / (FULL_AT_EACH * (double)(m->space.n + 1));
  c->radius = m->radius / m->process.reach;
  c->threshold = 0;
  c->exploration = EXPLORATION * pow(fmin(share, 1), GROWTH_POWER);
  for (int j = 0; j < m->hazard_count; j++) place_hazard(c, j);
}

/* Also writes its slopes in the mean and the variance (Ament and others, 2023). */
static double log_improvement(const criterion *c, prediction at, prediction *slopes) {
  const double deviation = c->exploration * sqrt(at.variance);
  const double t = (c->threshold - at.mean) / deviation;
  /* The normal density and distribution function, over the improvement in deviations. */
  double logarithm, density, chance;
  if (t < -FAR_TAIL) {
    density = t * t + 3;
    chance = (1 - density) / t;
    logarithm = -t * t / 2 - log(ROOT_TWO_PI * density);
  } else {
    const double height = exp(-t * t / 2) / ROOT_TWO_PI, below = erfc(-t / sqrt(2)) / 2;
    const double expected = height + t * below;
    density = height / expected;
    chance = below / expected;
    logarithm = log(expected);
  }
  *slopes = (prediction){-chance / deviation, density / (2 * at.variance)};
  return logarithm + log(deviation);
}

/* These two subtract their own gradients from any that is given. */
static double hazard_penalty(const criterion *c, const double *z, double *gradient) {
  const size_t n = c->model->space.n;
  double sum = 0;
  for (int j = 0; j < c->model->hazard_count; j++) {
    const double *hazard = c->hazards + (size_t)j * n;
    const double apart = squared_apart(z, hazard, n),
                 odds = pow(c->clearances[j] / apart, SHARPNESS);
    sum += log1p(odds);
    for (size_t k = 0; gradient && k < n; k++)
      gradient[k] += 2 * SHARPNESS / (1 + 1 / odds) * (z[k] - hazard[k]) / apart;
  }
  return sum;
}

static double edge_penalty(const criterion *c, const double *z, double *gradient) {
  const size_t n = c->model->space.n;
  const double squared = squared_apart(z, NULL, n);
  const double penalty = pow(squared / (c->radius * c->radius), EDGE_POWER);
  for (size_t k = 0; gradient && k < n; k++)
    gradient[k] -= 2 * EDGE_POWER * penalty * z[k] / squared;
  return penalty;
}

double criterion_score(const criterion *c, const double *z, const double *levels,
                       double *gradient) {
  gaussian_process *p = &c->model->process;
  prediction slopes;
  double score = log_improvement(c, process_predict(p, z, levels), &slopes);
  if (gradient) process_gradient(p, slopes, gradient);
  score -= edge_penalty(c, z, gradient);
  score -= hazard_penalty(c, z, gradient);
  for (size_t k = 0; gradient && k < p->n; k++)
    if (p->is_unordered[k]) gradient[k] = 0;
  return isnan(score) ? -INFINITY : score;
}

double expected_gain(const criterion *c, const double *z, const double *levels) {
  gaussian_process *p = &c->model->process;
  prediction slopes;
  return warp_slope(&c->model->warp, p) *
         exp(log_improvement(c, process_predict(p, z, levels), &slopes));
}

void criterion_believe(criterion *c, const double *z, const double *levels) {
  gaussian_process *p = &c->model->process;
  c->threshold = fmin(c->threshold, process_predict(p, z, levels).mean);
  c->model->is_built = 0;
  process_believe(p);
}
