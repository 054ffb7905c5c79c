#include "search/feasibility.h"

#include "constraints/gradients.h"
#include "host/host.h"

#include <string.h>

/* Gradients cost n calls of the functions, so for repairs alone they are taken again only after
   this many evaluations for each variable. */
#define EVALUATIONS_EACH 0.25
/* The fresh gradients for a repair that is not thorough. */
#define HASTY_GRADIENTS 2
/* The functions may be called so many times for each evaluation, and at first for each variable.
   Any repair may make a few calls. */
#define CALLS_EACH 8
#define FIRST_CALLS_EACH 500
#define LEAST_ALLOWANCE 4

void repaired_probes_open(feasibility *f, store *s, const batch *b, const settings *set) {
  const size_t n = b->domain->n;
  f->slots = (int)fmax(set->width, clamp(PROBE_ROOM / (double)n, 1, b->most_probes));
  store_int(s, "repaired.first", &f->first, 0, 0, b->most_probes);
  store_int(s, "repaired.end", &f->end, 0, f->first,
            (int)fmin(f->first + f->slots, b->most_probes));
  f->violations = store_reals(s, "repaired.violations", (size_t)f->slots);
  f->distances = store_reals(s, "repaired.distances", (size_t)f->slots);
  f->points = batch_of_points(b->domain, store_reals(s, "repaired.points", n * (size_t)f->slots),
                              f->slots, b->most_probes);
  if (b->done < f->first || f->end > b->count)
    host_fail("The saved state is damaged: its repaired probes do not fit.");
}

void feasibility_open(feasibility *f, store *s, const batch *b, const settings *set) {
  const constraints *c = f->constraints;
  const size_t n = b->domain->n;
  if (!c) return;
  repaired_probes_open(f, s, b, set);
  repairer_open(&f->repairer, b->domain, c, set->tolerance);
  f->base = store_reals(s, "feasibility.base", n);
  f->base_values = store_reals(s, "feasibility.base_values", c->nonlinear);
  f->gradients = store_reals(s, "feasibility.gradients", c->nonlinear * n);
  f->broad_gradients = store_reals(s, "feasibility.broad_gradients", c->nonlinear * n);
  store_flag(s, "feasibility.has_broad_gradients", &f->has_broad_gradients);
  store_real(s, "feasibility.calls", &f->calls, 0);
  store_real(s, "feasibility.base_violation", &f->base_violation, 0);
  store_real(s, "feasibility.linearised_at", &f->linearised_at, 0);
  store_flag(s, "feasibility.is_at_base", &f->is_at_base);
  store_int(s, "feasibility.is_due", &f->is_due, 1, 0, 1);
  f->vetted = store_reals(s, "feasibility.vetted", (size_t)b->most_columns);
  f->scratch = host_memory(n, sizeof(double));
  f->unrepaired = host_memory(n, sizeof(double));
}

void feasibility_renew(feasibility *f) {
  f->calls = f->linearised_at = f->is_at_base = 0;
  f->is_due = 1;
}

const batch *probes_as_evaluated(feasibility *f, const batch *b) {
  if (!repairs(f, b)) return b;
  for (int j = f->first; j < f->end; j++) f->points.direction[j] = j - f->first;
  f->points.count = f->end;
  f->points.done = b->done;
  f->points.seeds = b->seeds;
  return &f->points;
}

void feasibility_linearise(feasibility *f, const double *widths, double evaluations) {
  const repairer *repair = &f->repairer;
  const size_t size = f->constraints->nonlinear * repair->domain->n;
  if (size == 0 || (f->is_at_base && !widths)) return;
  find_gradients(repair, f->base, f->base_values, widths, repair->gradients);
  memcpy(f->gradients, repair->gradients, size * sizeof(double));
  f->calls += (double)repair->domain->n;
  f->linearised_at = evaluations;
  f->is_at_base = 1;
  f->is_due = 0;
}

double feasibility_credit(const feasibility *f, double evaluations) {
  return CALLS_EACH * evaluations + FIRST_CALLS_EACH * (double)f->repairer.domain->n - f->calls;
}

typedef struct {
  feasibility *feasibility;
  double evaluations;
} occasion;

/* Those at the iterate, and then the broad ones. */
static const double *known_gradients(void *self, int set) {
  const occasion *now = self;
  feasibility *f = now->feasibility;
  const double cost = 2 * (double)f->repairer.domain->n;
  if (set == 0 && f->is_due) feasibility_linearise(f, NULL, now->evaluations);
  if (set == 0) return f->gradients;
  if (!f->has_broad_gradients && can_afford(&f->repairer, cost)) {
    find_broad_gradients(&f->repairer, f->base, f->base_values, f->broad_gradients);
    f->has_broad_gradients = 1;
    f->calls += cost;
  }
  return f->broad_gradients;
}

/* Calls are counted only once their work is kept, so an interrupt changes no count. */
static int repair(feasibility *f, double *x, double evaluations, double allowance) {
  occasion now = {f, evaluations};
  const repair_plan plan = {allowance, 2, f->repairer.most_gradients, known_gradients, &now};
  const int is_feasible = repair_point(&f->repairer, x, &plan);
  f->calls += f->repairer.calls;
  return is_feasible;
}

int is_base(const feasibility *f, const double *x) {
  return memcmp(x, f->base, f->repairer.domain->n * sizeof(double)) == 0;
}

/* The repairer has the values at x. */
static void adopt(feasibility *f, const double *x, double evaluations) {
  const size_t n = f->repairer.domain->n;
  memcpy(f->base, x, n * sizeof(double));
  memcpy(f->base_values, f->repairer.values, f->constraints->nonlinear * sizeof(double));
  f->base_violation = violation_of(&f->repairer, x);
  f->is_at_base = f->has_broad_gradients = 0;
  f->is_due |= evaluations - f->linearised_at >= EVALUATIONS_EACH * (double)n;
}

void feasibility_accept(feasibility *f, const double *x, double evaluations) {
  const constraints *c = f->constraints;
  if (c->nonlinear > 0) c->evaluate(c->self, x, f->repairer.values);
  adopt(f, x, evaluations);
}

int feasibility_follow(feasibility *f, double *x, double evaluations) {
  const size_t n = f->repairer.domain->n;
  if (is_base(f, x)) return 1;
  memcpy(f->scratch, x, n * sizeof(double));
  if (!repair(f, f->scratch, evaluations, INFINITY)) return 0;
  memcpy(x, f->scratch, n * sizeof(double));
  adopt(f, x, evaluations);
  return 1;
}

int feasibility_vet(feasibility *f, const batch *b, int column, int is_thorough,
                    double evaluations) {
  repairer *r = &f->repairer;
  const int most_gradients =
      is_thorough || r->most_gradients < HASTY_GRADIENTS ? r->most_gradients : HASTY_GRADIENTS;
  double *x = b->dense + (size_t)column * b->domain->n;
  if (f->is_due) feasibility_linearise(f, NULL, evaluations);
  domain_pin(b->domain, x);
  occasion now = {f, evaluations};
  const int is_feasible =
      repair_point(r, x, &(repair_plan){INFINITY, 1, most_gradients, known_gradients, &now});
  domain_pin(b->domain, b->base);
  f->vetted[column] = is_feasible ? violation_of(&f->repairer, x) : NAN;
  return is_feasible;
}

void feasibility_prepare(feasibility *f, const batch *b, int most, double evaluations) {
  const domain *d = b->domain;
  if (b->done >= f->end) f->first = f->end = b->done;
  while (f->end < b->count && f->end - f->first < most && f->end - f->first < f->slots) {
    const int slot = f->end - f->first;
    double *point = f->points.dense + (size_t)slot * d->n;
    const double allowance = fmax(feasibility_credit(f, evaluations + f->end), LEAST_ALLOWANCE);
    machine_poll(&d->machine);
    batch_point(b, f->end, f->unrepaired);
    memcpy(point, f->unrepaired, d->n * sizeof(double));
    f->violations[slot] = is_base(f, point) ? f->base_violation
                          : repair(f, point, evaluations, allowance)
                              ? violation_of(&f->repairer, point)
                              : NAN;
    if (isnan(f->violations[slot])) memcpy(point, f->unrepaired, d->n * sizeof(double));
    f->distances[slot] = scaled_distance(point, f->unrepaired, d->unit, d->n);
    f->end++;
  }
}
