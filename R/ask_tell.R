#' Optimise an objective that is evaluated outside R
#'
#' `zosub_state()` sets up a run, `zosub_ask()` gives the points that it wants evaluated, and
#' `zosub_tell()` takes their values and returns the next state. Under the same seed the result is
#' that of [zosub_optimize()].
#'
#' A state is also a result: it can be printed, plotted, saved with [saveRDS()] or given to
#' [zosub_resume()]. Neither function changes the state it is given, so asking twice gives the same
#' points. Setting `samples` gives larger batches. A batch holds at most about four million numbers,
#' or one point. `maxtime` counts the time between calls too.
#'
#' @inheritParams zosub_optimize
#' @param ... Settings of [zosub_control()], as an alternative to `control`.
#' @param state A result of `zosub_state()` or `zosub_tell()`.
#' @param values A numeric vector with a value for each point asked for; `NA` for one that failed.
#' @returns `zosub_ask()` gives a matrix with a point in each column, and no columns once the run
#'   has finished. The others give a state.
#' @examples
#' state <- zosub_state(c(a = 0, b = 0), control = list(maxeval = 300))
#' while (ncol(points <- zosub_ask(state)) > 0) {
#'   state <- zosub_tell(state, colSums(abs(points - 1:2)))
#' }
#' state
#' @export
zosub_state <- function(par, ..., method = c("auto", "subspace", "rgf", "quasi-newton"),
                        lower = -Inf, upper = Inf, control = list()) {
  control <- as_control(c(changed_settings(control), list(...)))
  if (!is.null(control$cluster)) {
    abort("`cluster` cannot be used with zosub_state(), whose points you evaluate yourself.")
  }
  state <- new_state(par, method, lower, upper, control)
  state$control["checkpoint"] <- list(claim_checkpoint(control$checkpoint, state))
  advance_told(state, numeric())
}

#' @rdname zosub_state
#' @export
zosub_ask <- function(state) {
  state <- verified_state(state, "state")
  points <- .Call(C_points, state$fields, full_setup(state), points_wanted(state))
  rownames(points) <- state$setup$attributes[["names"]]
  points
}

#' @rdname zosub_state
#' @export
zosub_tell <- function(state, values) {
  inner <- verified_state(state, "state")
  wanted <- points_wanted(inner)
  if (!is.numeric(values) && !(is.logical(values) && all(is.na(values)))) {
    refuse("values", "numeric", values)
  }
  if (length(values) != wanted) {
    abort(
      "`values` must have ", wanted, " numbers, one for each point that zosub_ask() gives, not ",
      length(values), "."
    )
  }
  if (inner$fields$run.status != 0) {
    return(state)
  }
  restore <- kinds_restorer()
  on.exit(restore())
  advance_told(with_readable_position(inner), as.double(values))
}

points_wanted <- function(state) {
  fields <- state$fields
  if (fields$run.status != 0) {
    return(0)
  }
  min(
    fields$batch.count - fields$batch.done, max(1, 2^22 %/% state$setup$n),
    limits(state$control, state$setup$n)$maxeval - fields$gate.evaluations
  )
}

advance_told <- function(state, values) {
  now <- as.double(Sys.time())
  state$fields$run.seconds <- (state$fields$run.seconds %||% 0) + max(
    0, now - state$told_at %||% now
  )
  state$told_at <- now
  outbox <- new.env()
  .Call(C_advance, state$fields, full_setup(state), NULL, new_hooks(state), values, outbox)
  state$fields <- outbox$fields
  fit <- new_result(state)
  if (!is.null(state$control$checkpoint)) new_checkpointer(state$control$checkpoint)$close(fit)
  fit
}
