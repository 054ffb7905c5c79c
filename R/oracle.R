# From the user's `fn` to the list that src/boundary/oracles.c opens.

objective_spec <- function(fn) if (inherits(fn, "zosub_objective")) environment(fn)$spec

# An objective's spec together with the extra arguments of this run.
bound_objective <- function(fn, dots, caller) {
  if (is_string(fn) && nzchar(fn)) {
    fn <- get0(fn, caller, mode = "function") %||%
      abort("`fn` names no function that can be found: ", quoted(fn), ".")
  }
  check_function(fn, "fn")
  bind_dots(objective_spec(fn) %||% list(kind = "closure", fn = fn), dots)
}

bind_dots <- function(spec, dots) {
  if (length(dots) > 0 && is.null(spec[["fn"]])) {
    abort("This objective takes no arguments besides the parameters, but `...` has some.")
  }
  list(spec = spec, dots = dots)
}

is_plain_number <- function(value) {
  length(value) == 1 && !is.factor(value) && (is.numeric(value) || identical(as.vector(value), NA))
}

value_converter <- function(name) {
  function(boxed, call_number) {
    value <- boxed[[1]]
    value <- as_plain(value)
    if (!is.atomic(value) || !is_plain_number(value)) {
      abort(
        name, " must return one number, but call ", with_commas(call_number), " returned ",
        describe(value), "."
      )
    }
    as.double(value)
  }
}

# `rejecting_call` is the same call, but gives NaN for an error.
caller_spec <- function(frame, call, name) {
  body <- as.call(list(on_error, as.call(list(call[[1]], quote(...))), function(e) NaN))
  rejecting_call <- call
  rejecting_call[[1]] <- as.function(c(formals(dots_frame), body), frame)
  list(
    frame = frame, call = call, rejecting_call = rejecting_call, as_value = value_converter(name)
  )
}

function_caller <- function(objective) {
  fn <- objective$spec$fn
  if (objective$spec$kind == "linear") {
    caller_spec(call_frame(objective$dots, list(loss = fn)), quote(loss(predictor, ...)), "`loss`")
  } else {
    caller_spec(call_frame(objective$dots, list(fn = fn)), quote(fn(par, ...)), "`fn`")
  }
}

oracle_spec <- function(objective, setup, ledger = new_ledger(), gathers = FALSE) {
  objective <- in_order_of_par(objective, setup)
  spec <- objective$spec
  reject_after <- setup$reject_after %||% Inf
  if (!is.null(spec[["fn"]])) spec <- c(spec, function_caller(objective))
  if (spec$kind == "composite") {
    spec$as_value <- residual_converter(objective$spec, ledger, gathers, reject_after)
    spec$always_converts <- TRUE
  }
  if (spec$kind == "restricted") spec <- c(spec, restriction_callers(objective, reject_after))
  if (spec$kind == "compiled") {
    spec[c("address", "screen")] <- list(live_address(spec), pass_time_limit)
  }
  if (identical(spec$inner, "iterative") && isTRUE(setup$approximate)) spec$inner <- "reduced"
  c(spec, list(attributes = setup$attributes, reject_after = reject_after))
}

# Calls `use` with the spec of an oracle that lasts as long, on the cluster if that is of any use.
with_oracle <- function(objective, setup, cluster, ledger, use) {
  if (!uses_cluster(cluster, objective, setup)) {
    make_spec <- if (isTRUE(setup$vectorized)) vectorized_spec else oracle_spec
    return(use(make_spec(objective, setup, ledger)))
  }
  job <- new_job(cluster)
  on.exit(end_job(job))
  spec <- cluster_spec(job, objective, setup, ledger)
  use(spec)
}

# The objective at each column of `points`. An error in call 0 is never rejected.
oracle_values <- function(spec, setup, points, first_call) {
  .Call(C_values, points, c(setup, machine()), spec, first_call)
}
