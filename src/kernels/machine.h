/* What a computation runs on: its kernels, its threads, and the time that it may take. */
#ifndef ZOSUB_MACHINE_H
#define ZOSUB_MACHINE_H

#include "kernels/kernels.h"

#include <setjmp.h>

/* The seconds that threads have lately saved, and the time until which they are not to be used. */
typedef struct {
  double saved, alone_until;
} thread_account;

/* While it is set, a poll after the deadline, by host_seconds(), jumps to `exit`. */
typedef struct {
  int is_set;
  double deadline;
  jmp_buf exit;
} alarm_clock;

typedef struct {
  const kernel_table *kernels;
  int threads;
  thread_account *account;
  alarm_clock *alarm;
} machine;

/* Jumps out if the user has interrupted or the time is up. Long work calls it often, but only where
   the state is whole. */
void machine_poll(const machine *m);
/* Infinite if the alarm is not set. */
double machine_seconds_left(const machine *m);

#endif
