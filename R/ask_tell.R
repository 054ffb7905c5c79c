#' Optimise an objective that is evaluated outside R
#'
#' `zosub_state()` sets up a run, `zosub_ask()` gives the points that it wants evaluated, and
#' `zosub_tell()` takes their values and returns the next state. Under the same seed the result is
#' that of [zosub_optimize()].
#'
#' A state is also a result: it can be printed, plotted, saved with [saveRDS()] or given to
#' [zosub_resume()]. Neither function changes the state it is given, so asking twice gives the same
#' points. Setting `samples` gives larger batches. A batch holds at most about four million numbers,
#' or one point. `maxtime` counts the time between calls too. The functions of `constraints` are
#' called here, not by you.
#'
#' @inheritParams zosub_optimize
#' @param ... Settings of [zosub_control()], as an alternative to `control`.
#' @param loss,tau As in [zosub_composite()], if you will tell residuals. `loss` can be left out for
#'   `"squares"`, provided that the first values are told as a matrix.
#' @param state A result of `zosub_state()` or `zosub_tell()`.
#' @param values A numeric vector with a value for each point asked for; `NA` for one that failed.
#'   Or a matrix with each point's residuals in a column.
#' @returns `zosub_ask()` gives a matrix with a point in each column, and no columns once the run
#'   has finished. Under `seeds = "common"` its attribute `"seeds"` has an integer for each point,
#'   to seed that evaluation with. The others give a state.
#' @examples
#' state <- zosub_state(c(a = 0, b = 0), control = list(maxeval = 300))
#' while (ncol(points <- zosub_ask(state)) > 0) {
#'   state <- zosub_tell(state, colSums(abs(points - 1:2)))
#' }
#' state
#' @export
zosub_state <- function(par, ..., method = c("auto", "subspace", "rgf", "quasi-newton"),
                        lower = -Inf, upper = Inf, control = list(), loss = NULL, tau = 0.5) {
  control <- as_control(c(changed_settings(control), list(...)))
  if (!is.null(control$cluster)) {
    abort("`cluster` cannot be used with zosub_state(), whose points you evaluate yourself.")
  }
  state <- new_state(par, method, lower, upper, control)
  if (!is.null(loss)) state <- with_loss(state, new_loss(loss, tau))
  state$control["checkpoint"] <- list(claim_checkpoint(control$checkpoint, state))
  advance_told(state, numeric())
}

#' @rdname zosub_state
#' @export
zosub_ask <- function(state) {
  state <- verified_state(state, "state")
  points <- .Call(C_points, state$fields, full_setup(state), points_wanted(state))
  rownames(points) <- variable_names(state$setup)
  points
}

#' @rdname zosub_state
#' @export
zosub_tell <- function(state, values) {
  inner <- verified_state(state, "state")
  wanted <- points_wanted(inner)
  if (!is_numeric_or_missing(values)) refuse("values", "numeric", values)
  is_first_vector <- inner$fields$gate.evaluations == 0 && is.matrix(values) && nrow(values) > 1
  if (is_first_vector && is.null(inner$setup[["loss"]])) {
    inner <- with_loss(inner, new_loss("squares", 0.5))
  }
  vectors <- if (!is.null(inner$setup[["loss"]])) told_residuals(values, inner, wanted)
  if (is.null(vectors) && length(values) != wanted) {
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
  check_still_work(inner, inner$loss_function)
  if (!is.null(vectors)) values <- told_losses(vectors, inner)
  if (!is.null(inner$control$checkpoint)) spare_other_run(inner$control$checkpoint, inner)
  advance_told(with_readable_position(inner), as.double(values), vectors)
}

with_loss <- function(state, spec) {
  state$setup <- c(state$setup, loss_setup(spec))
  state$loss_function <- if (is.function(spec$loss)) spec$loss
  state
}

# A list of the columns. A plain vector stands for a single column or a single row.
told_residuals <- function(values, state, wanted) {
  if (!is.matrix(values)) values <- if (wanted == 1) as.matrix(values) else t(unname(values))
  rows <- state$fields$residuals.length %||% 0
  fits <- if (rows == 0) nrow(values) > 0 else nrow(values) == rows || all(is.na(values))
  if (ncol(values) != wanted || (wanted > 0 && !fits)) {
    abort(
      "`values` must be a matrix with ", wanted, " columns, one for each point that zosub_ask() ",
      "gives, and ", if (rows > 0) paste(rows, "rows") else "a row for each residual", ", not ",
      nrow(values), " by ", ncol(values), "."
    )
  }
  lapply(seq_len(wanted), function(k) stats::setNames(as.double(values[, k]), rownames(values)))
}

told_losses <- function(vectors, state) {
  spec <- list(loss = state$loss_function %||% state$setup$loss, tau = state$setup$tau)
  if (identical(spec$loss, "function")) {
    abort("`state` was not made by zosub_state(), and lacks its loss; use zosub_resume().")
  }
  calls <- state$fields$gate.evaluations + seq_along(vectors)
  mapply(loss_value, vectors, list(spec), calls, calls > oracle_setup(state)$reject_after)
}

points_wanted <- function(state) {
  fields <- state$fields
  if (fields$run.status != 0) {
    return(0)
  }
  min(
    fields$run.wanted, most_columns(max(state$setup$n, fields$residuals.length)),
    limits(state$control, state$setup$n)$maxeval - fields$gate.evaluations
  )
}

advance_told <- function(state, values, vectors = NULL) {
  now <- time_of_day()
  state$fields$run.seconds <- (state$fields$run.seconds %||% 0) + max(
    0, now - state$told_at %||% now
  )
  state$told_at <- now
  outbox <- new.env()
  ledger <- ledger_of(state)
  ledger$latest <- vectors
  hooks <- new_hooks(state, ledger, state$loss_function)
  .Call(C_advance, state$fields, full_setup(state), NULL, hooks, values, outbox)
  if (length(values) > 0) state$signature <- NULL
  fit <- new_result(advanced(state, outbox$fields, ledger, outbox$fields$run.status == 0))
  if (!is.null(state$control$checkpoint)) new_checkpointer(state$control$checkpoint)$close(fit)
  fit
}
