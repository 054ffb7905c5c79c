/* The kernels and the fast sampler, for choosing among them and for testing them. */
#include "boundary/entry.h"
#include "boundary/saved_state.h"
#include "boundary/values.h"
#include "core/generator.h"
#include "host/host.h"

SEXP zosub_kernels(void) {
  int count = 0;
  while (kernels_available(count)) count++;
  SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
  for (int k = 0; k < count; k++) SET_STRING_ELT(names, k, Rf_mkChar(kernels_available(k)->name));
  UNPROTECT(1);
  return names;
}

SEXP zosub_normals(SEXP count, SEXP setup) {
  const machine m = list_machine(setup);
  generator g;
  generator_open(&g, store_open(setup, PROTECT(new_keeper())), &m, 1);
  SEXP out = PROTECT(Rf_allocVector(REALSXP, Rf_asInteger(count)));
  host_expect_use(REAL(out), (size_t)XLENGTH(out) * sizeof(double));
  generator_normals(&g, REAL(out), (size_t)XLENGTH(out));
  UNPROTECT(2);
  return out;
}
