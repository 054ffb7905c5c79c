# What the benchmarks share. Run them from the top of the source tree, with zosub installed.
library(zosub)

# The median time of one call of `work`.
seconds_for <- function(work, repeats = 5) {
  times <- vapply(seq_len(repeats), function(k) {
    began <- Sys.time()
    work()
    as.double(Sys.time() - began, units = "secs")
  }, 0)
  stats::median(times)
}

report <- function(what, measured, target = NULL, at_most = FALSE, detail = "") {
  verdict <- if (!is.null(target)) {
    met <- if (at_most) measured <= target else measured >= target
    paste0("target ", if (at_most) "<= " else ">= ", target, if (met) ": met" else ": MISSED")
  }
  cat(sprintf("%-58s %9.4g  %-22s %s\n", what, measured, toString(verdict), detail))
}

# Every non-zero set to 1, and every row that has any scaled to unit length.
unit_rows <- function(x) {
  x@x <- 1 / sqrt(tabulate(x@i + 1, nrow(x)))[x@i + 1]
  x
}

read_newsgroups <- function(path) {
  data <- zosub_read_libsvm(path, features = 61188)
  list(x = unit_rows(data$x), y = data$y)
}

plain_softmax <- function(x, y, lambda = 1e-6) {
  own <- cbind(seq_along(y), match(y, sort(unique(y))))
  classes <- max(own[, 2])
  function(par) {
    dim(par) <- c(classes, ncol(x) + 1)
    margins <- as.matrix(Matrix::tcrossprod(x, par[, -ncol(par)]))
    margins <- margins + rep(par[, ncol(par)], each = nrow(x))
    margins <- margins - margins[cbind(own[, 1], max.col(margins, "first"))]
    mean(log(rowSums(exp(margins))) - margins[own]) + lambda * sum(abs(par))
  }
}

plain_rgf <- function(x, fn, iterations, step, mu = 1e-8) {
  for (k in seq_len(iterations)) {
    u <- stats::rnorm(length(x))
    x <- x - step * (fn(x + mu * u) - fn(x - mu * u)) / (2 * mu) * u
  }
  x
}

# Algorithm 2 as printed, forming P.
plain_subspace <- function(x, fn, iterations, dim, step, mu = 1e-8) {
  n <- length(x)
  for (k in seq_len(iterations)) {
    direction <- drop(matrix(stats::rnorm(n * dim), n) %*% stats::rnorm(dim))
    shift <- mu * direction / sqrt(n)
    x <- x - step * (fn(x + shift) - fn(x - shift)) / (2 * mu) * direction
  }
  x
}
