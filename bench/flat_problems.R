# Drawn fits that are flat along a combination of their variables. Some have no minimum, and must
# not get code 0. The others have many, and should get it with a note. Needs kinked_problems.R.

random_design <- function(rows, n) cbind(1, matrix(rnorm(rows * (n - 1)), rows))

# Mixes the columns, so that no flat way lies along one variable.
mixed_columns <- function(x) x %*% (diag(ncol(x)) + matrix(rnorm(ncol(x)^2), ncol(x)) / 2)

flat_kinds <- list(
  "one class apart" = function(n) {
    x <- random_design(30 * n, n - 1)
    side <- sign(rlogis(30 * n) + x %*% rnorm(n - 1, sd = 0.3))
    x <- mixed_columns(cbind(x, side > 0 & runif(30 * n) < 0.3))
    list(fn = function(b) -sum(plogis(side * x %*% b, log.p = TRUE)), has_minimum = FALSE)
  },
  "both classes apart" = function(n) {
    x <- random_design(10 * n, n)
    side <- sign(x %*% rnorm(n))
    list(fn = function(b) -sum(plogis(side * x %*% b, log.p = TRUE)), has_minimum = FALSE)
  },
  "a group without counts" = function(n) {
    group <- rep_len(seq_len(n), 12 * n)
    counts <- (1 + rpois(12 * n, 3)) * (group > 1)
    x <- model.matrix(~ factor(group))
    list(fn = function(b) sum(exp(x %*% b) - counts * x %*% b), has_minimum = FALSE)
  },
  "aliased columns" = function(n) {
    x <- random_design(10 * n, n - 1)
    y <- x %*% rnorm(n - 1) + rnorm(10 * n)
    x <- cbind(x, x %*% rnorm(n - 1))
    list(residuals = function(b) drop(y - x %*% b), has_minimum = TRUE)
  },
  "a product of two" = function(n) {
    x <- random_design(10 * n, n - 1)
    y <- x %*% (2 + rnorm(n - 1)) + rnorm(10 * n)
    list(residuals = function(b) drop(y - b[n] * x %*% b[-n]), has_minimum = TRUE)
  },
  "a hinge's floor" = function(n) {
    x <- random_design(10 * n, n)
    side <- sign(x %*% rnorm(n))
    power <- pick(1, 2)
    list(fn = function(b) sum(pmax(1 - side * x %*% b, 0)^power), has_minimum = TRUE)
  }
)

flat_problem <- function(seed) {
  set.seed(seed)
  kind <- pick(names(flat_kinds))
  n <- pick(2, 3, 5, 8)
  p <- flat_kinds[[kind]](n)
  if (!is.null(p$residuals)) {
    loss <- pick("squares", "absolute")
    p$fn <- zosub::zosub_composite(p$residuals, loss)
    if (pick(TRUE, FALSE)) p$fn <- local({
      composite <- p$fn
      function(b) composite(b)
    })
  }
  c(p, list(kind = kind, start = rep(pick(0.1, 1), n)))
}

flat_outcomes <- c("run off", "not unique", "code 0 alone", "unsure")

flat_outcome <- function(fit) {
  if (fit$convergence != 0) {
    return(if (grepl("run off", fit$message)) "run off" else "unsure")
  }
  if (grepl("not unique", fit$message)) "not unique" else "code 0 alone"
}
