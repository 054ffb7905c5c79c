/* Everything that R reaches by .Call. */
#ifndef ZOSUB_ENTRY_H
#define ZOSUB_ENTRY_H

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

/* Runs until a stop, and leaves the state as `fields` in the environment `outbox`, even after an
   error. With no `spec` it takes `told` as the next values and runs until it needs more. */
SEXP zosub_advance(SEXP saved, SEXP setup, SEXP spec, SEXP hook_list, SEXP told, SEXP outbox);
/* The next `count` points that a paused run wants evaluated. */
SEXP zosub_points(SEXP saved, SEXP setup, SEXP count);
/* By id, from 0. */
SEXP zosub_stage_names(void);
/* The objective at each column of `points`, in calls that are numbered from `first_call`. */
SEXP zosub_values(SEXP points, SEXP setup, SEXP spec, SEXP first_call);
SEXP zosub_work(SEXP task, SEXP setup, SEXP spec, SEXP tally);
/* The points of a task, as columns. */
SEXP zosub_task_points(SEXP task, SEXP setup);
/* A list of the repaired `par`, and whether it `is_feasible`. */
SEXP zosub_repair(SEXP par, SEXP setup, SEXP values);
SEXP zosub_pointer_is_live(SEXP pointer);
SEXP zosub_checksum(SEXP value);
/* A column of a record, `value` or `par`, with the calls in a list of pages after its own. */
SEXP zosub_longer_column(SEXP column, SEXP pages, SEXP variables, SEXP defers);
SEXP zosub_column_checksum(SEXP column);
void register_record_class(DllInfo *dll);
SEXP zosub_kernels(void);
SEXP zosub_normals(SEXP count, SEXP setup);
/* One `part` of numerics/ by itself, for the tests. */
SEXP zosub_numerics(SEXP given);
SEXP zosub_join_bytes(SEXP pieces);
SEXP zosub_parse_libsvm(SEXP bytes, SEXP options);
/* `block(k)` gives the k-th of `shape$blocks` runs of lines, whose indices count from
   `shape$origin` across `shape$width`. Each is asked for twice, so that only one need be in
   memory. */
SEXP zosub_transpose(SEXP block, SEXP shape);

#endif
