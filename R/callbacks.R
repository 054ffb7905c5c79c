# The user's functions, wrapped so that C gets only checked results. See src/boundary/hooks.c.

schedule_hook <- function(schedule, name) {
  if (!is.function(schedule)) {
    return(if (is_given(schedule)) schedule)
  }
  function(k) {
    value <- schedule(k)
    if (!is_number(value) || !is.finite(value) || value < 0 || (name == "mu" && value == 0)) {
      abort(
        "`", name, "` must return a positive number, but for k = ", with_commas(k),
        " it returned ", describe(value), "."
      )
    }
    as.double(value)
  }
}

checked_prox <- function(prox, x, step, setup) {
  out <- prox(shaped(x, setup), step)
  if (!is.numeric(out) || length(out) != setup$n) {
    abort("`prox` must return ", setup$n, " numbers, as `par` has, not ", describe(out), ".")
  }
  out <- as.double(out)
  if (!all_finite(out)) check_elements(out, is.finite(out), "prox", "return finite numbers")
  if (!is.null(setup$lower)) {
    check_elements(out, into_box(out, setup) == out, "prox", "return a point within the bounds")
  }
  out
}

# A projection leaves its own result alone, or nearly so if it is iterative. So can a penalty after
# a long step, which the self-tuning methods may take; but its result depends on the step.
prox_hook <- function(prox, setup) {
  function(x, step, iteration) {
    out <- checked_prox(prox, x, step, setup)
    moved <- if (step > 0 && log2(iteration) %% 1 == 0) max(abs(out - x)) else 0
    apart <- function(x, step) max(abs(checked_prox(prox, x, step, setup) - out)) / moved
    shrinks <- moved > 1e-12 * max(abs(x)) &&
      (apart(out, step) > 0.1 || (!setup$has_step && apart(x, step * 1e-6) > 1e-4))
    list(par = out, shrinks = shrinks)
  }
}

callback_hook <- function(callback, setup) {
  function(figures, par, last) {
    isTRUE(callback(list(
      iteration = figures[1], evaluations = figures[2], par = shaped(par, setup),
      value = user_value(figures[3], setup), last = shaped(with_whole_numbers(last, setup), setup)
    )))
  }
}

new_hooks <- function(state, ledger, loss, spec = NULL, tick = NULL) {
  control <- state$control
  rejects <- rejects_errors(state)
  list(
    step = schedule_hook(control$step, "step"),
    mu = schedule_hook(control$mu, "mu"),
    prox = if (!is.null(control$prox)) prox_hook(control$prox, state$setup),
    find_start = if (!is.null(state$search)) start_hook(state, ledger, tick),
    refuse_start = start_refusal(state, ledger, spec),
    check_objective = if (rejects && !is.null(spec)) objective_check(spec, state, ledger),
    callback = if (!is.null(control$callback)) callback_hook(control$callback, state$setup),
    tick = tick,
    record = if (control$record) record_hook(ledger, state$setup$n),
    constraint_values = if (!is.null(control$constraints)) {
      values_hook(control$constraints, state$setup, rejects)
    },
    ledger = ledger,
    minimise_model = if (is.function(loss)) {
      model_minimiser(function(r) or_rejected(loss(r), rejects), ledger, value_sign(state$setup))
    }
  )
}
