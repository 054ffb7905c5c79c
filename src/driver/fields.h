/* The fields of the store that R may use. tools/layers.R holds R/ to this list.

     start                 given by R with a new run, and then dropped
     generator.position    the run's own random stream
     run.x                 the iterate
     run.value             the latest value at or around it
     run.iterations
     run.seconds
     run.status            a run_status
     run.seeks_start       1 until a start that has to be moved has been found
     run.has_spare_start   1 if there is another start to try should this one fail
     run.wanted            how many points are waiting for their values, whatever the budget
     gate.evaluations
     gate.not_finite
     gate.start_value      infinite before the first; values have the sign of a minimisation
     gate.best
     gate.best_value
     gate.best_violation
     gate.best_count       see gate.h
     gate.best_deviation
     gate.gained_at        the count of evaluations at the last gain worth having
     search.calls
     noise.scatter         see search/noise.h
     noise.is_measured
     noise.has_differed
     noise.has_events
     noise.draws
     noise.confirmed
     residuals.length      of a composite objective's vectors, once one is known
     history.rows          see history.h
     history.table
     history.stages
     history.spent
     history.recent
     findings.spent        see findings.h
     findings.noise
     findings.runaway
     findings.is_loose
     findings.steep
     findings.steep_count
     findings.steep_gain
     minima.count          see minima.h
     minima.of_best
     minima.points
     minima.values
     minima.times
     multipliers.values    see search/multipliers.h
     multipliers.binds
     multipliers.point
     multipliers.value
     multipliers.gap
     multipliers.allowance
     sensitivity.matrix    see search/sensitivity.h
     sensitivity.widths
     sensitivity.is_final

   The fields of the driver, and those that a search opens in its `lasting` store, last from one
   format to the next: R/migrate.R must carry any change to them. Those of the solvers and the outer
   methods are dropped from a state in an older format, so a change to them needs only a new format
   number. */
