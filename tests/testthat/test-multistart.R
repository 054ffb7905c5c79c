# A search from a further start owes nothing to those before it.

wells <- function(x) (x[1]^2 - 1)^2 + 0.3 * x[1] + sum(x[-1]^2)
well_bottoms <- sort(Re(polyroot(c(0.3, -4, 0, 4))))[c(1, 3)]

test_that("minima stay apart after a wild start, and in small units", {
  starts <- cbind(c(-1.2, 0.5), c(1.2, 0.5))
  for (seed in every_seed) {
    for (unit in c(1, 1e-5)) {
      fit <- run_as(every_mode$auto, unit * c(300, 1), function(x) wells(x / unit),
        control = list(starts = unit * starts[, sample(2)]), seed = seed
      )
      expect_equal(unname(fit$minima$par[, 1]) / unit, well_bottoms, tolerance = 1e-4)
    }
  }
})

test_that("minima stay apart far from the origin, and when values are rounded", {
  corners <- t(as.matrix(expand.grid(rep(list(c(-1.2, 1.2)), 3))))
  rounded <- function(x) signif(5 + sum((x^2 - 1)^2 + 0.1 * x), 6)
  for (seed in every_seed) {
    control <- list(starts = 1e5 + cbind(c(-1.2, 0.5), c(1.2, 0.5)))
    fit <- run_as(every_mode$auto, 1e5 + c(300, 1), function(x) wells(x - 1e5),
      control = control, seed = seed
    )
    expect_equal(unname(fit$minima$par[, 1]) - 1e5, well_bottoms, tolerance = 1e-4)
    control <- list(starts = corners)
    fit <- run_as(every_mode$auto, corners[, 8], rounded, control = control, seed = seed)
    expect_identical(dim(unique(sign(fit$minima$par))), dim(fit$minima$par))
    expect_equal(nrow(fit$minima), 8)
  }
})

test_that("under noise the last start has its share", {
  noisy <- function(x) wells(x) + rnorm(1, sd = 0.1)
  control <- list(starts = c(seq(0.7, 1.4, length.out = 19), -1.1), maxeval = 2e4)
  for (seed in every_seed) {
    fit <- run_as(every_mode$auto, 1, noisy, control = control, seed = seed)
    expect_equal(fit$par, well_bottoms[1], tolerance = 0.05)
  }
})

test_that("a further start stands in for a par that fails, or that cannot be made feasible", {
  for (seed in every_seed) {
    for (fail in list(function() NA, function() stop("no value"))) {
      fn <- function(x) if (x < 0) fail() else (x - 2)^2
      control <- list(starts = c(-3, 4), errors = "reject")
      fit <- run_as(every_mode$auto, -5, fn, control = control, seed = seed)
      expect_equal(c(fit$par, fit$convergence, fit$not_finite), c(2, 0, 2), tolerance = 1e-6)
    }
  }
  paused <- run_as(every_mode$auto, -5, fn, control = c(control, maxeval = 2), seed = seed)
  expect_same_run(zosub_resume(paused, fn, control = list(maxeval = 1e4)), fit)
  expect_error(z(-5, function(x) NA, control = list(starts = c(-3, 4))), "finite")

  island <- zosub_constraint(function(x) min(sum((x - 5)^2), 2 + sum(x^2)), upper = 0.5)
  control <- list(starts = c(5, 5), constraints = island)
  fit <- run_as(every_mode$auto, c(0, 0), function(x) sum((x - 6)^2), control = control)
  expect_equal(c(fit$par, fit$convergence), c(5.5, 5.5, 0), tolerance = 1e-6)
})

test_that("a point gets the same search as a further start that it gets as par", {
  start <- c(3, 1, 2)
  for (seed in every_seed) {
    first <- recording(function(x) chain(x) + 1)
    run_as(every_mode$auto, start, first$fn, seed = seed)
    later <- recording(function(x) chain(x) + 1)
    run_as(every_mode$auto, c(30, -10, 200), later$fn, control = list(starts = start), seed = seed)
    from <- which(colSums(later$points() == start) == 3)[1]
    # A run's last call may be the repeat of its answer, which is no part of a search.
    searched <- which(!duplicated(t(first$points())) | seq_len(first$calls()) < first$calls())
    expect_identical(later$points()[, from - 1 + searched], first$points()[, searched])
  }
})

test_that("a run holds only the searches that are under way", {
  set.seed(1)
  x <- matrix(rnorm(5000), 1000)
  misfit <- zosub_composite(function(b) drop(x %*% b) - 1)
  for (samples in 1:2) {
    sizes <- vapply(c(4, 40), function(count) {
      control <- list(starts = matrix(rnorm(5 * count), 5), samples = samples)
      as.double(utils::object.size(z(numeric(5), misfit, control = control)$state$fields))
    }, 0)
    expect_lt(sizes[2], 1.2 * sizes[1])
  }
})

test_that("a global search finishes its descent in a long valley", {
  rosenbrock <- function(x) sum(100 * (x[-1] - x[-10]^2)^2 + (1 - x[-10])^2)
  for (seed in every_seed) {
    values <- vapply(c(FALSE, TRUE), function(global) {
      set.seed(seed)
      control <- list(global = global, maxeval = 1e4)
      z(runif(10, -30, 30), rosenbrock, lower = -30, upper = 30, control = control)$value
    }, 0)
    expect_lt(values[2], values[1] + 1e-6)
  }
})
