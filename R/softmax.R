#' Softmax regression with an L1 penalty
#'
#' The objective of section 6.1 of the paper: the mean cross-entropy of a multinomial model, plus
#' `lambda` times the sum of the absolute values of all parameters, the biases included. It is
#' computed in C, is stable at any margin, and costs one product with `x` for each direction. With
#' a sparse `x`, a probe of a few variables costs only the rows that they touch.
#'
#' @param x A numeric matrix, a numeric data frame or a `dgCMatrix`, with a row for each case.
#' @param y A factor, or a vector of strings, logicals or numbers: each row's label. The classes are
#'   its distinct values, sorted.
#' @param lambda A number, 0 or more: the weight of the penalty.
#' @returns A function of a matrix with a row for each class, and a column for each feature and then
#'   one for the bias. [zosub_start()] gives such a matrix.
#' @seealso [predict.zosub()]
#' @examples
#' objective <- zosub_softmax(scale(iris[1:4]), iris$Species, lambda = 0.01)
#' fit <- zosub_optimize(zosub_start(objective), objective)
#' round(coef(fit), 2)
#' @export
zosub_softmax <- function(x, y, lambda = 1e-6) {
  new_objective(classifier_spec("softmax", x, y, lambda))
}
