/* A C function of R's own `optimfn` type. */
#include "boundary/entry.h"
#include "boundary/oracles.h"
#include "boundary/values.h"
#include "host/host.h"

#include <R_ext/Applic.h>

typedef struct {
  optimfn *function;
  void *data;
  int n;
  double *point, value, reject_after;
  /* The R function that passes on an error which is not to be rejected. */
  SEXP screen;
} compiled;

static double *compiled_point(void *self) { return ((compiled *)self)->point; }

static SEXP evaluate(void *self) {
  compiled *c = self;
  c->value = c->function(c->n, c->point, c->data);
  return R_NilValue;
}

static SEXP reject(SEXP condition, void *self) {
  compiled *c = self;
  c->value = NAN;
  call_function(c->screen, PROTECT(Rf_list1(condition)));
  UNPROTECT(1);
  return condition;
}

/* What the function takes by R_alloc() is freed, as it would be after a .Call. */
static double compiled_value(void *self, double call) {
  const compiled *c = self;
  const void *taken = vmaxget();
  if (call > c->reject_after)
    R_tryCatchError(evaluate, self, reject, self);
  else
    evaluate(self);
  vmaxset(taken);
  return c->value;
}

static void *data_pointer(SEXP data) {
  switch (TYPEOF(data)) {
  case REALSXP:
    return REAL(data);
  case INTSXP:
    return INTEGER(data);
  case LGLSXP:
    return LOGICAL(data);
  case CPLXSXP:
    return COMPLEX(data);
  case RAWSXP:
    return RAW(data);
  case EXTPTRSXP:
    return R_ExternalPtrAddr(data);
  default:
    return NULL;
  }
}

/* Every data.table holds a pointer to R's NULL, and is none the worse for losing it. */
SEXP zosub_pointer_is_live(SEXP pointer) {
  const void *address = TYPEOF(pointer) == EXTPTRSXP ? R_ExternalPtrAddr(pointer) : NULL;
  return Rf_ScalarLogical(address && address != R_NilValue);
}

oracle compiled_oracle(const oracle_request *request) {
  SEXP address = list_element(request->spec, "address");
  if (TYPEOF(address) != EXTPTRSXP || !R_ExternalPtrAddr(address))
    host_fail("The compiled objective's `symbol` points nowhere.");
  compiled *c = host_memory(1, sizeof *c);
  /* By way of the one function type that converts to any other without a warning. */
  c->function = (optimfn *)(void (*)(void))R_ExternalPtrAddrFn(address);
  c->data = data_pointer(list_element(request->spec, "data"));
  c->reject_after = reject_after(request);
  c->screen = list_element(request->spec, "screen");
  c->n = (int)request->domain->n;
  c->point = host_memory(request->domain->n, sizeof(double));
  return (oracle){c, compiled_point, compiled_value, NULL, NULL, NULL};
}
