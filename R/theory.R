#' The settings that the paper's theorems prescribe
#'
#' For a convex, Lipschitz function, these settings of `method = "subspace"` bring the expected gap
#' of some iterate within `epsilon`. They are for the worst case: the default method usually needs
#' far fewer evaluations.
#'
#' The theorems' constant `c` is taken as 1/2, which Gaussian concentration gives. The paper prints
#' the global number of iterations with `c^2` in its denominator, but its stated conditions give
#' `c`, which is used here. The local theorem needs more than convexity (a start near the minimum,
#' curvature there, and a large `dim`), and none of that is checked.
#'
#' @param n,dim Whole numbers: the number of variables, and the dimension of the subspace.
#' @param lipschitz A positive number: the function's Lipschitz constant.
#' @param radius A positive number: the distance from the start to a minimum.
#' @param epsilon A positive number: the gap to be reached.
#' @param regime A string: which theorem.
#' @returns A list of `iterations`, `step` and `mu`.
#' @inherit zosub-package references
#' @examples
#' plan <- zosub_theory(n = 10, dim = 5, lipschitz = 1, radius = sqrt(10), epsilon = 0.5)
#' control <- list(dim = 5, step = plan$step, mu = plan$mu, maxit = plan$iterations)
#' zosub_optimize(rep(1, 10), function(x) sqrt(sum(x^2)), method = "subspace", control = control)
#' @export
zosub_theory <- function(n, dim, lipschitz, radius, epsilon, regime = c("global", "local")) {
  n <- check_count(n, "n", most = 2^53)
  dim <- check_count(dim, "dim", most = n)
  lipschitz <- check_positive(lipschitz, "lipschitz")
  radius <- check_positive(radius, "radius")
  epsilon <- check_positive(epsilon, "epsilon")
  global <- check_choice(regime, "regime", c("global", "local")) == "global"

  concentration <- 1 / 2
  variance <- lipschitz^2 * (n + 4) * (dim + 4)^2 / concentration
  iterations <- ceiling(8 * radius^2 * variance / (epsilon^2 * if (global) dim^2 else n))
  list(
    iterations = iterations,
    step = radius * sqrt(n / (2 * variance * iterations)),
    mu = epsilon / (2 * lipschitz * if (global) (dim + 3)^1.5 / dim else sqrt(dim))
  )
}
