/* Checked reading and plain making of R values. A field of the wrong kind is an error. */
#ifndef ZOSUB_VALUES_H
#define ZOSUB_VALUES_H

#include "kernels/vector.h"

#include <Rinternals.h>

/* An entry point protects one keeper, and whatever it keeps lives as long. */
SEXP new_keeper(void);
SEXP keep(SEXP keeper, SEXP value);

/* NULL when there is no such element. */
SEXP list_element(SEXP list, const char *name);
int list_has(SEXP list, const char *name);
double list_real(SEXP list, const char *name);
int list_int(SEXP list, const char *name, int low, int high);
int list_flag(SEXP list, const char *name);
const char *list_string(SEXP list, const char *name);
/* The position of a string among `choices`, which end with NULL. */
int list_choice(SEXP list, const char *name, const char *const *choices);
const double *list_reals(SEXP list, const char *name, size_t n);
const int *list_ints(SEXP list, const char *name, size_t n);
/* As list_reals(), but a missing element gives NULL. */
const double *list_optional_reals(SEXP list, const char *name, size_t n);

/* From the elements `kernel` and `threads`. */
machine list_machine(SEXP list);

SEXP new_reals(const double *from, size_t n);
SEXP new_ints(const int *from, size_t n);

/* Calls `function` with the protected pairlist `arguments`, all of them plain data. */
SEXP call_function(SEXP function, SEXP arguments);

#endif
