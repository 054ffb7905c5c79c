/* The test of a search's end, as certify.h describes it. */
#ifndef ZOSUB_TRIALS_H
#define ZOSUB_TRIALS_H

#include "outer/certify/certify.h"

typedef struct trials trials;

/* It ends with the `opening` of a search that it calls for, whose request it has filled in; or with
   this. */
#define RULED (BY_RANKS + 1)

trials *trials_open(search *s);
/* Goes on from the end of a search, whether or not that was one of its own. */
int trials_judge(trials *t, search_status how);
void trials_propose(const trials *t);
int trials_take(trials *t);
ruling trials_ruling(const trials *t);

#endif
