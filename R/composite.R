#' An objective that returns its residuals
#'
#' For an objective that is a simple loss of a costly vector, such as a model's misfit to data, or
#' its cost in each of several scenarios. Seeing the vector, the default method needs several times
#' fewer calls, and for a loss with kinks often a hundred times fewer.
#'
#' It keeps a linear model of the vector, and steps to the minimum of the loss on that. So put
#' every kink in `loss`, and none in `fn`: for the largest absolute residual, return `c(r, -r)` with
#' `"max"`. With far more variables than residuals, the model lives in a random subspace not much
#' larger than their number. If it stops predicting, the run goes on as with a scalar objective;
#' [zosub-stages] has the details. Other methods, `directions`, `prox`, and `maximize` with a named
#' loss treat the objective as a scalar from the start.
#'
#' A step takes time in proportion to the residuals and to the square of the variables. Losses other
#' than `"squares"` take several times longer: a whole median regression costs two or three times
#' what it does in `quantreg`. The model has at most ten million slopes, and about 3,000 columns.
#'
#' A `loss` written in R is minimised on the model by the default method, at some hundreds of its
#' calls for each variable in each step. Those are not counted as evaluations, so it should be cheap
#' and must not be random. It gets a vector with the names and dimensions of that of `fn`, and may
#' return `NaN` for one that is out of its range.
#'
#' A vector with an element that is not finite, or a lone `NA`, marks a point to back away from.
#' One whose length changes is an error. Under `control$errors = "reject"` it is backed away from
#' too, as is one for which `loss` fails.
#'
#' @param fn A function of the parameters that returns a numeric vector `r`. It also gets the `...`
#'   of [zosub_optimize()].
#' @param loss A string: `"squares"` for `sum(r^2)`, `"absolute"` for `sum(abs(r))`, `"max"` for
#'   `max(r)`, or `"quantile"` for `sum(r * (tau - (r < 0)))`. Or a function of `r` that returns one
#'   number.
#' @param tau A number between 0 and 1: the quantile.
#' @returns A function of the parameters that returns the loss, for use as `fn` in
#'   [zosub_optimize()]. [residuals()][zosub-methods] of the fit gives the vector at its `par`,
#'   and [vcov()][vcov.zosub] its standard errors.
#' @examples
#' # Median regression on a curve
#' treated <- Puromycin[Puromycin$state == "treated", ]
#' misfit <- function(b) treated$rate - b[["top"]] * treated$conc / (b[["half"]] + treated$conc)
#' fit <- zosub_optimize(c(top = 200, half = 0.1), zosub_composite(misfit, "absolute"))
#' fit
#' round(residuals(fit), 1)
#' @export
zosub_composite <- function(fn, loss = "squares", tau = 0.5) {
  new_objective(c(list(kind = "composite", fn = check_function(fn, "fn")), new_loss(loss, tau)))
}

named_losses <- list(
  squares = function(r, tau) sum(r^2),
  absolute = function(r, tau) sum(abs(r)),
  max = function(r, tau) max(r),
  quantile = function(r, tau) sum(r * (tau - (r < 0)))
)

# A list of `loss`, which is a name or a function, and `tau`.
new_loss <- function(loss, tau) {
  if (!is.function(loss)) {
    if (!is_string(loss) || is.na(pmatch(loss, names(named_losses)))) {
      refuse("loss", paste("a function, or one of", toString(quoted(names(named_losses)))), loss)
    }
    loss <- check_choice(loss, "loss", names(named_losses))
  }
  if (!is_number(tau) || tau <= 0 || tau >= 1) refuse("tau", "a number between 0 and 1", tau)
  list(loss = loss, tau = as.double(tau))
}

# What a run's setup records of it; nothing for a scalar objective.
loss_setup <- function(spec) {
  if (!is.null(spec[["loss"]])) {
    list(loss = if (is.function(spec$loss)) "function" else spec$loss, tau = spec$tau)
  }
}

# The loss of residuals that came from this call.
loss_value <- function(residuals, spec, call_number, rejects) {
  if (!all_finite(residuals)) {
    return(if (anyNA(residuals)) NaN else Inf)
  }
  if (!is.function(spec$loss)) {
    return(named_losses[[spec$loss]](residuals, spec$tau))
  }
  value_converter("`loss`")(list(or_rejected(spec$loss(residuals), rejects)), call_number)
}
