/* One run, and the contract between the driver and a method. */
#ifndef ZOSUB_RUN_H
#define ZOSUB_RUN_H

#include "core/oracle.h"
#include "driver/history.h"
#include "driver/minima.h"
#include "driver/stop.h"

typedef struct run run;

/* How the search for a start has ended, if the one given breaks a bound or a constraint. */
typedef struct {
  /* Whether the time ran out first; whether there is no feasible point; and whether another start
     can be had if the objective is not finite at this one. */
  int is_late, is_infeasible, has_spare;
  /* How many of the further starts it has used up. */
  int starts_taken;
  double violation;
} start_report;

/* The user's R functions. Each may jump out, and is called again when the run resumes. */
typedef struct {
  void *self;
  /* Replaces x, and returns whether the map has shown that it is not a projection. */
  int (*prox)(void *self, double *x, double step, double iteration);
  /* Writes a start, which is another one for each value so far that was not finite. */
  start_report (*find_start)(void *self, const run *r, double *x);
  /* Raises the error for a start with this value. */
  void (*refuse_start)(void *self, const run *r, double value);
  /* Optional; raises an error if the objective no longer works at the best point. */
  void (*check_objective)(void *self, const run *r);
  /* Optional; returns whether to stop. */
  int (*callback)(void *self, const run *r);
  /* Optional; called a few times a second while the state is whole. */
  void (*tick)(void *self, const run *r);
  /* Optional; keeps a value as the objective gave it, and returns where to write its point. */
  double *(*record)(void *self, double value);
  /* For a composite objective: the vector behind value k of those last found, and word that it is
     that of the best point. These two do not jump out. */
  vector_view (*residuals)(void *self, int k);
  void (*keep_residuals)(void *self, int k);
} hooks;

/* A method never calls the objective. */
typedef struct {
  void *(*open)(run *r);
  /* Optional; called once the start has its value. It must not jump out. */
  void (*begin)(void *self, run *r);
  /* Describes the next batch around the iterate. It may be interrupted and called again, so it
     changes nothing but the batch and the generator, unless a second call would do just the
     same. */
  void (*propose)(void *self, run *r);
  /* Reads the batch's values and moves on. It must not jump out. */
  void (*take)(void *self, run *r);
  /* Optional; makes its state whole when the run pauses. */
  void (*pause)(void *self);
  /* Optional; whether it takes the user's known values on trust, and sees to it that none ends as
     the answer without a call. Otherwise the lowest is only a start. */
  int (*trusts_known)(const search *s);
} method;

struct run {
  search search;
  hooks hooks;
  gate gate;
  history history;
  minima minima;
  const method *method;
  void *method_state;

  double seconds;
  int phase, callback_stopped;
  /* How many of the further starts have been taken. */
  int starts_taken;
  /* Set by a method that will go no further. */
  int verdict;
  int status, wanted;
  /* Whether a start is yet to be found; and the rest as in its report. */
  int seeks_start, has_spare_start, is_infeasible;
  /* Whether the start has been moved to the lowest known point. */
  int is_at_known;
  /* Whether the run was saved with values, and has had none since. */
  int is_just_resumed;

  /* The seconds after which `maxtime` cut the work in hand short, or 0; and whether it may. */
  double cut_after;
  int keeps_time;

  double clock_origin, last_poll, last_tick;
  double *scratch;
};

/* The hooks, the method and what search_open() needs must be in place. `start` is NULL for a saved
   run. */
void run_open(run *r, const double *start);
/* Only so much of it as gives a domain the bounds that it had, around the iterate x. */
void run_open_pins(domain *d, store *s, const double *x);
/* Goes on until the run stops or, with no oracle, until it needs values. With one, it also
   returns while RUNNING if its store is wasteful, and should then be opened again. */
void run_advance(run *r, const oracle *o);
/* The same for a whole sitting, in which `maxtime` also ends work between two evaluations. */
void run_sit(run *r, const oracle *o);
/* How many probes of the batch may be evaluated now. */
int run_allowance(const run *r);
/* Takes the value of the next probe, which is value k of those last found. */
void run_admit(run *r, int k, double value);
/* Makes the state whole, after a return or a jump out of run_advance(). */
void run_pause(run *r);

#endif
