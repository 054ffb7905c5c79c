/* Tries the sizes that uneven slopes suggest, which are in the direction, and then sweeps until
   they stand. Under constraints a sweep would measure those, so the slopes must do. */
#include "probes/sizing.h"
#include "solvers/bundle/state.h"

/* Slopes are also small where variables are near their best already. A move by the sizes then
   raises the value by over so many times what they promise, or fails. */
#define BELIED 300

static void open_fields(int *sweeps, descent *own) {
  store_int(own->search->store, "size_sweeps", sweeps, 0, 0, MOST_SIZINGS);
}

static int begin(int *sweeps, descent *own, int how) {
  (void)how;
  *sweeps = 0;
  own->has_sized = 1;
  if (!own->search->feasibility.constraints) return GOING;
  sizes_accept(own->search, own->direction);
  return DONE;
}

static void propose(const int *sweeps, descent *own) {
  search *s = own->search;
  if (*sweeps > 0) {
    sweep_propose(&own->sweep, s);
    return;
  }
  vector_copy(&s->domain.machine, batch_line(&s->batch), own->direction, s->domain.n);
  batch_add(&s->batch, 0, SIZING_PROBE);
}

static int begin_sweep(int *sweeps, descent *own) {
  ++*sweeps;
  sizing_plan(&own->sweep, own->search);
  return GOING;
}

static int take_trial(int *sweeps, descent *own) {
  search *s = own->search;
  const double rise = s->batch.values[0] - s->value;
  if (rise > BELIED * SIZING_PROBE * own->promised) return DONE;
  sizes_accept(s, own->direction);
  return begin_sweep(sweeps, own);
}

static int take(int *sweeps, descent *own) {
  if (*sweeps == 0) return take_trial(sweeps, own);
  if (!sweep_take(&own->sweep, own->search)) return GOING;
  const int were_out = sizes_are_out(&own->sweep, own->search);
  sizes_from_sweep(&own->sweep, own->search);
  return were_out && *sweeps < MOST_SIZINGS ? begin_sweep(sweeps, own) : DONE;
}

DEFINE_STAGE(size_sweeps, STAGE_BFGS, int, open_fields, begin, propose, take, go_on_at_once);
