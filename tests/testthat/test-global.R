rastrigin <- function(x) sum((x - 1)^2 + 10 - 10 * cos(2 * pi * (x - 1)))

test_that("a global search finds what the local one misses, within the bounds and the budget", {
  expect_gt(run_as(every_mode$auto, rep(-3, 3), rastrigin)$value, 1)
  for (seed in 1:3) {
    seen <- recording(rastrigin)
    control <- list(global = TRUE, maxeval = 8000)
    fit <- run_as(
      every_mode$auto, rep(-3, 3), seen$fn, lower = -5, upper = 5, control = control, seed = seed
    )
    expect_lt(fit$value, 1e-6)
    expect_identical(fit$value, min(apply(seen$points(), 2, rastrigin)))
    expect_true(all(abs(seen$points()) <= 5))
    expect_equal(c(fit$counts[[1]], fit$convergence), c(8000, 1))
    expect_match(fit$message, "the best point that a global search found")
  }
})

test_that("it needs no bounds, maximises, and stops at a target", {
  control <- list(global = TRUE, maximize = TRUE, target = -1e-6, maxeval = 5e4)
  fit <- run_as(every_mode$auto, c(-3, -3), function(x) -rastrigin(x), control = control)
  expect_equal(fit$message, "reached the target")
})

test_that("it is refused where it cannot be honoured", {
  expect_error(z(1, l1, method = "rgf", control = list(global = TRUE)), "with method \"rgf\"")
  expect_error(
    z(1, l1, control = list(global = TRUE, step = 1)), "`global` cannot be used with `step`"
  )
})
