/* One solver by itself, with no policy and no test of where it ends. The tests drive them so. */
#include "host/host.h"
#include "outer/auto.h"
#include "policy/local.h"

#include <limits.h>

typedef struct {
  local_search solvers;
  int ending;
} lone;

static void *alone_open(run *r) {
  lone *l = host_memory(1, sizeof *l);
  local_open(&l->solvers, &r->search);
  store_int(r->search.lasting, "alone.ending", &l->ending, GOING, GOING, INT_MAX);
  return l;
}

static void alone_begin(void *self, run *r) {
  lone *l = self;
  r->search.request.spans_box = 1;
  l->ending = stages_begin(&l->solvers, r->search.settings.lone_solver, AFRESH);
  if (l->ending != GOING) r->verdict = STOP_STALLED;
}

static void alone_propose(void *self, run *r) {
  (void)r;
  stages_propose(&((lone *)self)->solvers);
}

static void alone_take(void *self, run *r) {
  lone *l = self;
  l->ending = stages_take(&l->solvers);
  if (l->ending != GOING) r->verdict = STOP_STALLED;
}

const method method_alone = {alone_open, alone_begin, alone_propose, alone_take, NULL, NULL};
