/* Runs a local search, and tests where it ends. This is the only code that may say "converged".

   The test: the best point becomes the incumbent, and is perturbed in a random direction, each
   variable by as much as changes the value a little. A search from there, the trial, must come back
   to the incumbent's point and value. If it ends lower, that is the next incumbent. If it ends
   level but elsewhere, it has shown a flat way, which is followed to its ends. If it ends higher,
   it has shown nothing, and another kind of search is tried. Every yardstick is measured at the
   incumbent. */
#ifndef ZOSUB_CERTIFY_H
#define ZOSUB_CERTIFY_H

#include "driver/status.h"
#include "search/stage.h"

/* Whether a search that is at rest on its own evidence is tested. One that is rough never is. */
typedef enum { TO_CERTIFICATE, TO_REST } effort;

typedef struct {
  /* A run_status, which is RUNNING if there was no test; and the rest as in the findings. */
  int reason, runaway, is_loose;
  /* The value that it is on, and by how much another there may differ. */
  double value, leeway;
} ruling;

static inline int is_minimum(int reason) {
  return reason == STOP_CONVERGED || reason == STOP_EXACT || reason == STOP_NO_LOWER_NEIGHBOUR;
}

typedef struct {
  /* How the last local search ended. */
  search_status status;
  ruling ruling;
} certificate;

typedef struct certifier certifier;

certifier *certifier_open(search *s);
/* These two return whether it has ended. The search's request says the rest of what is asked. */
int certify_begin(certifier *c, opening how, effort how_far);
int certify_take(certifier *c);
void certify_propose(certifier *c);
void certify_abandon(certifier *c);
int certify_is_busy(const certifier *c);
/* It holds only until the next batch. */
certificate certify_result(const certifier *c);

#endif
