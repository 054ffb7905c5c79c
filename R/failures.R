# What becomes of calls that fail: which are rejected, and the errors when that cannot help.

rejects_errors <- function(state) state$control$errors == "reject"

or_rejected <- function(expression, rejects, rejected = NaN) {
  if (rejects) on_error(expression, function(e) rejected) else expression
}

# Errors in later calls than `reject_after` are rejected. That of a start which the user gave is
# never one of them.
oracle_setup <- function(state) {
  reject_after <- if (rejects_errors(state)) state$setup$start_call else Inf
  c(state$setup, reject_after = reject_after, vectorized = state$control$vectorized)
}

# A saved run may come to a process that lacks what its functions need. If all their errors were
# rejected, it would stall for good.
no_longer_works <- function(subject, cause) {
  abort(
    subject, " now fails at the best point of the run, where it once worked, so the run was left ",
    "as it was: ", cause
  )
}

# Calls of these functions are not counted, so they are simply tried first.
check_still_work <- function(state, loss) {
  if (!rejects_errors(state) || !is.finite(state$fields$gate.best_value)) {
    return(invisible())
  }
  check <- function(subject, expression) {
    value <- on_error(expression, function(e) no_longer_works(subject, conditionMessage(e)))
    if (anyNA(value)) no_longer_works(subject, "it gave NA or NaN.")
  }
  constraints <- state$control$constraints
  if (!is.null(constraints)) {
    check("A constraint", values_hook(constraints, state$setup)(state$fields$gate.best))
  }
  if (is.function(loss) && !is.null(state$residuals)) check("`loss`", loss(state$residuals))
}

# An objective may fail at random, so it is given this many calls to show that it works.
trial_calls <- 10

# For when the first call of a resumed run has failed.
objective_check <- function(spec, state, ledger) {
  function(best) {
    restore <- seed_restorer()
    latest <- ledger$latest
    on.exit({
      restore()
      ledger$latest <- latest
    })
    for (trial in seq_len(trial_calls)) {
      value <- on_error(oracle_values(spec, state$setup, best, 0), conditionMessage)
      if (is.finite(value)) {
        return(invisible())
      }
    }
    no_longer_works("`fn`", if (is.character(value)) value else "it is not finite.")
  }
}

# What was wrong with a value that is not finite.
start_fault <- function(value, residuals) {
  at <- which(!is.finite(residuals))
  if (length(residuals) > 0 && length(at) == 0) {
    return("the loss of its residuals is not")
  }
  if (length(residuals) <= 1) {
    return(if (is.na(value)) "it gave NA or NaN" else "it was infinite")
  }
  shown <- utils::head(at, 5)
  labels <- paste0(shown, if (!is.null(names(at))) paste0(" (", quoted(names(shown)), ")"))
  several <- length(at) > 1
  paste0(
    if (several) paste(with_commas(length(at)), "of its", with_commas(length(residuals)), ""),
    if (several) "residuals (" else "residual ",
    toString(c(labels, if (length(at) > length(shown)) "...")), if (several) ") are " else " is ",
    if (anyNA(residuals)) "NA or NaN" else "infinite"
  )
}

# `spec` is NULL if the values are told.
start_refusal <- function(state, ledger, spec) {
  function(x, value) {
    residuals <- if (length(ledger$latest) > 0) ledger$latest[[1]]
    is_moved <- !is.null(state$search)
    # Its error, if it had one, has been rejected.
    if (is_moved && rejects_errors(state) && !is.null(spec)) oracle_values(spec, state$setup, x, 0)
    abort(
      "`fn` must be finite at the start, but ", start_fault(value, residuals),
      if (is_moved) " at the last of the points tried near `par` that meet the bounds and ",
      if (is_moved) "constraints." else if (length(residuals) <= 1) " at `par`." else ".",
      if (length(residuals) > 1 && anyNA(residuals)) " Look for missing values in the data."
    )
  }
}
