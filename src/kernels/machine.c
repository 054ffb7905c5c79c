#include "kernels/machine.h"

#include "host/host.h"

#include <math.h>

double machine_seconds_left(const machine *m) {
  return m->alarm->is_set ? m->alarm->deadline - host_seconds() : INFINITY;
}

void machine_poll(const machine *m) {
  host_poll();
  if (machine_seconds_left(m) <= 0) longjmp(m->alarm->exit, 1);
}
