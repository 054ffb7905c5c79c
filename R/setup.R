# Turns the user's settings into the figures that C reads, with every default filled in.

method_names <- c("auto", "subspace", "rgf", "quasi-newton")

is_given <- function(setting) !identical(setting, "auto")

# For a `setting` that only the default method's own searches can honour.
check_method_for <- function(setting, method, control) {
  unusable <- c(
    "`step`" = is_given(control$step), "`mu`" = is_given(control$mu),
    "`prox`" = !is.null(control$prox), "method \"subspace\"" = method == "subspace",
    "method \"rgf\"" = method == "rgf"
  )
  if (any(unusable)) {
    abort(
      "`", setting, "` cannot be used with ", names(which(unusable))[1], ", under which a run ",
      "keeps to random steps; use method \"auto\" or \"quasi-newton\"."
    )
  }
}

resolve_method <- function(method, control, has_whole) {
  method <- check_choice(method, "method", method_names)
  if (!is.null(control$constraints)) check_method_for("constraints", method, control)
  if (length(control$starts) > 0) check_method_for("starts", method, control)
  if (has_whole) check_method_for("integer", method, control)
  unusable <- c(
    step = is_given(control$step), mu = is_given(control$mu), prox = !is.null(control$prox)
  )
  if (method == "quasi-newton" && any(unusable)) {
    abort(
      "`", names(which(unusable))[1], "` cannot be used with method \"quasi-newton\", which ",
      "chooses its own steps; use \"auto\", \"subspace\" or \"rgf\"."
    )
  }
  if (!is.null(control$prox) && !is.null(control$parscale)) {
    abort("`prox` cannot be used with `parscale`: a projection in one scale is not one in another.")
  }
  if (control$global) check_method_for("global", method, control)
  if (method == "auto" && (unusable[["step"]] || unusable[["mu"]])) "subspace" else method
}

# A subspace costs a model one pass over its data whatever its size, but gains little from having
# more dimensions than the data have rows.
model_subspace <- function(spec) {
  design <- spec$design
  entries <- if (is.null(design$dense)) length(design$by_row$value) else length(design$dense)
  max(8, min(design$rows, entries %/% design$rows, if (spec$kind == "linear") 256 else 16))
}

automatic_samples <- function(n, hashed, spec) {
  if (!hashed) {
    return(max(1, min(n, 8, 1.6e7 %/% n)))
  }
  if (is.null(spec$design)) 8 else model_subspace(spec)
}

default_samples <- function(n, hashed, control, spec) {
  workers <- max(1, length(control$cluster))
  if (is_given(control$step)) {
    return(
      if (identical(control$difference, "forward")) max(1, workers - 1) else ceiling(workers / 2)
    )
  }
  samples <- automatic_samples(n, hashed, spec)
  # One fewer than a multiple of the workers, since the base is probed too.
  if (workers > 1 && samples < n) workers * ceiling(samples / workers) - 1 else samples
}

resolve_sampling <- function(n, method, control, spec) {
  if (control$vectorized && is.null(control$samples)) {
    control$samples <- (if (method %in% c("auto", "quasi-newton")) control$dim) %||%
      min(16, 2 * n, most_columns(n))
  }
  own_choice <- method %in% c("auto", "quasi-newton")
  hashed <- method == "quasi-newton" || (method == "auto" && is.null(control$directions))
  dim <- check_count(control$dim %||% min(n, 100), "dim", most = n)
  samples <- control$samples %||% (if (own_choice) control$dim) %||%
    default_samples(n, hashed, control, spec)
  width <- min(control$samples %||% max(1, length(control$cluster)), 256)
  # The basis that a user's restriction is given is a dense matrix.
  block <- if (identical(spec$kind, "restricted")) max(1, min(256, 1.6e7 %/% n)) else 256
  list(
    dim = dim, samples = if (hashed) min(samples, n, 65536) else samples,
    width = width, block = min(n, block),
    directions = if (hashed) "hashed" else control$directions %||% "gaussian",
    difference = control$difference %||% if (own_choice) "either" else "central"
  )
}

check_sampling_memory <- function(setup, spec) {
  columns <- if (setup$method == "subspace") min(setup$dim, setup$samples) else setup$samples
  cause <- function() {
    subspace <- if (setup$method == "subspace") paste0("`dim` = ", with_commas(setup$dim), " with ")
    paste0(subspace, "`samples` = ", with_commas(setup$samples))
  }
  if (setup$method == "subspace") check_memory(setup$dim * setup$samples, cause())
  if (setup$directions != "hashed" || identical(spec$kind, "restricted")) {
    size <- max(setup$n, spec$design$rows * as.double(spec$outputs))
    if (columns > 1) check_memory(size * columns, cause())
  }
}

new_setup <- function(domain, method, control, spec) {
  check_vectorizable(spec, control)
  method <- resolve_method(method, control, !is.null(domain$whole))
  reduced <- identical(spec$inner, "iterative") && method == "subspace" && is.null(domain$unit)
  setup <- c(domain, resolve_sampling(domain$n, method, control, spec), list(
    method = method, rng = control$rng, maximize = control$maximize, global = control$global,
    start_call = 1,
    has_prox = !is.null(control$prox), has_step = is_given(control$step),
    has_mu = is_given(control$mu), approximate = reduced || identical(spec$kind, "restricted"),
    noise = if (is_given(control$noise)) control$noise else NaN, tolerance = control$tolerance,
    classifier = classifier_of(spec)
  ), loss_setup(spec))
  check_sampling_memory(setup, spec)
  setup
}

limit_names <- c("maxeval", "maxit", "maxtime", "target")

limits <- function(control, n) {
  unlimited <- all(vapply(control[limit_names], is.null, NA))
  usual <- min(5000 + 2000 * n, 1e5) * (1 + length(control$starts) / n)
  most <- if (isTRUE(control$record)) recordable_calls(n) else Inf
  list(
    maxeval = min(control$maxeval %||% if (unlimited) usual else Inf, most),
    maxit = control$maxit %||% Inf,
    maxtime = control$maxtime %||% Inf,
    target = if (is.null(control$target)) -Inf else control$target * value_sign(control),
    patience = control$patience %||% Inf
  )
}

value_sign <- function(settings) if (settings$maximize) -1 else 1

# The setup, with what may change from one sitting of a run to the next.
full_setup <- function(state) {
  c(
    state$setup, limits(state$control, state$setup$n), machine(state$control$threads),
    rejects = rejects_errors(state)
  )
}
