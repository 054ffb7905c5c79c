# `maxtime` inside a step. A function that sleeps through the limit shows where the run stops.

# `fn`, which sleeps at its call number `at`, and counts its calls.
drowsy <- function(fn, at) {
  calls <- 0
  list(calls = function() calls, fn = function(x) {
    if ((calls <<- calls + 1) == at) Sys.sleep(1.2)
    fn(x)
  })
}

test_that("it ends a gradient of a constraint, and the run then goes on unchanged", {
  go <- function(g, ...) {
    subject_to(between(g, upper = 1), numeric(60), to_twos, control = list(maxeval = 300, ...))
  }
  g <- drowsy(function(x) sum(x^2), 30)
  fit <- go(g$fn, maxtime = 1)
  expect_match(fit$message, "maxtime")
  expect_lte(g$calls(), 30)
  resumed <- zosub_resume(fit, to_twos, control = list(maxeval = 300, maxtime = 1e3))
  expect_same_run(resumed, go(function(x) sum(x^2)))
})

test_that("it ends the search on a model with a loss in R, and nothing of that is kept", {
  skip_on_cran()
  misfit <- function(x) c(x - 1:3, sum(x))
  loss <- function(r) sum(sqrt(1 + r^2))
  go <- function(loss, ...) {
    run_as(every_mode$auto, numeric(3), zosub_composite(misfit, loss), control = list(...))
  }
  slow <- drowsy(loss, 10)
  fit <- go(slow$fn, maxtime = 1)
  expect_equal(c(fit$convergence, fit$iterations), c(1, 0))
  expect_lte(slow$calls(), 12)
  resumed <- zosub_resume(fit, zosub_composite(misfit, loss), control = list(maxeval = 30))
  expect_same_run(resumed, go(loss, maxeval = 30))
})

test_that("sittings that are each too short for a step still get on", {
  skip_on_cran()
  slow_ball <- between(upper = 1, function(x) {
    Sys.sleep(0.002)
    sum(x^2)
  })
  fit <- subject_to(slow_ball, numeric(60), to_twos, control = list(maxeval = 1))
  for (sitting in 1:60) {
    if (fit$counts[[1]] > 20) break
    control <- list(maxtime = fit$state$fields$run.seconds + 0.03)
    fit <- zosub_resume(fit, to_twos, control = control)
  }
  expect_gt(fit$counts[[1]], 20)
})

test_that("the start has its value, and `last` is feasible, however the time falls", {
  for (seconds in 1e-5 * 2^(0:9)) {
    fit <- subject_to(unit_ball, numeric(30), to_twos, control = list(maxtime = seconds))
    expect_lte(fit$value, 120)
    expect_lt(sum(fit$last^2), 1 + 1e-9)
  }
})
