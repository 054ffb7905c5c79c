# In the order of run_status in src/driver/status.h.
stop_reasons <- list(
  list(code = 5L, message = "the run is not finished"),
  list(code = 0L, message = "reached the target"),
  list(code = 0L, message = "converged: a fresh descent came back to the same answer"),
  list(code = 0L, message = "every variable is fixed by its bounds"),
  list(code = 1L, message = "stopped at the limit on evaluations (maxeval)"),
  list(code = 1L, message = "stopped at the limit on iterations (maxit)"),
  list(code = 1L, message = "stopped at the limit on time (maxtime)"),
  list(code = 2L, message = "stopped by the callback"),
  list(code = 3L, message = "stalled: no more progress, and no proof of a minimum"),
  list(code = 3L, message = "the objective was constant at every point tried"),
  list(code = 4L, message = "the objective appears to be unbounded"),
  list(code = 4L, message = "the iterates diverged; try a smaller `step`"),
  list(code = 3L, message = "stopped on a flat step, and no wider search found a lower one"),
  list(
    code = 3L, names_variable = TRUE,
    message = "has run off to a plateau, where the objective ignores it; this is no proven minimum"
  ),
  list(code = 0L, message = "converged: every residual is zero, to rounding"),
  list(code = 6L, message = "no feasible point was found; the least infeasible one breaks"),
  list(code = 0L, message = "converged: no neighbour in whole numbers is lower"),
  list(code = 0L, message = "every feasible point has been tried"),
  list(
    code = 3L,
    message = "values repeat here, but some elsewhere were random; this is no proven minimum"
  ),
  list(code = 3L, message = "stopped after too many calls without a gain (patience)")
)

loose_note <- "the parameters are not unique: the data do not fix them, and others are as good"

# Values are held as for a minimisation, and are infinite before the first.
user_value <- function(value, setup) replace(value, is.infinite(value), NA) * value_sign(setup)

point_fields <- function(state) {
  list(
    par = shaped(state$fields$gate.best, state$setup),
    value = user_value(state$fields$gate.best_value, state$setup),
    last = shaped(with_whole_numbers(state$fields$run.x, state$setup), state$setup)
  )
}

# The thinned table, with a last row for where the run now stands.
history_table <- function(fields) {
  table <- matrix(fields$history.table[seq_len(5 * fields$history.rows)], ncol = 5, byrow = TRUE)
  now <- unlist(
    fields[c("run.iterations", "gate.evaluations", "run.seconds", "gate.best_value", "run.value")],
    use.names = FALSE
  )
  rbind(table[table[, 1] < now[1], , drop = FALSE], now, deparse.level = 0)
}

# The last row stands for the table's own last, if that has the same iteration, and all since.
history_stages <- function(fields, rows) {
  ids <- fields$history.stages[seq_len(rows)]
  spent <- fields$history.recent
  if (rows <= fields$history.rows && !is.na(ids[rows])) {
    evaluations <- c(0, fields$history.table[5 * seq_len(rows) - 3])
    spent[ids[rows] + 1] <- spent[ids[rows] + 1] + diff(evaluations[rows + 0:1])
  }
  ids[rows] <- if (any(spent > 0)) which.max(spent) - 1L else NA
  stage_names()[ids + 1L]
}

evaluations_by_stage <- function(fields) {
  spent <- as.double(fields$history.spent)
  names <- stage_names()[spent > 0]
  vapply(split(spent[spent > 0], factor(names, unique(names))), sum, 0)
}

# In the order of `account` in src/search/labels.h. With a given step, everything counts.
evaluations_by_method <- function(state) {
  spent <- state$fields$findings.spent[-1]
  if (state$setup$has_step) spent[2] <- state$fields$gate.evaluations
  random <- if (state$setup$method == "rgf") "rgf" else "subspace"
  names(spent) <- c("residual model", random, "quasi-newton", "CMA-ES", "lattice")
  spent[spent > 0]
}

as_count <- function(count) if (count <= .Machine$integer.max) as.integer(count) else count

stop_message <- function(reason, state) {
  if (isTRUE(reason$names_variable)) {
    at <- state$fields$findings.runaway
    return(paste(variable_label(at, variable_names(state$setup)), reason$message))
  }
  if (reason$code == 6) {
    return(paste(reason$message, state$setup$unmet))
  }
  if (reason$code == 1 && !is.null(state$search)) {
    return(paste0(reason$message, ", in the search for a feasible start"))
  }
  if (reason$code == 0 && isTRUE(state$fields$findings.is_loose == 1)) {
    return(paste0(reason$message, "; but ", loose_note))
  }
  searched <- state$setup$global && reason$code %in% 1:3
  paste0(if (searched) "the best point that a global search found; ", reason$message)
}

# A single value is as far from the mean as the noise is large. That is unknown until it is
# measured, and for events, which a few calls mostly miss.
standard_error <- function(state) {
  fields <- state$fields
  if (isTRUE(fields$gate.best_count > 0)) {
    return(fields$gate.best_deviation / sqrt(fields$gate.best_count))
  }
  is_confirmed <- isTRUE(fields$noise.confirmed == fields$gate.best_value)
  is_unmeasured <- fields$noise.scatter == 0 || !isTRUE(fields$noise.is_measured == 1)
  has_drawn <- isTRUE(fields$noise.draws == 1) && is_unmeasured
  has_differed <- isTRUE(fields$noise.has_differed == 1) && fields$noise.scatter == 0
  is_stated <- isTRUE(state$setup$noise > 0)
  is_unknown <- (has_drawn || has_differed) && !is_confirmed
  if (!isTRUE(fields$noise.is_measured == 1) && !state$setup$has_step && is_stated) {
    return(state$setup$noise)
  }
  if (is_unknown || isTRUE(fields$noise.has_events == 1)) NA_real_ else fields$noise.scatter
}

# Whether the run has passed the convergence test.
has_converged <- function(fields) fields$run.status %in% c(2, 14, 16)

new_result <- function(state) {
  # It will never search again.
  if (has_converged(state$fields)) state$fields <- lasting_fields(state$fields)
  fields <- state$fields
  points <- point_fields(state)
  reason <- stop_reasons[[fields$run.status + 1]]
  table <- history_table(fields)
  spent <- evaluations_by_method(state)
  asked_for <- list(
    multipliers = multipliers_of(state, has_converged(fields)), minima = minima_of(state),
    record = state[["record"]]
  )
  structure(class = "zosub", c(list(
    par = points$par,
    value = points$value,
    counts = c("function" = as_count(fields$gate.evaluations), gradient = NA),
    convergence = reason$code,
    message = stop_message(reason, state),
    last = points$last,
    iterations = as_count(fields$run.iterations),
    history = list2DF(list(
      iteration = table[, 1], evaluations = table[, 2], seconds = table[, 3],
      value = user_value(table[, 4], state$setup), stage = history_stages(fields, nrow(table))
    )),
    iterate_values = user_value(table[, 5], state$setup),
    method = if (length(spent) > 0) paste(names(spent), collapse = " + ") else state$setup$method,
    spent = spent,
    noise = fields$findings.noise,
    not_finite = as_count(fields$gate.not_finite),
    violation = fields$gate.best_violation,
    standard_error = standard_error(state)
  ), Filter(Negate(is.null), asked_for), list(state = sealed(state))))
}
