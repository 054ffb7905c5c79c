# A run that is resumed with another objective must not pass its old values off as that one's. Calls
# are dear and may be watched, so `fn` is tried at the best point only where its signature leaves a
# doubt that matters.

# The calls for that, if they differ; and the multiple of their spread that is no chance.
comparison_calls <- 5
beyond_chance <- 10

is_known_random <- function(state) {
  !is.null(state$fn_seed) || has_common_seeds(state) || state$fields$noise.scatter > 0
}

# Whether the best value is the objective's: TRUE, FALSE, or NA if noise hides that.
still_holds <- function(state, value_now) {
  fields <- state$fields
  best <- fields$gate.best_value
  # A model's values along a subspace round differently.
  rounding <- 1e-10 * abs(best) + 64 * .Machine$double.eps * abs(fields$gate.start_value)
  values <- numeric()
  for (call in seq_len(comparison_calls)) {
    value <- value_now() * value_sign(state$setup)
    if (!is.finite(value)) next
    if (abs(value - best) <= rounding) {
      return(TRUE)
    }
    if (value %in% values && !is_known_random(state)) {
      return(FALSE)
    }
    values <- c(values, value)
  }
  if (length(values) == 0) no_longer_works("`fn`", "it is not finite.")
  spread <- max(diff(range(values)), fields$noise.scatter)
  if (spread > 0 && min(abs(values - best)) > beyond_chance * spread) FALSE else NA
}

best_value_holds <- function(state, objective, cluster) {
  restore <- seed_restorer()
  on.exit(restore())
  setup <- oracle_setup(state)
  with_oracle(objective, setup, cluster, new_ledger(), function(spec) {
    call <- max(state$fields$gate.evaluations, setup$start_call) + 1
    still_holds(state, function() oracle_values(spec, setup, state$fields$gate.best, call))
  })
}

# Other data for the same code are looked into at once, and other arguments must be shown harmless.
has_other_data <- function(state, change, objective, cluster) {
  if (!change %in% c("arguments", "data") || !is.finite(state$fields$gate.best_value)) {
    return(FALSE)
  }
  holds <- best_value_holds(state, objective, cluster)
  if (change == "arguments") !isTRUE(holds) else isFALSE(holds)
}

# Other code is usually the old with a fault mended or a wrapper added. So it is looked into only if
# the sitting `fit` has ended on the old answer, and code that cannot be compared only for code 0.
has_other_code <- function(state, change, fit, objective, cluster) {
  is_doubtful <- change == "code" || (change == "unknown" && fit$convergence == 0)
  best <- state$fields$gate.best_value
  is_old <- is.finite(best) && identical(fit$state$fields$gate.best_value, best)
  is_doubtful && is_old && !is_known_random(state) &&
    isFALSE(attempt(best_value_holds(state, objective, cluster))$value)
}

# A new run from the best point of `state`, with its settings and what is left of its limits.
restarted <- function(state, objective, cluster) {
  warn(
    "`fn` or its arguments have changed: it no longer gives the run's `value` at `par`. The old ",
    "values are set aside, and a new run starts from there."
  )
  fields <- state$fields
  control <- state$control
  spent <- c(
    maxeval = fields$gate.evaluations, maxit = fields$run.iterations, maxtime = fields$run.seconds
  )
  least <- c(maxeval = 1, maxit = 0, maxtime = 1e-3)
  for (name in names(Filter(length, control[names(spent)]))) {
    control[[name]] <- max(control[[name]] - spent[[name]], least[[name]])
  }
  kept <- fields[c("generator.position", "gate.best_violation")]
  fresh <- list(
    format = state_format, setup = replace(state$setup, "start_call", 1), control = control,
    fields = c(list(start = fields$gate.best), kept)
  )
  fresh$setup[known_fields] <- NULL
  fresh$fn_seed <- state$fn_seed
  if (control$record) fresh$record <- empty_record(fresh$setup)
  begin_run(fresh, objective, cluster)
}

# Constraints that are given again must still let the answer stand.
check_same_constraints <- function(state) {
  fields <- state$fields
  set <- state$setup$constraints
  if (is.null(set) || !is.finite(fields$gate.best_value)) {
    return(invisible())
  }
  values_at <- values_hook(state$control$constraints, state$setup)
  limits <- c(set$lower, set$upper)
  rounding <- 1e-8 * max(abs(limits[is.finite(limits)]), fields$gate.best_violation, 1)
  violation <- violation_at(set, fields$gate.best, values_at)
  if (isTRUE(violation > fields$gate.best_violation + rounding)) {
    abort(
      "`constraints` cannot be changed in the middle of a run, but its `par` breaks these; start ",
      "a new one from there."
    )
  }
}
