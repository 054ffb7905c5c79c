# An `fn` that takes many points at once. C hands out tasks as it does to a cluster, and each is
# made into a matrix here.

# The numbers in a matrix of points, unless it has only one.
batch_room <- 2^22

most_columns <- function(rows) max(1, batch_room %/% rows)

check_vectorizable <- function(spec, control) {
  if (control$vectorized && !is.null(spec) && !spec$kind %in% c("closure", "composite")) {
    abort(
      "`vectorized = TRUE` needs a plain function or a zosub_composite() as `fn`. This objective ",
      "takes one point at a time."
    )
  }
}

refuse_batch <- function(wanted, reply, calls) {
  abort(
    "With `vectorized = TRUE`, `fn` must return ", wanted, " for each column. It got ",
    with_commas(length(calls)), if (length(calls) == 1) " column" else " columns", " at call ",
    with_commas(calls[1]), ", and returned ", describe(reply), "."
  )
}

batch_values <- function(reply, calls) {
  is_row_or_column <- sum(dim(reply) > 1) <= 1
  if (!is_numeric_or_missing(reply) || length(reply) != length(calls) || !is_row_or_column) {
    refuse_batch("one number", reply, calls)
  }
  list(values = as.double(reply))
}

# A plain vector stands for a single column or a single row.
batch_residuals <- function(reply, calls, spec, reject_after) {
  columns <- reply
  if (is.atomic(reply) && length(reply) > 0 && length(dim(reply)) < 2) {
    columns <- if (length(calls) == 1) as.matrix(reply) else t(unname(reply))
  }
  if (!is.matrix(columns) || !is_numeric_or_missing(columns) || ncol(columns) != length(calls)) {
    refuse_batch("a column of residuals", reply, calls)
  }
  residuals <- Map(function(k, call) {
    checked_residuals(stats::setNames(columns[, k], rownames(columns)), call)
  }, seq_along(calls), calls)
  values <- mapply(loss_value, residuals, list(spec), calls, calls > reject_after)
  list(values = values, residuals = residuals)
}

joined_replies <- function(replies) {
  lapply(c(values = "values", positions = "positions", residuals = "residuals"), function(field) {
    do.call(c, unname(lapply(replies, `[[`, field)))
  })
}

# Returns a function of a matrix of points, the numbers of their calls and any seed that they share.
batch_caller <- function(objective, setup) {
  spec <- objective$spec
  frame <- call_frame(objective$dots, list(fn = spec$fn))
  call_fn <- function(points) eval(quote(fn(par, ...)), list(par = points), frame)
  evaluate <- function(points, calls, seed) {
    if (!is.null(seed)) {
      set_session_seed(setup$seed_kind)
      set.seed(seed)
      attr(points, "seeds") <- rep(seed, length(calls))
    }
    before <- globalenv()$.Random.seed
    reply <- or_rejected(list(call_fn(points)), calls[1] > setup$reject_after, NULL)
    # An error does not say which of the points caused it.
    if (is.null(reply) && length(calls) > 1) {
      return(joined_replies(lapply(seq_along(calls), function(k) {
        evaluate(points[, k, drop = FALSE], calls[k], seed)
      })))
    }
    reply <- if (is.null(reply)) NaN else as_plain(reply[[1]])
    c(
      if (spec$kind == "composite") {
        batch_residuals(reply, calls, spec, setup$reject_after)
      } else {
        batch_values(reply, calls)
      },
      list(positions = calls * !identical(before, globalenv()$.Random.seed))
    )
  }
  evaluate
}

# Returns a function that answers a task, whose points all share any seed.
task_evaluator <- function(objective, setup) {
  evaluate <- batch_caller(objective, setup)
  names <- variable_names(setup)
  domain <- c(setup, machine(1))
  function(task) {
    points <- .Call(C_task_points, task, domain)
    rownames(points) <- names
    evaluate(points, task$call + seq_len(ncol(points)) - 1, task$seeds[1])
  }
}

vectorized_spec <- function(objective, setup, ledger) {
  answer <- task_evaluator(objective, setup)
  dispatch <- function(tasks) {
    reply <- answer(tasks[[1]])
    ledger$latest <- reply$residuals
    structure(reply$values, positions = reply$positions)
  }
  list(kind = "cluster", dispatch = dispatch, workers = 1L, columns = most_columns(setup$n))
}
