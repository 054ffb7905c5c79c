#' Any loss of a linear predictor
#'
#' The objective `loss(x %*% par) + l1 * sum(abs(par)) + l2 / 2 * sum(par^2)`. A run multiplies `x`
#' by a whole subspace at once, after which a probe costs little more than the call of `loss`. The
#' default method does this unasked, with subspaces sized to the data. A probe of a few variables
#' reads only their columns, though `loss` still gets every row.
#'
#' @inheritParams zosub_softmax
#' @param loss A function of the linear predictor, a numeric vector with an element for each row,
#'   that returns one number. It also gets the `...` of [zosub_optimize()].
#' @param l1,l2 Numbers, 0 or more: the weights of the penalties.
#' @returns A function of a coefficient for each column of `x`. No intercept is added.
#' @seealso [zosub_start()]
#' @examples
#' # The 90% regression quantile
#' pinball <- function(predictor) {
#'   residual <- cars$dist - predictor
#'   sum(residual * (0.9 - (residual < 0)))
#' }
#' objective <- zosub_linear(cbind(intercept = 1, speed = cars$speed), pinball)
#' zosub_optimize(zosub_start(objective), objective)
#' @export
zosub_linear <- function(x, loss, l1 = 0, l2 = 0) {
  new_objective(list(
    kind = "linear", fn = check_function(loss, "loss"),
    l1 = check_non_negative(l1, "l1"), l2 = check_non_negative(l2, "l2"),
    design = new_design(check_training_data(x)), outputs = 1, bias = FALSE
  ))
}
