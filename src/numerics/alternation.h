/* When implicit filtering takes a turn from BFGS. It helps greatly on some objectives and not at
   all on others, so the two compete for the evaluations. */
#ifndef ZOSUB_ALTERNATION_H
#define ZOSUB_ALTERNATION_H

#include "numerics/search.h"

/* BFGS steps before the first turn. */
#define FIRST_WAIT 2

void alternation_open(alternation *w, run *r);
void alternation_reset(search *s);
/* Notes a BFGS step that has lowered the descent's lowest value by `gain`. It was `blind` if most
   of its slopes were zero. */
void alternation_note_bfgs(search *s, double gain, int blind);
int filtering_is_due(const search *s);

#endif
