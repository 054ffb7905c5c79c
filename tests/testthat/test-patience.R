floored <- function(x) max(sum((x - 1)^2), 2)

patient <- function(patience, ..., mode = every_mode$auto, fn = floored) {
  run_as(mode, numeric(4), fn, control = list(patience = patience, record = TRUE, ...))
}

test_that("a run stops so many calls after its last gain, at the end of a batch", {
  for (mode in every_mode[every_method]) {
    fit <- patient(15, mode = mode)
    expect_equal(fit$convergence, 3)
    expect_match(fit$message, "patience")
    waited <- fit$counts[[1]] - which.min(fit$record$value)
    expect_true(waited >= 15 && waited < 15 + 17)
  }
  fit <- patient(15)
  expect_equal(fit$counts[[1]] - which.min(fit$record$value), 15)
  given <- patient(9, mode = every_mode$paper_subspace, fn = function(x) 1)
  expect_match(given$message, "patience")
})

test_that("gains that are not worth having do not count", {
  calls <- 0
  creeping <- function(x) floored(x) - 1e-14 * (calls <<- calls + 1)
  expect_equal(patient(15, fn = creeping)$convergence, 3)
  expect_lt(calls, 40)
})

test_that("patience leaves the default budget, and a run that converges within it, alone", {
  expect_same_run(patient(1e4, fn = chain), patient(NULL, fn = chain))
  noisy <- function(x) chain(x) + rnorm(1)
  expect_equal(patient(1e6, fn = noisy)$counts[[1]], 5000 + 2000 * 4)
  expect_error(patient(0), "`patience` must be a whole number")
})

test_that("resuming can change or lift it", {
  fit <- patient(10)
  expect_same_run(zosub_resume(fit, floored), fit)
  expect_same_run(zosub_resume(fit, floored, control = list(patience = 30)), patient(30))
  expect_same_run(zosub_resume(fit, floored, control = list(patience = NULL)), patient(NULL))
  longer <- zosub_resume(fit, floored, control = list(maxeval = 90))
  expect_same_run(longer, patient(NULL, maxeval = 90))
})
