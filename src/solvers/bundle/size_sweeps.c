/* Sweeps for the variables' sizes, until those stand. */
#include "probes/sizing.h"
#include "solvers/bundle/state.h"

static void open_fields(int *sweeps, descent *own) {
  store_int(own->search->store, "size_sweeps", sweeps, 0, 0, MOST_SIZINGS);
}

static int begin(int *sweeps, descent *own, int how) {
  *sweeps = how + 1;

  sizing_plan(&own->sweep, own->search);
  return GOING;
}

static void propose(const int *sweeps, descent *own) {
  (void)sweeps;
  sweep_propose(&own->sweep, own->search);
}

static int take(int *sweeps, descent *own) {
  if (!sweep_take(&own->sweep, own->search)) return GOING;
  const int were_out = sizes_are_out(&own->sweep, own->search);
  sizes_from_sweep(&own->sweep, own->search);
  return were_out && *sweeps < MOST_SIZINGS ? begin(sweeps, own, *sweeps) : DONE;
}

DEFINE_STAGE(size_sweeps, STAGE_BFGS, int, open_fields, begin, propose, take, go_on_at_once);
