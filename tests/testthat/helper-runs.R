z <- zosub_optimize

l1 <- function(x) sum(abs(x))

# Kinks that do not lie along the axes; the minimum is 0.
chain <- function(x) sum(abs(cumsum(x) - 1))

every_seed <- if (identical(Sys.getenv("NOT_CRAN"), "true")) 1:20 else 1:2

every_method <- c("auto", "subspace", "rgf", "quasi-newton")

# Every path through the driver, as arguments of run_as().
every_mode <- c(
  lapply(stats::setNames(nm = every_method), function(method) list(method = method)),
  list(
    paper_subspace = list(method = "subspace", control = list(step = 1e-3, mu = 1e-6)),
    paper_rgf = list(method = "rgf", control = list(step = 1e-3, difference = "forward"))
  )
)

run_as <- function(mode, par, fn, ..., control = list(), seed = 1) {
  if (!is.null(seed)) set.seed(seed)
  z(par, fn, ..., method = mode$method, control = c(mode$control, control))
}

# `fn`, which also keeps every point it is called at.
recording <- function(fn) {
  seen <- list()
  list(
    fn = function(x, ...) {
      seen[[length(seen) + 1]] <<- x
      fn(x, ...)
    },
    points = function() do.call(cbind, lapply(seen, as.vector)),
    calls = function() length(seen)
  )
}

# `fn` for a matrix of points, each of which gets any seed anew.
by_columns <- function(fn) {
  function(points, ...) {
    do.call(cbind, lapply(seq_len(ncol(points)), function(k) {
      if (!is.null(attr(points, "seeds"))) set.seed(attr(points, "seeds")[k])
      fn(points[, k], ...)
    }))
  }
}

drive <- function(state, fn) {
  while (ncol(points <- zosub_ask(state)) > 0) state <- zosub_tell(state, apply(points, 2, fn))
  state
}

failing_at <- function(call, fn, condition = simpleError("simulated failure")) {
  calls <- 0
  function(x) if ((calls <<- calls + 1) == call) stop(condition) else fn(x)
}

# All of a result that does not depend on the clock.
outcome <- function(fit) {
  fields <- c("par", "value", "counts", "convergence", "last", "iterations", "not_finite")
  fields <- c(fields, intersect(c("minima", "multipliers", "record"), names(fit)))
  c(unclass(fit)[fields], fit$history[c("iteration", "evaluations", "value", "stage")])
}

expect_same_run <- function(a, b, ...) testthat::expect_identical(outcome(a), outcome(b), ...)

with_kernel <- function(kernel, code) with_variable("ZOSUB_KERNEL", kernel, code)

with_rng_kind <- function(kinds, code) {
  before <- RNGkind()
  on.exit(do.call(RNGkind, as.list(before)))
  do.call(RNGkind, kinds)
  code
}

as_sparse <- function(x) {
  at <- which(x != 0, arr.ind = TRUE)
  Matrix::sparseMatrix(at[, 1], at[, 2], x = x[at], dims = dim(x), dimnames = dimnames(x))
}

thinned_normals <- function(rows, columns) {
  matrix(stats::rnorm(rows * columns) * (stats::runif(rows * columns) < 0.4), rows)
}

expect_solved <- function(par, fn, minimum, ..., within = 1e-5, codes = 0, seeds = 1:3) {
  for (seed in seeds) {
    fit <- run_as(every_mode$auto, par, fn, ..., seed = seed)
    testthat::expect_lt(abs(fit$value - minimum), within * max(abs(minimum), 1e-2))
    testthat::expect_true(fit$convergence %in% codes, label = fit$message)
  }
  invisible(fit)
}

is_thorough <- function() identical(Sys.getenv("NOT_CRAN"), "true")

# The sizes in bytes of the vectors above `least` that the code makes.
allocations <- function(code, least) {
  testthat::skip_if_not(capabilities("profmem"))
  path <- tempfile()
  on.exit(utils::Rprofmem(NULL))
  utils::Rprofmem(path, threshold = least)
  force(code)
  utils::Rprofmem(NULL)
  as.double(sub(" *:.*", "", grep("^[0-9]+ *:", readLines(path), value = TRUE)))
}
