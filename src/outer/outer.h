/* What the outer methods share. Each is a stage whose context is this. It asks for values of its
   own, or ends with CALLS_SEARCH and is resumed once that search has ended. */
#ifndef ZOSUB_OUTER_H
#define ZOSUB_OUTER_H

#include "driver/run.h"
#include "outer/certify/certify.h"

/* How an outer method begins: on a new run, or on one that it takes up at its best point. */
enum { NEW_RUN, TAKEN_UP };

enum { CALLS_SEARCH = 1, FINISHED };

typedef struct {
  run *run;
  search *search;
  certifier *certifier;
  /* Of the search that is called for. The rest of what is asked is in the search's request. */
  opening opening;
  effort effort;
  /* On the best of the points that have been tested. */
  ruling ruling;
} outer;

static inline int call_search(outer *o, opening how, effort how_far) {
  o->opening = how;
  o->effort = how_far;
  return CALLS_SEARCH;
}

/* The next of the user's further starts, or NULL. */
static inline const double *next_start(const outer *o) {
  const settings *set = &o->search->settings;
  if (o->run->starts_taken == set->start_count) return NULL;
  return set->starts + (size_t)o->run->starts_taken * o->search->domain.n;
}

#endif
