bowl <- function(x) sum(1:3 * (x - c(0.3, 0.6, 0.8))^2)

scattered <- function(count, fn = bowl, n = 3) {
  set.seed(count)
  par <- matrix(runif(count * n), count)
  list(value = apply(par, 1, fn), par = par)
}

knowing <- function(known, ..., fn = bowl, par = numeric(3), mode = every_mode$auto, seed = 1) {
  control <- list(known = known, record = TRUE, ...)
  run_as(mode, par, fn, lower = 0, upper = 1, control = control, seed = seed)
}

paid_again <- function(fit, known) sum(duplicated(rbind(unique(known$par), fit$record$par)))

test_that("known points shape the model, and are neither paid for nor counted", {
  known <- scattered(20)
  fit <- knowing(known, maxeval = 6)
  expect_lt(fit$value, 1e-3 * min(known$value))
  expect_gt(knowing(NULL, maxeval = 6)$value, 100 * fit$value)
  expect_equal(c(fit$counts[[1]], nrow(fit$record), paid_again(fit, known)), c(6, 6, 0))
})

test_that("a run goes on from another's record, without its start", {
  first <- knowing(NULL, maxeval = 10)
  second <- knowing(first$record, maxeval = 10, seed = 2)
  expect_equal(paid_again(second, first$record), 0)
  expect_lt(second$value, first$value / 10)
  expect_equal(nrow(knowing(rbind(first$record, second$record), maxeval = 3)$record), 3)
  expect_same_run(knowing(first$record[0, ], maxeval = 10), first)
})

test_that("the best can be the answer, but earns code 0 only by a call", {
  least <- c(0.3, 0.6, 0.8)
  known <- list(value = c(bowl(least), NA), par = rbind(least, 0.5))
  short <- knowing(known, maxeval = 3)
  expect_identical(c(short$par, short$value, short$convergence), c(least, 0, 1))
  for (fit in list(knowing(known), knowing(known, target = 1e-9), knowing(known, noise = 0))) {
    expect_equal(fit$convergence, 0)
    expect_true(any(colSums(t(fit$record$par) != fit$par) == 0))
  }
  expect_lte(knowing(known, target = 1e-9)$counts[[1]], 3)
  flipped <- knowing(known, maxeval = 3, maximize = TRUE, fn = function(x) -bowl(x))
  expect_identical(flipped$par, least)
})

test_that("a wrong value is found out", {
  known <- scattered(12)
  known$value[1:3] <- -(1:3)
  for (target in list(NULL, 1e-6)) {
    fit <- knowing(known, target = target)
    expect_identical(c(fit$convergence, fit$value), c(0, bowl(fit$par)))
    expect_lt(fit$value, 1e-6)
  }
  known$par[, 1] <- round(known$par[, 1])
  fit <- knowing(known, integer = 1)
  expect_equal(c(fit$convergence, fit$value), c(0, 0.09))
  failing <- function(x) if (identical(x, known$par[3, ])) NA else bowl(x)
  expect_lt(abs(knowing(known, fn = failing)$value), 1e-6)
})

test_that("points outside the bounds or the constraints, or with fractions, are never the answer", {
  fn <- function(x) sum((x - 2)^2)
  known <- list(par = rbind(rep(2, 3), rep(1, 3), c(0.9, 0.3, 0.3), c(1, 0.2, 0.2)))
  known$value <- apply(known$par, 1, fn)
  rule <- zosub_constraint(function(x) sum(x), upper = 1.5)
  for (budget in c(1, 4, 400)) {
    expect_lte(max(knowing(known, fn = fn, maxeval = budget)$par), 1)
    fit <- knowing(known, fn = fn, maxeval = budget, constraints = rule, integer = 1)
    expect_true(sum(fit$par) <= 1.5 + 1e-8 && fit$par[1] == 1 && fit$value <= known$value[4])
  }
})

test_that("the best stands in for a par that fails or breaks a constraint", {
  known <- scattered(8)
  fit <- knowing(known, maxeval = 3, fn = function(x) if (all(x == 0)) NA else bowl(x))
  expect_lte(fit$value, min(known$value))
  rule <- zosub_constraint(function(x) as.double(all(x == 0)), upper = 0.5)
  expect_lte(knowing(known, maxeval = 1, constraints = rule)$value, min(known$value))
})

test_that("without a surrogate the better of par and the best is the start", {
  known <- scattered(10)
  best <- known$par[which.min(known$value), ]
  for (mode in every_mode[-1]) {
    fit <- knowing(known, maxeval = 5, mode = mode)
    expect_identical(fit$record$par[1:2, ], rbind(0, best, deparse.level = 0))
    kept <- knowing(known, maxeval = 5, mode = mode, par = c(0.3, 0.6, 0.8))
    expect_equal(paid_again(kept, list(par = t(best))) - sum(duplicated(kept$record$par)), 0)
  }
  misfit <- function(x) sqrt(1:3) * (x - c(0.3, 0.6, 0.8))
  fit <- knowing(known, maxeval = 2, fn = zosub_composite(misfit))
  expect_identical(residuals(fit), misfit(best))
  fit <- knowing(known, starts = rep(1, 3))
  expect_equal(fit$minima$times, 3)
})

test_that("whole numbers that are known are not paid for by the walks either", {
  fn <- function(x) sum((x - c(3.2, 6.7))^2)
  par <- as.matrix(expand.grid(0:9, 0:9, KEEP.OUT.ATTRS = FALSE))
  control <- list(known = list(value = apply(par, 1, fn), par = par), integer = 1:2, noise = 0)
  fit <- run_as(every_mode$auto, c(0, 0), fn, lower = 0, upper = 9, control = control)
  expect_equal(c(fit$par, fit$convergence, fit$counts[[1]]), c(3, 7, 0, 1))
})

test_that("columns go by name, and a wrong shape or name is refused", {
  known <- scattered(6)
  par <- c(a = 0, b = 0, c = 0)
  named <- list(value = known$value, par = data.frame(c = known$par[, 3], a = known$par[, 1]))
  named$par$b <- known$par[, 2]
  expect_same_run(knowing(named, par = par, maxeval = 5), knowing(known, par = par, maxeval = 5))
  names(named$par)[3] <- "d"
  expect_error(knowing(named, par = par), "`known\\$par` must have a column for each name.*\"d\"")
  expect_error(knowing(known$par), "`known` must be a data frame or list with `value` and `par`")
  expect_error(knowing(list(value = 1:6, par = t(known$par))), "a row for each of the 6.*t\\(\\)")
  expect_error(knowing(list(value = 1:6, par = known$par[, -1])), "must have 3 columns.*not 2")
  expect_error(knowing(list(value = "1", par = 1:3)), "`known\\$value` must be numeric")
  expect_error(knowing(list(value = 1, par = c(1, NA, 1))), "`known\\$par`")
})

test_that("a run with known points resumes, and is told, exactly", {
  known <- scattered(7)
  whole <- knowing(known, maxeval = 25, par = known$par[2, ])
  part <- knowing(known, maxeval = 4, par = known$par[2, ])
  expect_same_run(zosub_resume(part, bowl, control = list(maxeval = 25)), whole)
  set.seed(1)
  state <- zosub_state(
    known$par[2, ],
    lower = 0, upper = 1, known = known, maxeval = 25, record = TRUE
  )
  expect_same_run(drive(state, bowl), whole)
  expect_error(zosub_resume(part, bowl, control = list(known = scattered(3))), "cannot be changed")
})
