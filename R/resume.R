#' Go on with a run
#'
#' `zosub_resume()` continues a run from its result or its checkpoint file, in this R process or
#' another. It ends exactly as if it had never stopped. `zosub_last()` gives the result so far of
#' the last run that was ended by an error or an interrupt.
#'
#' Limits count from the start of the whole run: after 1,000 evaluations, `maxeval = 3000` allows
#' 2,000 more. Giving any limit lifts those that have been reached, and keeps the others. A run that
#' has converged or stalled stays as it is.
#'
#' If `fn` draws random numbers, they go on from where they stood, and the session's own stream is
#' left as it was. A warning says when that cannot be exact: if `fn` draws under the Box-Muller
#' kind or the generator is user-supplied, since R cannot save all of their state, or if this R
#' lacks the generator.
#'
#' Under `errors = "reject"`, a function that has lost something it needs would fail at every call.
#' So if the first call of `fn` fails, it is tried at the best point, up to ten times and uncounted,
#' and so are a `loss` and the constraints before that. One that no longer works there is an error,
#' which leaves the checkpoint as it was.
#'
#' Old values say nothing of another objective. So a result keeps checksums of `fn`, of `...` and of
#' the variables that `fn` names. If those variables or arguments differ, `fn` is first tried at the
#' best point; if its code does, only when the run is about to return that point again. This takes
#' one uncounted call if the value is the same, and at most five. If it is not, a warning says so,
#' and a new run starts from that point with what is left of the limits. A random `fn` starts anew
#' whenever its arguments differ. Changes in a file or a package are not seen, and a run that was
#' told its values, or saved by version 0.3.0 or earlier, is checked only before it gives code 0.
#'
#' Results and checkpoints carry a format version, and later versions of the package will read them.
#' A run from an earlier version keeps its answer, history, counts, settings and random streams.
#' With a given `step` it goes on exactly. Otherwise it evaluates the points that it had asked for,
#' and then searches afresh from its best one.
#' One that is damaged, edited or from a newer version is refused. They also hold the functions in
#' `control`, so, like any saved R object, take them only from a source you trust.
#'
#' @param fit A result of class `zosub`, or a string: the path of a checkpoint.
#' @param fn,... The objective and its further arguments, as the run had them. A result holds
#'   neither.
#' @param control A list of settings to change: any of `maxeval`, `maxit`, `maxtime`, `target`,
#'   `patience`, `callback`, `progress`, `errors`, `threads`, `cluster`, `vectorized` and
#'   `checkpoint`, and `step`, `mu` or `prox` if the run was given one. `patience = NULL` lifts
#'   that, as does any new limit if it has run out. The run keeps its `constraints`, but takes the
#'   same ones again in case their functions have lost an environment. A `cluster` is not
#'   remembered, and must be given again. A run resumed from its checkpoint goes on saving there,
#'   even if the file has moved.
#' @returns A result, as from [zosub_optimize()]. `zosub_last()` gives `NULL` if no run has been cut
#'   short.
#' @examples
#' f <- function(x) sum(abs(cumsum(x) - 1))
#' fit <- zosub_optimize(numeric(10), f, control = list(maxeval = 100))
#' zosub_resume(fit, f, control = list(maxeval = 1000))$value
#'
#' calls <- 0
#' fragile <- function(x) if ((calls <<- calls + 1) == 200) stop("out of memory") else f(x)
#' try(zosub_optimize(numeric(10), fragile))
#' zosub_resume(zosub_last(), f)$value
#' @export
zosub_resume <- function(fit, fn, ..., control = list()) {
  check_no_clash(argument_names(sys.call(), parent.frame()), c("fit", "fn"))
  path <- if (is_string(fit)) fit
  if (!is.null(path)) fit <- read_checkpoint(path)
  state <- verified_state(fit, "fit")
  if (missing(fn)) abort("`fn` is needed, since a result does not keep its objective.")
  objective <- bound_objective(fn, list(...), parent.frame())
  check_same_objective(objective$spec, state)
  changes <- changed_settings(control)
  state$control <- storable(resumed_control(state, changes))
  check_vectorizable(objective$spec, state$control)
  check_record_fits(state$control, state$setup$n)
  check_still_work(state, objective$spec[["loss"]])
  if (!is.null(changes$constraints)) check_same_constraints(state)
  state$control["checkpoint"] <- list(resumed_checkpoint(state, changes, fit, path))
  state <- with_resumable_streams(state)
  cluster <- changes$cluster
  signature <- signature_of(objective)
  change <- signature_change(state$signature, signature)
  if (has_other_data(state, change, objective, cluster)) {
    return(restarted(state, objective, cluster))
  }
  if (change %in% c("arguments", "data")) state$signature <- signature
  fit <- run(state, objective, cluster)
  if (!has_other_code(state, change, fit, objective, cluster)) {
    return(fit)
  }
  restarted(fit$state, objective, cluster)
}

# `path` is the file that `fit` was read from, if any.
resumed_checkpoint <- function(state, changes, fit, path) {
  if (!is.null(changes$checkpoint)) {
    claim_checkpoint(changes$checkpoint, state)
  } else if (is.null(path) || is.null(state$control$checkpoint)) {
    claim_inherited_checkpoint(state$control$checkpoint, state)
  } else {
    claim_inherited_checkpoint(path, state, held = fit)
  }
}

#' @rdname zosub_resume
#' @export
zosub_last <- function() session$last

check_same_objective <- function(spec, state) {
  check_par_fits(state$fields$run.x, spec)
  if (spec$kind == "restricted" && !state$setup$approximate) {
    abort(
      "`fn` has a restriction, but the run began without one; resume it with the plain function."
    )
  }
  check_same_loss(spec, state$setup)
  check_sampling_memory(state$setup, spec)
}

check_same_loss <- function(spec, setup) {
  had <- setup[["loss"]]
  if (is.null(had) || identical(loss_setup(spec), setup[c("loss", "tau")])) {
    return(invisible())
  }
  abort(
    "`fn` must be made by zosub_composite() with ",
    if (had == "function") "a function as its loss" else paste("the loss", quoted(had)),
    " and `tau` = ", describe(setup$tau), ", as the run's was."
  )
}

# A full set from zosub_control() changes only what is not at its default.
changed_settings <- function(control) {
  checked <- unclass(as_control(control))
  if (!inherits(control, "zosub_control")) {
    return(checked[names(control)])
  }
  checked[!mapply(identical, checked, default_settings())]
}

# A function that is made again is not identical to the first, and version 0.2.0 kept no names.
without_functions <- function(constraints) {
  lapply(constraints, function(one) {
    list(if (!is.function(one$g)) one$g, unname(one$lower), unname(one$upper))
  })
}

check_changeable <- function(name, value, control) {
  free <- c(
    limit_names, "patience", "callback", "progress", "threads", "cluster", "checkpoint", "errors",
    "vectorized"
  )
  is_set <- function(setting) !is.null(setting) && is_given(setting)
  replaceable <- name %in% c("step", "mu", "prox") && is_set(value) && is_set(control[[name]])
  if (name == "constraints") {
    value <- without_functions(value)
    control$constraints <- without_functions(control$constraints)
  }
  if (name == "parscale") control$parscale <- as.vector(control$parscale)
  if (name == "parscale") value <- as.vector(value)
  if (!name %in% free && !replaceable && !identical(unname(value), unname(control[[name]]))) {
    abort("`", name, "` cannot be changed in the middle of a run; start a new one from its `par`.")
  }
}

resumed_control <- function(state, changes) {
  control <- state$control
  fields <- state$fields
  for (name in names(changes)) check_changeable(name, changes[[name]], control)
  if (any(limit_names %in% names(changes))) {
    limit <- limits(control, state$setup$n)
    reached <- c(
      fields$gate.evaluations >= limit$maxeval, fields$run.iterations >= limit$maxit,
      fields$run.seconds >= limit$maxtime, fields$gate.best_value <= limit$target
    )
    control[limit_names[reached]] <- list(NULL)
    if (isTRUE(fields$gate.evaluations - fields$gate.gained_at >= limit$patience)) {
      control["patience"] <- list(NULL)
    }
  }
  # The usual count was most likely not asked for, and this process may allow fewer.
  if (control$threads == usual_threads) control$threads <- default_threads()
  control[names(changes)] <- changes
  control
}
