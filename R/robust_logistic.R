#' Adversarially robust logistic regression
#'
#' The objective of section 6.2 of the paper: the mean logistic loss after an adversary has added
#' one vector, no longer than `delta`, to every row of `x`; plus `lambda` times the sum of the
#' absolute values of all parameters.
#'
#' The adversary can only shift every margin by one amount, at most `delta` times the length of the
#' weights. The loss is convex in that shift, so `"exact"` simply tries both ends.
#'
#' `"iterative"` is there to reproduce the paper. It runs accelerated projected gradient ascent to a
#' tolerance of 1e-7, which is slower and can stop at the lower end. Under `method = "subspace"`
#' (with no `parscale` or fixed variables) its probes solve the paper's reduced problem, an
#' approximation, and only iterates, evaluated in full, can be returned.
#'
#' @inheritParams zosub_softmax
#' @param y A factor, or a vector of strings, logicals or numbers, with two distinct values. The
#'   later one in sorted order is the positive class.
#' @param delta A number, 0 or more: the adversary's reach.
#' @param inner A string: how to solve the adversary's problem.
#' @returns A function of `c(w, b)`: a weight for each feature, then the bias.
#' @seealso [zosub_start()], [predict.zosub()]
#' @examples
#' objective <- zosub_robust_logistic(scale(mtcars[c("wt", "hp")]), mtcars$am, delta = 0.2)
#' zosub_optimize(zosub_start(objective), objective)
#' @export
zosub_robust_logistic <- function(x, y, delta, lambda = 1e-7, inner = c("exact", "iterative")) {
  delta <- check_non_negative(delta, "delta")
  inner <- check_choice(inner, "inner", c("exact", "iterative"))
  spec <- classifier_spec("robust_logistic", x, y, lambda, outputs = 1)
  if (length(spec$classes) != 2) abort("`y` must have two classes, not ", length(spec$classes), ".")
  new_objective(c(spec, list(delta = delta, inner = inner)))
}
