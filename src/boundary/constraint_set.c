#include "boundary/constraint_set.h"

#include "boundary/entry.h"
#include "boundary/oracles.h"
#include "boundary/values.h"
#include "constraints/normals.h"
#include "host/host.h"

#include <limits.h>
#include <string.h>

/* Far from the feasible set, Newton's method may need many gradients. */
#define GRADIENTS_AT_START 30

typedef struct {
  SEXP function;
  size_t n, count;
} evaluator;

static void evaluate(void *self, const double *x, double *levels) {
  const evaluator *e = self;
  SEXP arguments = PROTECT(Rf_list1(new_reals(x, e->n)));
  SEXP reply = call_function(e->function, arguments);
  if (TYPEOF(reply) != REALSXP || (size_t)XLENGTH(reply) != e->count)
    host_fail("`constraints` do not fit the saved state.");
  memcpy(levels, REAL_RO(reply), e->count * sizeof(double));
  UNPROTECT(1);
}

static void read_linear_rows(constraints *c, SEXP set, size_t n) {
  c->start = list_ints(set, "start", c->linear + 1);
  int sound = c->start[0] == 0;
  for (size_t i = 0; i < c->linear; i++) sound &= c->start[i] <= c->start[i + 1];
  const size_t entries = sound ? (size_t)c->start[c->linear] : 0;
  c->column = list_ints(set, "column", entries);
  c->value = list_reals(set, "value", entries);
  for (size_t k = 0; k < entries; k++) sound &= c->column[k] >= 0 && (size_t)c->column[k] < n;
  if (!sound) host_fail("The saved state is damaged: a constraint is outside the problem.");
}

const constraints *read_constraints(SEXP set, SEXP levels, size_t n) {
  if (Rf_isNull(set)) return NULL;
  constraints *c = host_memory(1, sizeof *c);
  evaluator *e = c->self = host_memory(1, sizeof *e);
  c->linear = (size_t)list_int(set, "linear", 0, INT_MAX - 1);
  c->nonlinear = (size_t)list_int(set, "nonlinear", 0, INT_MAX);
  read_linear_rows(c, set, n);
  c->lower = list_reals(set, "lower", constraint_count(c));
  c->upper = list_reals(set, "upper", constraint_count(c));
  c->sizes = list_reals(set, "sizes", n);
  c->evaluate = evaluate;
  *e = (evaluator){levels, n, c->nonlinear};
  return c;
}

static repair_outcome repair_start(repairer *f, double *x) {
  repair_outcome outcome = repair_linear(f, x, INFINITY);
  if (outcome != UNFINISHED) return outcome;
  double *normals = host_memory(f->constraints->nonlinear * f->domain->n, sizeof(double));
  find_normals(f, x, f->levels, NULL, normals);
  outcome = repair_by_normals(f, x, normals, 0);
  return outcome == UNFINISHED ? repair_afresh(f, x, GRADIENTS_AT_START) : outcome;
}

SEXP zosub_repair(SEXP par, SEXP setup, SEXP levels) {
  const domain d = read_domain(setup);
  const constraints *c = read_constraints(list_element(setup, "constraints"), levels, d.n);
  if (!c || TYPEOF(par) != REALSXP || (size_t)XLENGTH(par) != d.n)
    host_fail("`par` does not fit the constraints.");
  repairer f;
  domain_pin(&d, REAL_RO(par));
  repairer_open(&f, &d, c, list_real(setup, "tolerance"));
  SEXP reply = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"par", "is_feasible", ""}));
  double *x = REAL(SET_VECTOR_ELT(reply, 0, new_reals(REAL_RO(par), d.n)));
  SET_VECTOR_ELT(reply, 1, Rf_ScalarLogical(repair_start(&f, x) == FEASIBLE));
  UNPROTECT(1);
  return reply;
}
