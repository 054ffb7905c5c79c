/* A local search at work: it takes the search's request, runs one solver after another as the
   policy says, and ends with a search_status. The result is then in the search: its best point and
   iterate, the lowest value, the scales and the multipliers. */
#ifndef ZOSUB_LOCAL_H
#define ZOSUB_LOCAL_H

#include "search/stage.h"

/* The solvers. Their `current` is NONE unless a search is under way. */
typedef stage_runner local_search;

/* In their order, and then NULL. */
extern const char *const solver_names[];

/* Whether a cold start does. With whole numbers the search then ends with the surrogate. */
int opens_by_surrogate(const search *s);

void local_open(local_search *l, search *s);
/* These return GOING or the status. */
int local_begin(local_search *l, opening how);
int local_take(local_search *l);

#endif
