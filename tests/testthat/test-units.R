# Units, origins and constants change neither the code nor the answer.

test_that("a problem that is shifted, rescaled or given a constant ends the same", {
  for (seed in seq_len(2 * length(every_seed))) {
    set.seed(seed)
    n <- pick(1, 2, 4, 8)
    design <- matrix(rnorm(4 * n * n), 4 * n)
    y <- rnorm(4 * n)
    power <- pick(1, 2)
    fn <- function(x) sum(abs(y - design %*% x)^power)
    start <- rnorm(n)
    unit <- 10^runif(n, -4, 4)
    origin <- 1e4 * rnorm(n)
    same <- function(x) x
    disguises <- list(
      units = list(start * unit, function(u) u / unit, same),
      origin = list(start + origin, function(u) u - origin, same),
      constant = list(start, same, function(value) value + 1e5),
      factor = list(start, same, function(value) value * 1e-12)
    )
    plain <- run_as(every_mode$auto, start, fn, seed = seed)
    for (name in names(disguises)) {
      d <- stats::setNames(disguises[[name]], c("start", "undo", "show"))
      fit <- run_as(every_mode$auto, d$start, function(u) d$show(fn(d$undo(u))), seed = seed)
      info <- paste(name, seed)
      expect_identical(fit$convergence, plain$convergence, info = info)
      expect_equal(fn(d$undo(fit$par)), plain$value, tolerance = 1e-6, info = info)
      expect_equal(d$undo(fit$par), plain$par, tolerance = 1e-2, info = info)
    }
  }
})

test_that("a median regression in raw units takes about a hundred calls a variable", {
  states <- as.data.frame(datasets::state.x77)
  design <- model.matrix(Murder ~ ., states)
  misfit <- function(b) sum(abs(states$Murder - design %*% b))
  skip_if_not_installed("quantreg")
  least <- misfit(quantreg::rq.fit(design, states$Murder)$coefficients)
  fit <- run_as(every_mode$auto, numeric(8), misfit, control = list(maxeval = 1200))
  expect_equal(fit$value, least, tolerance = 1e-4)
})

test_that("raw units cost little under constraints", {
  unit <- 10^c(-3, 2, 3, -2, 0, 3, -3, 1)
  shares <- zosub_constraint(1 / unit, 1, 1)
  wanted <- 1:8 / 10
  control <- list(constraints = shares, maxeval = 400)
  fn <- function(u) sum((u / unit - wanted)^2)
  fit <- run_as(every_mode$auto, numeric(8), fn, control = control)
  expect_equal(fit$par / unit, wanted - (sum(wanted) - 1) / 8, tolerance = 1e-3)
})

test_that("variables that start at their best are not taken for huge ones", {
  start <- 1 + rep(c(1e-5, 0.5, -0.5), 20)
  weights <- seq(1, 3, length.out = 60)
  fn <- function(x) sum(weights * (x - 1)^2)
  expect_lt(run_as(every_mode$auto, start, fn, control = list(maxeval = 600))$value, 1e-5)
})

test_that("a huge start leaves no trace in the claim", {
  fn <- function(x) 100 * sum(abs(x - 1) + abs(x + 1) + abs(x - 2)) + sum(x^2)
  expect_solved(rep(1e12, 5), fn, 1505)
})

test_that("a constant changes nothing on a ball", {
  control <- list(constraints = zosub_constraint(function(x) sum(x^2), upper = 1))
  fits <- lapply(c(0, 1e6), function(constant) {
    run_as(every_mode$auto, numeric(3), function(x) constant + sum((x - 3:5)^2), control = control)
  })
  expect_identical(fits[[2]]$message, fits[[1]]$message)
  expect_equal(fits[[2]]$par, 3:5 / sqrt(50), tolerance = 1e-3)
  expect_lt(fits[[2]]$counts[[1]], 3 * fits[[1]]$counts[[1]])
})

test_that("bounds that do not bind cost whole numbers nothing", {
  fn <- function(x) sum(c(3, 2, 5) * (x - c(7.3, 11.6, 4.2))^2)
  lattice <- as.matrix(expand.grid(0:15, 0:15, 0:15))
  least <- min(apply(lattice[rowSums(lattice) <= 15, ], 1, fn))
  control <- list(integer = 1:3, constraints = zosub_constraint(rep(1, 3), upper = 15))
  expect_solved(
    numeric(3), fn, least,
    lower = 0, upper = .Machine$integer.max, control = control, seeds = every_seed
  )
})

test_that("separable data and a pole have no minimum", {
  separable <- zosub_robust_logistic(iris[1:100, 1:4], droplevels(iris$Species[1:100]), 0.1, 0)
  expect_true(run_as(every_mode$auto, zosub_start(separable), separable)$convergence != 0)
  for (seed in head(every_seed, 5)) {
    set.seed(seed)
    y <- 300 + rweibull(100, 0.7, 80)
    deviance <- function(p) -sum(suppressWarnings(dweibull(y - p[3], p[1], p[2], log = TRUE)))
    fit <- run_as(every_mode$auto, c(1, 80, 250), deviance, lower = 0, seed = seed)
    expect_true(fit$convergence != 0)
  }
})

test_that("a tail that has faded is not followed far", {
  counts <- c(30, 0, 12, 58)
  for (seed in head(every_seed, 5)) {
    seen <- recording(function(b) 100 * log(sum(exp(c(0, b)))) - sum(counts * c(0, b)))
    fit <- run_as(every_mode$auto, numeric(3), seen$fn, seed = seed)
    expect_equal(fit$par[2:3], log(c(12, 58) / 30), tolerance = 1e-4)
    expect_lt(max(abs(seen$points())), 1e5)
  }
})

test_that("a curve in timestamps gets code 0 soon", {
  set.seed(1)
  time <- 1.7e9 + 3600 * 0:99
  curve <- function(p) p[1] * plogis((time - p[2]) / p[3])
  y <- curve(c(50, 1.7e9 + 1.8e5, 3e4)) + rnorm(100)
  fit <- run_as(every_mode$auto, c(40, mean(time), 2e4), zosub_composite(function(p) y - curve(p)))
  peer <- nls(y ~ a * plogis((time - 1.7e9 - m) / s), start = c(a = 50, m = 1.8e5, s = 3e4))
  expect_equal(c(fit$value, fit$convergence), c(deviance(peer), 0), tolerance = 1e-6)
  expect_lt(fit$counts[[1]], 300)
})
