#include "boundary/caller.h"

#include "boundary/values.h"
#include "host/host.h"

#include <math.h>

void caller_open(caller *c, SEXP spec, SEXP attributes, size_t n, double reject_after) {
  c->frame = list_element(spec, "frame");
  c->call = list_element(spec, "call");
  c->rejecting_call = list_element(spec, "rejecting_call");
  c->reject_after = TYPEOF(c->rejecting_call) == LANGSXP ? reject_after : INFINITY;
  c->as_value = list_element(spec, "as_value");
  c->always_converts = list_has(spec, "always_converts");
  if (TYPEOF(c->frame) != ENVSXP || TYPEOF(c->call) != LANGSXP || TYPEOF(CADR(c->call)) != SYMSXP)
    host_fail("The objective is damaged: it has no function to call.");
  c->argument = CADR(c->call);
  c->attributes = attributes;
  c->n = n;
  c->vector = NULL;
}

static void give_attributes(SEXP vector, SEXP attributes) {
  SEXP names = Rf_getAttrib(attributes, R_NamesSymbol);
  for (R_xlen_t k = 0; k < Rf_xlength(names); k++)
    Rf_setAttrib(vector, Rf_installChar(STRING_ELT(names, k)), VECTOR_ELT(attributes, k));
}

/* The frame's binding keeps the vector alive and is its one reference. Any other means that the
   function has kept it, and then it must never change again. */
double *caller_vector(caller *c) {
  if (!c->vector || Rf_eval(c->argument, c->frame) != c->vector || MAYBE_SHARED(c->vector)) {
    c->vector = PROTECT(Rf_allocVector(REALSXP, (R_xlen_t)c->n));
    host_expect_use(REAL(c->vector), c->n * sizeof(double));
    give_attributes(c->vector, c->attributes);
    Rf_defineVar(c->argument, c->vector, c->frame);
    UNPROTECT(1);
  }
  return REAL(c->vector);
}

/* The argument is forced, or a promise kept by the function would later see another point. */
SEXP caller_call(const caller *c) { return R_forceAndCall(c->call, 1, c->frame); }

double caller_value(const caller *c, double call_number) {
  SEXP result = call_number > c->reject_after ? R_forceAndCall(c->rejecting_call, 1, c->frame)
                                              : caller_call(c);
  if (!c->always_converts && TYPEOF(result) == REALSXP && !Rf_isObject(result) &&
      XLENGTH(result) == 1)
    return REAL_ELT(result, 0);
  PROTECT(result);
  /* In a list, a symbol or a call that came back is not evaluated. */
  SEXP boxed = PROTECT(Rf_allocVector(VECSXP, 1));
  SET_VECTOR_ELT(boxed, 0, result);
  SEXP number = PROTECT(Rf_ScalarReal(call_number));
  SEXP arguments = PROTECT(Rf_list2(boxed, number));
  const double value = Rf_asReal(call_function(c->as_value, arguments));
  UNPROTECT(4);
  return value;
}
