#ifndef ZOSUB_SAVED_STATE_H
#define ZOSUB_SAVED_STATE_H

#include "host/store.h"

#include <Rinternals.h>

/* `saved` is never changed. The new vectors are kept alive by `keeper` (see values.h). */
store *store_open(SEXP saved, SEXP keeper);

/* The state as a named list. Its vectors are the live ones, so use it before the run goes on. */
SEXP store_contents(const store *s);

#endif
