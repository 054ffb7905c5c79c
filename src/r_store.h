#ifndef ZOSUB_R_STORE_H
#define ZOSUB_R_STORE_H

#include "store.h"

#include <Rinternals.h>

/* `saved` is never changed. The new vectors are kept alive by `keeper` (see r_values.h). */
store *store_open(SEXP saved, SEXP keeper);

/* The state as a named list. Its vectors are the live ones, so use it before the run goes on. */
SEXP store_contents(const store *s);

#endif
