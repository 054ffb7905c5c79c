himmelblau <- function(x) c(x[1]^2 + x[2] - 11, x[1] + x[2]^2 - 7)
its_minima <- cbind(c(-3.779310, -2.805118, 3, 3.584428), c(-3.283186, 3.131313, 2, -1.848127))
corners <- rbind(c(-4, -4, 4, 4, 3), c(-4, 4, -4, 4, 3))

in_order <- function(minima) unname(minima$par[order(minima$par[, 1]), , drop = FALSE])

test_that("a search is made from each start, and each minimum is listed once", {
  misfit <- zosub_composite(himmelblau)
  for (fn in list(misfit, function(x) misfit(x))) {
    fit <- run_as(every_mode$auto, c(a = 2, b = 2), fn, control = list(starts = corners))
    expect_equal(in_order(fit$minima), its_minima, tolerance = 1e-5)
    expect_equal(c(sum(fit$minima$times), max(fit$minima$times), fit$convergence), c(6, 3, 0))
    expect_identical(fit$minima$par[1, ], fit$par)
    expect_false(is.unsorted(fit$minima$value))
  }
  expect_output(print(summary(fit)), "Minima")
  expect_false("minima" %in% names(z(1, l1)))
})

test_that("with workers the searches run side by side, in full batches, and can be paused", {
  skip_on_cran()
  misfit <- zosub_composite(function(x) c(x[1]^2 + x[2] - 11, x[1] + x[2]^2 - 7, 1))
  control <- list(starts = cbind(corners, corners + 0.3), samples = 4)
  for (fn in list(misfit, function(x) misfit(x))) {
    fit <- run_as(every_mode$auto, c(2, 2), fn, control = control)
    expect_equal(in_order(fit$minima), its_minima, tolerance = 1e-4)
    expect_equal(c(sum(fit$minima$times), fit$convergence), c(11, 0))
    paused <- run_as(every_mode$auto, c(2, 2), fn, control = c(control, maxeval = 1))
    for (budget in seq(2, fit$counts[[1]] + 9, 9)) {
      paused <- zosub_resume(paused, fn, control = list(maxeval = budget))
    }
    expect_same_run(paused, fit)
  }
  set.seed(1)
  state <- zosub_state(c(2, 2), control = control)
  sizes <- numeric()
  while (ncol(points <- zosub_ask(state)) > 0) {
    sizes <- c(sizes, ncol(points))
    state <- zosub_tell(state, apply(points, 2, fn))
  }
  expect_same_run(state, fit)
  expect_gt(mean(pmin(sizes, 4)), 3.2)

  limit <- function(g) c(control, list(constraints = zosub_constraint(g, upper = 20)))
  fit <- run_as(every_mode$auto, c(2, 2), fn, control = limit(function(x) sum(x^2)))
  for (call in c(40:45, 333:338, 800)) {
    g <- failing_at(call, function(x) sum(x^2))
    expect_error(run_as(every_mode$auto, c(2, 2), fn, control = limit(g)), "simulated")
    expect_same_run(zosub_resume(zosub_last(), fn), fit)
  }
})

test_that("a global search lists its minima, after those of any starts", {
  misfit <- function(x) -sum(himmelblau(x)^2)
  seen <- recording(misfit)
  control <- list(global = TRUE, maximize = TRUE, maxeval = 6000, starts = c(-4.5, 4.5))
  fit <- run_as(every_mode$auto, c(2, 2), seen$fn, lower = -5, upper = 5, control = control)
  expect_equal(in_order(fit$minima), its_minima, tolerance = 1e-4)
  expect_equal(fit$minima$value, apply(fit$minima$par, 1, misfit))
  expect_true(any(colSums(seen$points()[, 1:300] == control$starts) == 2))
})

test_that("level minima are told apart, but a flat valley is one", {
  fit <- run_as(every_mode$auto, 3, cos, control = list(starts = 3 + 2 * pi * 1:3))
  expect_equal(in_order(fit$minima)[, 1], pi + 2 * pi * 0:3, tolerance = 1e-6)
  valley <- function(x) (x[1] + x[2] - 1)^2 + 1
  fit <- run_as(every_mode$auto, c(0, 0), valley, control = list(starts = corners))
  expect_identical(fit$minima$times, 6L)
  control <- list(starts = c(-1, 0.2), constraints = zosub_constraint(function(x) sum(x^2), 1, 1))
  fit <- run_as(every_mode$auto, c(1, 0.1), function(x) -x[1]^2, control = control)
  expect_equal(in_order(fit$minima), rbind(c(-1, 0), c(1, 0)), tolerance = 1e-4)
})

test_that("the code is that of the lowest search, and a start that fails is passed over", {
  fn <- function(x) if (x < -50) NA else if (x < 5) 1 + x^2 else 0.5 + exp(5 - x)
  fit <- run_as(every_mode$auto, 1, fn, control = list(starts = c(-60, 20)))
  expect_equal(c(fit$value, fit$convergence), c(0.5, 3))
  expect_identical(fit$minima$times[1], 0L)
  fit <- run_as(every_mode$auto, 20, function(x) fn(x) - (x < 5), control = list(starts = 1))
  expect_equal(c(fit$value, fit$convergence), c(0, 0))
})

test_that("starts work with whole numbers and under noise", {
  wells <- function(x) min((x - 3)^2 + 1, (x - 40)^2, (x - 90)^2 + 2)
  fit <- run_as(every_mode$auto, 3, wells, control = list(integer = 1, starts = c(41, 90, 90)))
  expect_equal(c(fit$minima$par, fit$minima$times, fit$convergence), c(40, 3, 90, 1, 1, 2, 0))
  noisy <- function(x) wells(x) + rnorm(1, sd = 0.3)
  for (samples in 1:2) {
    control <- list(starts = c(41, 89), maxeval = 5000, samples = samples)
    expect_equal(run_as(every_mode$auto, 2, noisy, control = control)$par, 40, tolerance = 0.01)
  }
})

test_that("bad starts are refused, and others moved or matched by name", {
  started <- function(starts, ...) z(c(a = 1, b = 1), l1, ..., control = list(starts = starts))
  expect_error(started(t(corners)), "must have 2 rows.*try t\\(starts\\)")
  expect_error(started(c(1, NA)), "`starts` must be finite")
  expect_error(started(corners, method = "rgf"), "`starts` cannot be used with method")
  expect_warning(started(corners, lower = 0), "outside the bounds")
  seen <- recording(l1)
  z(c(a = 1, b = 1), seen$fn, control = list(starts = c(b = 7, a = 9)))
  expect_true(any(colSums(seen$points() == c(9, 7)) == 2))
})

test_that("scans find the lowest of minima that lie along the variables", {
  for (seed in 1:3) {
    schwefel <- function(x) -sum(x * sin(sqrt(abs(x))))
    control <- list(global = TRUE, maxeval = 8000, target = -4189.828)
    set.seed(seed)
    fit <- z(numeric(10), schwefel, lower = -500, upper = 500, control = control)
    expect_equal(fit$convergence, 0)
  }
})
