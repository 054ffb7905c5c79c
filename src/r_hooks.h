#ifndef ZOSUB_R_HOOKS_H
#define ZOSUB_R_HOOKS_H

#include "run.h"

#include <Rinternals.h>

/* From the list that R/hooks.R prepares, whose functions check what the user's own return. */
hooks read_hooks(SEXP list, size_t n);

#endif
