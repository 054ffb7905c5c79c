# The methods that set their own step.

rotated_l1 <- local({
  set.seed(1)
  rotation <- qr.Q(qr(matrix(rnorm(36), 6)))
  centre <- rnorm(6)
  function(x) sum(abs(rotation %*% (x - centre)))
})

test_that("the scale of the objective and of the answer hardly matter", {
  for (mode in every_mode[every_method]) {
    gap <- function(fn, unit = 1) rotated_l1(run_as(mode, numeric(6), fn)$par / unit)
    expect_lt(gap(function(x) 1e-12 * rotated_l1(x)), 1e-6)
    expect_lt(gap(function(x) 1e12 * rotated_l1(x)), 1e-6)
    expect_lt(gap(function(x) 1e6 + rotated_l1(x)), 1e-6)
    for (unit in c(1e4, 1e-4)) expect_lt(gap(function(x) rotated_l1(x / unit), unit), 1e-6)
    expect_lt(run_as(mode, rep(1, 10), function(x) max(abs(x)))$value, 1e-6)
  }
})

test_that("variables of very different sizes are solved with parscale, and never falsely without", {
  sizes <- c(1e6, 1e-6)
  fn <- function(x) l1(x / sizes - 2:3)
  for (mode in every_mode[every_method]) {
    expect_lt(run_as(mode, c(0, 0), fn, control = list(parscale = sizes))$value, 1e-6)
    for (seed in 1:3) {
      for (start in list(c(0, 0), c(1, 1), sizes)) {
        fit <- run_as(mode, start, fn, seed = seed)
        expect_true(fit$convergence != 0 || fit$value < 1e-6)
      }
    }
  }
})

test_that("a constant or unbounded objective ends with a true message", {
  for (mode in every_mode[every_method]) {
    expect_match(run_as(mode, 1:2, function(x) 1)$message, "constant")
    fit <- run_as(mode, 1:2, sum, control = list(maxeval = 1e5))
    expect_match(fit$message, "unbounded")
    expect_true(all(is.finite(fit$par)))
  }
})

test_that("smooth fits converge early and are as accurate as optim's", {
  rosenbrock <- function(x) sum(100 * (x[-1] - head(x, -1)^2)^2 + (1 - head(x, -1))^2)
  design <- model.matrix(~ wt + hp, mtcars)
  logistic <- function(b) -sum(plogis((2 * mtcars$am - 1) * design %*% b, log.p = TRUE))
  cases <- list(
    list(0, function(x) cosh(x - 2)), list(c(-1.2, 1), rosenbrock), list(numeric(10), rosenbrock),
    list(numeric(3), logistic), list(c(50, 50), function(x) sum(exp(x) - x))
  )
  for (case in cases) {
    fit <- run_as(every_mode$auto, case[[1]], case[[2]])
    expect_equal(fit$convergence, 0)
    expect_lt(fit$counts[[1]], 400 * length(case[[1]]))
    expect_lte(fit$value, optim(case[[1]], case[[2]], method = "BFGS")$value + 1e-9)
  }
})

test_that("median regressions on unscaled columns match quantreg", {
  skip_if_not_installed("quantreg")
  for (data in list(stackloss[4:1], longley[7:1], mtcars)) {
    x <- cbind(1, as.matrix(data[-1]))
    loss <- function(b) l1(data[[1]] - x %*% b)
    fit <- run_as(every_mode$auto, numeric(ncol(x)), loss)
    expect_equal(fit$value, loss(quantreg::rq.fit(x, data[[1]])$coefficients), tolerance = 1e-5)
    expect_equal(fit$convergence, 0)
  }
})

test_that("a hard problem never claims success short of its minimum", {
  nesterov <- function(x) (x[1] - 1)^2 / 4 + l1(x[-1] - 2 * head(x, -1)^2 + 1)
  for (mode in every_mode[every_method]) {
    fit <- run_as(mode, c(-1, 1, 1, 1, 1), nesterov)
    expect_true(fit$convergence != 0 || fit$value < 1e-6)
  }
})

test_that("an L1 penalty gives exact zeros", {
  centre <- seq(-2, 2, length.out = 12)
  fit <- run_as(every_mode$auto, rep(1, 12), function(x) sum((x - centre)^2) / 2 + l1(x))
  expect_equal(fit$par, sign(centre) * pmax(abs(centre) - 1, 0), tolerance = 1e-5)
  expect_identical(fit$par == 0, abs(centre) < 1)
})

test_that("the policy walks while a gradient is out of reach, then descends, and says which", {
  weights <- 1 / (1:1200)
  fn <- function(x) sum(weights * (x - 1)^2)
  early <- run_as(every_mode$auto, numeric(1200), fn, control = list(maxeval = 600))
  expect_equal(early$method, "subspace")
  expect_lt(early$value, 0.85 * sum(weights))
  later <- zosub_resume(early, fn, control = list(maxeval = 40000))
  expect_equal(later$method, "subspace + quasi-newton")
  expect_lt(later$value, 0.01 * sum(weights))
})

test_that("random steps leave a start on a kink, though every one of them goes uphill at first", {
  fn <- function(x) sqrt(1 + (x[1] + x[2] - 30)^2) + 0.002 * l1(x) + 1e-4 * sum(x^2)
  fit <- run_as(every_mode$subspace, numeric(5000), fn, control = list(maxeval = 5000))
  expect_gt(max(fit$iterate_values), fn(numeric(5000)))
  expect_lt(fit$value, 0.95 * fn(numeric(5000)))
})

test_that("noise and rounding are measured and seen through", {
  for (mode in every_mode[every_method]) {
    noisy <- run_as(mode, numeric(6), function(x) rotated_l1(x) + rnorm(1, sd = 0.01))
    expect_true(noisy$noise > 0.002 && noisy$noise < 0.04)
    expect_lt(rotated_l1(noisy$par), 0.1)
    expect_false(noisy$convergence == 0)
    rounded <- run_as(mode, numeric(6), function(x) round(rotated_l1(x), 2))
    expect_lt(rotated_l1(rounded$par), 0.05)
  }
  stated <- run_as(every_mode$auto, numeric(6), control = list(noise = 0.01), function(x) {
    rotated_l1(x) + rnorm(1, sd = 0.01)
  })
  expect_equal(stated$noise, 0.01)
  expect_lt(rotated_l1(stated$par), 0.05)
  expect_equal(run_as(every_mode$auto, numeric(6), rotated_l1)$noise, 0)
})

test_that("a small smooth fit needs few evaluations, and spends none on noise first", {
  rotation <- qr.Q(qr(outer(1:5, 1:5, function(i, j) sin(i * j))))
  bowl <- function(x) sum(1:5 * (rotation %*% x - 1)^2)
  fit <- run_as(every_mode$auto, rep(2, 5), bowl, control = list(maxeval = 30))
  expect_lt(fit$value, 1e-3 * bowl(rep(2, 5)))
  expect_mapequal(summary(fit)$stages, c(start = 1, surrogate = 29))
})

test_that("values that tie at a smooth minimum are not taken for rounded ones", {
  for (seed in every_seed) {
    set.seed(seed)
    centre <- runif(2, -4, 4)
    fit <- z(c(5, 5), function(x) 2 + sum(c(1, 3) * (x - centre)^2))
    expect_equal(c(fit$par, fit$convergence, fit$noise), c(centre, 0, 0), tolerance = 1e-6)
    expect_lt(summary(fit)$stages[["noise"]], 40)
  }
})
