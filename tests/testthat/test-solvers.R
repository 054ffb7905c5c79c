# Each solver by itself, with no policy around it and no test of its answer.

# The endings of src/search/request.h, and the first of a solver's own.
endings <- c(descent_at_rest = 1, model_at_rest = 2, settled = 4, own = 11)

alone <- function(solver, par, fn, lower = -Inf, upper = Inf, ..., seed = 1) {
  set.seed(seed)
  objective <- bound_objective(fn, list(), environment())
  state <- new_state(par, "auto", lower, upper, as_control(list(...)), objective$spec)
  state$setup$lone_solver <- solver
  fit <- begin_run(state, objective, NULL)
  c(unclass(fit), list(ending = fit$state$fields$alone.ending))
}

# A convex quadratic whose minimum is `centre`.
drawn_bowl <- function(n, condition, seed) {
  set.seed(seed)
  root <- sqrt(condition)^seq(0, 1, length.out = n) * qr.Q(qr(matrix(rnorm(n^2), n)))
  centre <- rnorm(n)
  list(fn = function(x) 1 + sum((root %*% (x - centre))^2), centre = centre, root = root)
}

test_that("the bundle method finds the minimum of a bowl, of a polyhedron, and within a box", {
  for (seed in 1:5) {
    bowl <- drawn_bowl(8, 1e3, seed)
    fit <- alone("bundle", numeric(8), bowl$fn)
    expect_equal(fit$par, bowl$centre, tolerance = 1e-4)
    expect_equal(fit$ending, endings[["descent_at_rest"]])

    # A median regression passes through as many points as it has coefficients.
    x <- cbind(1, matrix(rnorm(24), 12))
    y <- rnorm(12)
    misfit <- function(b) sum(abs(y - x %*% b))
    best <- min(utils::combn(12, 3, function(k) misfit(solve(x[k, ], y[k]))))
    expect_equal(alone("bundle", numeric(3), misfit)$value, best, tolerance = 1e-6)

    peer <- stats::optim(
      numeric(8), bowl$fn, function(x) 2 * crossprod(bowl$root) %*% (x - bowl$centre),
      method = "L-BFGS-B", lower = -0.3, upper = 0.3, control = list(factr = 1, maxit = 1000)
    )
    fit <- alone("bundle", numeric(8), bowl$fn, -0.3, 0.3)
    expect_equal(fit$value, peer$value, tolerance = 1e-7)
  }
})

test_that("Gauss-Newton agrees with lm() and nls(), and gives way to a kink in the residuals", {
  x <- cbind(1, cars$speed)
  fit <- alone("gauss-newton", c(1, 1), zosub_composite(function(b) cars$dist - drop(x %*% b)))
  expect_equal(fit$par, unname(coef(lm(dist ~ speed, cars))), tolerance = 1e-6)
  expect_equal(fit$ending, endings[["model_at_rest"]])
  expect_lt(fit$counts[[1]], 20)

  residuals <- function(b) BOD$demand - b[1] * (1 - exp(-b[2] * BOD$Time))
  peer <- nls(demand ~ a * (1 - exp(-k * Time)), BOD, list(a = 20, k = 0.35))
  fit <- alone("gauss-newton", c(10, 1), zosub_composite(residuals))
  expect_equal(fit$par, unname(coef(peer)), tolerance = 1e-4)

  kinked <- zosub_composite(function(b) 1 + c(chain(b), l1(b)))
  expect_equal(alone("gauss-newton", c(3, -2, 1), kinked)$ending, endings[["own"]])
})

test_that("the surrogate finds the minimum of a bowl in a few calls for each of its terms", {
  for (seed in 1:5) {
    bowl <- drawn_bowl(4, 10, seed)
    fit <- alone("surrogate", numeric(4), bowl$fn, target = 1 + 1e-8)
    expect_equal(fit$par, bowl$centre, tolerance = 1e-3)
    expect_lt(fit$counts[[1]], 4 * choose(4 + 2, 2))
  }
})

test_that("CMA-ES settles at the minimum of a bowl, and sees only the ranks of its values", {
  bowl <- drawn_bowl(5, 1e4, 1)
  fit <- alone("cma-es", rep(1, 5), bowl$fn)
  expect_equal(fit$par, bowl$centre, tolerance = 1e-4)
  expect_equal(fit$ending, endings[["settled"]])
  points <- lapply(list(bowl$fn, function(x) sqrt(bowl$fn(x))), function(fn) {
    seen <- recording(fn)
    alone("cma-es", rep(1, 5), seen$fn, maxeval = 300)
    seen$points()
  })
  expect_equal(points[[1]], points[[2]])
})

test_that("subspace steps find a few variables among many, in fewer calls than a gradient takes", {
  steep <- c(17, 1200, 1999)
  fit <- alone("subspace", numeric(2000), function(x) sum((x[steep] - 1:3)^2), maxeval = 600)
  expect_equal(fit$par[steep], 1:3, tolerance = 1e-4)
  expect_true(all(fit$par[-steep] == 0))
})

test_that("stochastic approximation finds the minimum of a mean, and says how well it knows that", {
  for (seed in 1:3) {
    bowl <- drawn_bowl(4, 3, seed)
    fit <- alone("averaging", numeric(4), function(x) bowl$fn(x) + rnorm(1), maxeval = 2e4)
    expect_lt(bowl$fn(fit$par), 1.02)
    expect_lt(abs(fit$value - bowl$fn(fit$par)), 4 * fit$standard_error)
    expect_equal(fit$ending, 0)
  }
})
