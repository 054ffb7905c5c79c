/* An R function, alone or with the user's own restriction to a subspace. */
#include "boundary/caller.h"
#include "boundary/oracles.h"
#include "boundary/values.h"
#include "host/host.h"

typedef struct {
  caller fn;
  /* Builds the restriction from the base and the basis, and then evaluates it. */
  caller build, restricted;
  double built_serial;
} closure;

static double *closure_point(void *self) { return caller_vector(&((closure *)self)->fn); }

static double closure_value(void *self, double call) {
  return caller_value(&((closure *)self)->fn, call);
}

oracle closure_oracle(const oracle_request *request) {
  closure *c = host_memory(1, sizeof *c);
  caller_open(&c->fn, request->spec, list_element(request->spec, "attributes"), request->domain->n,
              reject_after(request));
  return (oracle){c, closure_point, closure_value, NULL, NULL, NULL};
}

static SEXP basis_matrix(const batch *b) {
  const size_t n = b->domain->n, size = n * (size_t)b->columns;
  SEXP basis = Rf_allocMatrix(REALSXP, (int)n, b->columns);
  double *out = REAL(basis);
  if (!batch_is_sparse(b)) {
    vector_copy(&b->domain->machine, out, b->dense, size);
    return basis;
  }
  vector_fill(out, 0, size);
  for (int k = 0; k < b->columns; k++) batch_move(b, k, 1, out + (size_t)k * n);
  return basis;
}

static void build_restriction(closure *c, const batch *b) {
  SEXP basis = PROTECT(basis_matrix(b));
  Rf_defineVar(Rf_install("basis"), basis, c->build.frame);
  UNPROTECT(1);
  vector_copy(&b->domain->machine, caller_vector(&c->build), b->base, b->domain->n);
  caller_call(&c->build);
  c->restricted.n = (size_t)b->columns;
  c->restricted.vector = NULL;
  c->built_serial = b->serial;
}

static double restricted_along(void *self, const batch *b, int probe, double call) {
  closure *c = self;
  const size_t columns = (size_t)b->columns, direction = (size_t)b->direction[probe];
  if (c->built_serial != b->serial) build_restriction(c, b);
  double *u = caller_vector(&c->restricted);
  for (size_t k = 0; k < columns; k++)
    u[k] = b->scale[probe] *
           (b->basis == BASIS_MIXED ? b->mix[direction * columns + k] : k == direction);
  return caller_value(&c->restricted, call);
}

oracle restricted_oracle(const oracle_request *request) {
  oracle o = closure_oracle(request);
  closure *c = o.self;
  caller_open(&c->build, list_element(request->spec, "build"), c->fn.attributes, request->domain->n,
              INFINITY);
  caller_open(&c->restricted, list_element(request->spec, "restricted"), R_NilValue, 0,
              reject_after(request));
  c->built_serial = NAN;
  o.along = restricted_along;
  return o;
}
