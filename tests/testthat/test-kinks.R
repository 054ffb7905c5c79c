# The descent where many pieces meet.

within_calls <- function(par, fn, calls, ..., control = list()) {
  zosub_optimize(par, fn, ..., control = c(list(maxeval = calls), control))
}

# The largest of 5 n planes, of which n + 1 meet at the minimum, which is 0.
drawn_planes <- function(n) {
  meeting <- matrix(rnorm((n + 1) * n), n + 1)
  rows <- rbind(scale(meeting, scale = FALSE), matrix(rnorm((4 * n - 1) * n), 4 * n - 1))
  below <- c(numeric(n + 1), rexp(4 * n - 1))
  centre <- rnorm(n)
  list(fn = function(x) max(rows %*% (x - centre) - below), centre = centre)
}

test_that("a maximum of many planes is solved in 100 calls a variable, with bounds too", {
  gaps <- sapply(1:12, function(seed) {
    set.seed(seed)
    n <- c(3, 8, 12)[seed %% 3 + 1]
    p <- drawn_planes(n)
    lower <- if (seed > 6) pmin(p$centre - 0.1, 0) else -Inf
    within_calls(numeric(n), p$fn, 100 * n, lower = lower)$value / p$fn(numeric(n))
  })
  expect_lt(median(gaps), 1e-8)
  expect_lt(max(gaps), 1e-4)
})

test_that("a Chebyshev fit ends at lpSolve's value, with code 0", {
  skip_if_not_installed("lpSolve")
  for (seed in 1:3) {
    set.seed(seed)
    x <- matrix(rnorm(60 * 14), 60) + 3 * rnorm(60)
    y <- drop(x %*% rnorm(14)) + rt(60, 3)
    rows <- rbind(cbind(x, -x, 1), cbind(-x, x, 1))
    exact <- lpSolve::lp("min", c(numeric(28), 1), rows, ">=", c(y, -y))$objval
    fit <- zosub_optimize(numeric(14), function(b) max(abs(y - x %*% b)))
    expect_equal(c(fit$value, fit$convergence), c(exact, 0), tolerance = 1e-6)
  }
})

test_that("variables that are fused at zero move off together", {
  skip_if_not_installed("quadprog")
  for (seed in 1:3) {
    set.seed(seed)
    signal <- rep(c(0.3, 3, 1), each = 8) + rnorm(24) / 2
    fn <- function(x) sum((x - signal)^2) / 2 + 2 * sum(abs(diff(x)))
    steps <- diff(diag(24))
    dual <- quadprog::solve.QP(
      tcrossprod(steps), steps %*% signal, cbind(diag(23), -diag(23)), rep(-2, 46)
    )
    exact <- fn(drop(signal - crossprod(steps, dual$solution)))
    expect_equal(within_calls(numeric(24), fn, 1e4)$value, exact, tolerance = 1e-5)
  }
})

test_that("old planes make no false floor where the objective is not convex", {
  gaps <- sapply(1:4, function(seed) {
    set.seed(seed)
    x <- matrix(rnorm(120 * 30), 120)
    y <- pmax(x %*% rnorm(30), 0)
    censored <- function(b) sum(abs(y - pmax(x %*% b, 0)))
    start <- rnorm(30) / 10
    within_calls(start, censored, 4500)$value / censored(start)
  })
  expect_lt(max(gaps), 3e-4)
})

turned_cube <- function(n) {
  turn <- qr.Q(qr(matrix(rnorm(n * n), n)))
  pull <- rnorm(n)
  list(
    fn = function(x) sum(pull * x), minimum = -sum(abs(turn %*% pull)),
    g = function(x) max(abs(turn %*% x))
  )
}

test_that("a corner inside a constraint's function is found, from either end of its range", {
  for (seed in 1:4) {
    set.seed(seed)
    p <- turned_cube(7)
    cube <- if (seed > 2) {
      zosub_constraint(function(x) -p$g(x), lower = -1)
    } else {
      zosub_constraint(p$g, upper = 1)
    }
    fit <- within_calls(numeric(7), p$fn, 2100, control = list(constraints = cube))
    expect_equal(fit$value, p$minimum, tolerance = 1e-6)
    expect_lte(p$g(fit$par), 1 + 1e-8)
  }
})

test_that("planes, retreats and cuts resume exactly", {
  set.seed(1)
  planes <- drawn_planes(8)
  p <- turned_cube(8)
  for (control in list(list(), list(constraints = zosub_constraint(p$g, upper = 0.5)))) {
    set.seed(2)
    whole <- within_calls(numeric(8), planes$fn, 300, control = control)
    set.seed(2)
    fit <- within_calls(numeric(8), planes$fn, 20, control = control)
    for (calls in seq(27, 300, by = 7)) {
      fit <- zosub_resume(fit, planes$fn, control = modifyList(control, list(maxeval = calls)))
    }
    expect_identical(fit[c("par", "value")], whole[c("par", "value")])
  }
})

test_that("rounding is found again after a model that was recalled for it", {
  for (seed in 1:8) {
    set.seed(seed)
    turn <- qr.Q(qr(matrix(rnorm(64), 8)))
    centre <- rnorm(8)
    fit <- within_calls(numeric(8), function(x) signif(sum(abs(turn %*% (x - centre))), 4), 1600)
    expect_lt(fit$value, 1e-3)
  }
})
