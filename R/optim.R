#' A stand-in for optim()
#'
#' Runs [zosub_optimize()] with the arguments and the result of [optim()], for packages that let you
#' supply an optimiser:
#'
#' * `stats4::mle(..., optim = zosub_optim)`
#' * `lme4::lmerControl(optimizer = zosub_optim)`
#' * `bbmle::mle2(..., optimizer = "user", optimfun = zosub_optim)`
#' * `fitdistrplus::fitdist(..., custom.optim = zosub_optim, hessian = TRUE)`
#'
#' @inheritParams zosub_optimize
#' @param gr A function or `NULL`. It is not used.
#' @param method A string: a method of [zosub_optimize()], or one of [optim()], which all mean
#'   `"auto"`.
#' @param control A list of the settings in [zosub_control()] and these of [optim()]: `fnscale`,
#'   negative to maximise; `reltol`, the `tolerance`, held between 1e-14 and 1e-3; `abstol`, a
#'   `target` for `fn / fnscale`; `trace`, which if positive reports every `REPORT` iterations; and
#'   `ndeps`, the Hessian's steps. The settings of `optim()`'s particular methods are ignored.
#' @param hessian `TRUE` to estimate the Hessian at the answer by central differences, within the
#'   bounds. Those calls are not in `counts`. At a kink it means nothing.
#' @returns A plain list of `par`, `value`, `counts`, `convergence` and `message` as in
#'   [zosub_optimize()]; `fval` and `feval`, which are \pkg{lme4}'s names for the value and the
#'   count; and `hessian` if asked for. `NULL` stands for the default in every optional argument.
#' @examples
#' minus_log_likelihood <- function(mean = 30, sd = 10) -sum(dnorm(precip, mean, sd, log = TRUE))
#' stats4::summary(stats4::mle(minus_log_likelihood, optim = zosub_optim, lower = c(-Inf, 0.1)))
#' @export
zosub_optim <- function(par, fn, gr = NULL, ..., method = "auto", lower = -Inf, upper = Inf,
                        control = list(), hessian = FALSE) {
  check_no_clash(sys.call(), parent.frame(), c("par", "fn", "gr"))
  objective <- bound_objective(fn, list(...), parent.frame())
  hessian <- check_flag(hessian %||% FALSE, "hessian")
  if (is.list(par)) par <- unlist(par)
  if (is.null(method) || (length(method) > 0 && all(method %in% optim_methods))) method <- "auto"
  fit <- start_run(par, objective, method, lower, upper, from_optim_control(control))
  out <- c(
    unclass(fit)[c("par", "value", "counts", "convergence", "message")],
    list(fval = fit$value, feval = fit$counts[[1]])
  )
  if (hessian) {
    value_at <- function(x) objective_value(objective, shaped(x, fit$state$setup))
    out$hessian <- difference_hessian(value_at, fit$par, fit$state$setup, control[["ndeps"]])
  }
  out
}

optim_methods <- c("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SANN", "Brent")

optim_settings <- c(
  "fnscale", "reltol", "abstol", "trace", "REPORT", "ndeps",
  "alpha", "beta", "gamma", "type", "lmm", "factr", "pgtol", "temp", "tmax", "warn.1d.NelderMead"
)

tracer <- function(every, callback) {
  force(every)
  force(callback)
  function(info) {
    if (info$iteration == 1 || info$iteration %% every == 0) {
      cat("iteration ", info$iteration, " value ", format(info$value), "\n", sep = "")
    }
    if (!is.null(callback)) callback(info)
  }
}

from_optim_control <- function(control) {
  check_control_list(control, c(names(setting_checks), optim_settings))
  own <- as_control(control[setdiff(names(control), optim_settings)])
  number <- function(name, default) {
    value <- control[[name]] %||% default
    if (!is_number(value) && !isTRUE(value) && !isFALSE(value)) refuse(name, "a number", value)
    as.double(value)
  }
  fnscale <- number("fnscale", 1)
  if (fnscale == 0) refuse("fnscale", "a number other than 0", fnscale)
  own$maximize <- own$maximize || fnscale < 0
  own$tolerance <- min(max(number("reltol", own$tolerance), 1e-14), 1e-3)
  if (is.finite(number("abstol", -Inf))) own$target <- number("abstol") * fnscale
  if (number("trace", 0) > 0) {
    own$callback <- tracer(check_count(number("REPORT", 10), "REPORT"), own$callback)
  }
  if (!is.null(control[["ndeps"]])) check_parscale(control[["ndeps"]], "ndeps")
  own
}
