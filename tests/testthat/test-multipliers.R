priced <- function(par, fn, constraints, ..., control = list()) {
  run_as(every_mode$auto, par, fn, ..., control = c(control, list(constraints = constraints)))
}

test_that("multipliers are lpSolve's duals, under maximize too", {
  skip_if_not_installed("lpSolve")
  for (seed in 1:10) {
    set.seed(seed)
    rows <- matrix(runif(20, 0.2, 2), 4)
    limits <- runif(4, 5, 10)
    worth <- runif(5, 1, 3)
    duals <- lpSolve::lp("max", worth, rows, "<=", limits, compute.sens = TRUE)$duals[1:4]
    g <- if (seed %% 2 == 0) rows else function(x) drop(rows %*% x)
    for (sign in c(1, -1)) {
      fit <- priced(
        numeric(5), function(x) sign * sum(worth * x), zosub_constraint(g, upper = limits),
        lower = 0, control = list(maximize = sign == 1)
      )
      expect_equal(fit$multipliers, list(sign * duals), tolerance = 1e-5)
      expect_identical(fit$multipliers[[1]] == 0, duals == 0)
    }
  }
})

test_that("multipliers are quadprog's, for a scalar and for a composite", {
  skip_if_not_installed("quadprog")
  for (seed in 1:10) {
    set.seed(seed)
    x <- matrix(rnorm(40), 10)
    y <- rnorm(10)
    rows <- matrix(rnorm(12), 3)
    levels <- rnorm(3)
    best <- quadprog::solve.QP(2 * crossprod(x), 2 * crossprod(x, y), t(rows), levels, meq = 1)
    # The sign of an equality's is not to be trusted, so the gradient gives that.
    duals <- qr.solve(t(rows), 2 * crossprod(x, x %*% best$solution - y))[, 1]
    expect_equal(abs(duals), abs(best$Lagrangian))
    constraint <- zosub_constraint(rows, levels, c(levels[1], Inf, Inf))
    misfit <- zosub_composite(function(b) drop(y - x %*% b))
    for (fn in list(misfit, function(b) misfit(b))) {
      expect_equal(priced(numeric(4), fn, constraint)$multipliers[[1]], duals, tolerance = 1e-3)
    }
  }
})

test_that("kinks in the objective or in a constraint leave the multiplier the slope of the value", {
  centre <- c(3, -2, 0.1)
  radii <- seq(1.5, 3, 0.25)
  found <- vapply(radii, FUN.VALUE = 0, function(radius) {
    ball <- zosub_constraint(l1, upper = radius)
    priced(numeric(3), function(x) sum((x - centre)^2), ball)$multipliers[[1]]
  })
  # At a corner of the constraint it is sometimes unknown.
  expect_lte(sum(is.na(found)), 3)
  expect_lt(max(abs(found / (radii - 5) - 1), na.rm = TRUE), 3e-3)
  weighted <- function(x) sum(c(3, 1, 2) * abs(x - centre))
  for (fn in list(weighted, zosub_composite(function(x) c(3, 1, 2) * (x - centre), "absolute"))) {
    fit <- priced(numeric(3), fn, zosub_constraint(c(1, 2, 1), lower = 5))
    expect_equal(fit$multipliers[[1]], 0.5, tolerance = 1e-3)
  }
})

test_that("multipliers are named as the constraints are, and the summary lists those that bind", {
  constraints <- list(
    disc = zosub_constraint(function(p) c(radius = sum(p^2)), upper = 1), unused = NULL,
    box = zosub_constraint(rbind(a = 1:0, b = 0:1), upper = c(b = 5, a = 0.5))
  )
  fit <- priced(c(0, 0), sum, constraints, control = list(maximize = TRUE))
  price <- 1 / sqrt(3)
  expected <- list(disc = c(radius = price), unused = NULL, box = c(a = 1 - price, b = 0))
  expect_equal(fit$multipliers, expected, tolerance = 1e-4)
  expect_identical(
    summary(fit)$binding$constraint,
    c("constraint \"disc\" (radius)", "row 1 of constraint \"box\" (a)")
  )
  expect_output(print(summary(fit)), "Constraints that bind")
  early <- priced(c(0, 0), sum, constraints, control = list(maximize = TRUE, maxeval = 4))
  expect_identical(early$multipliers$box, c(a = NA_real_, b = NA))
  inside <- priced(c(0.1, 0.1), function(p) sum(p^2), constraints)
  expect_equal(inside$multipliers$box, c(a = 0, b = 0))
  expect_false("multipliers" %in% names(z(1, l1)))
})
