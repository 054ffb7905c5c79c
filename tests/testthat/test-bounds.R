test_that("a run backs off from values that are not finite, and counts them", {
  for (mode in every_mode) {
    for (bad in list(NaN, NA, Inf, -Inf)) {
      met <- 0
      fit <- run_as(mode, c(2, 2, 2), function(x) {
        if (x[1] >= 1) {
          return(l1(x - c(0, 1, 1)))
        }
        met <<- met + 1
        bad
      })
      expect_lt(fit$value, 1.1)
      expect_gte(fit$par[1], 1)
      expect_equal(fit$not_finite, met)
    }
    expect_error(run_as(mode, 1, function(x) NaN), "finite at the start, but it gave NA or NaN")
  }
})

test_that("no probe leaves the box, and an answer on a bound is found", {
  lower <- c(0.1, -1, 0.3, 0.7)
  upper <- c(0.9, 0.1, 0.3, Inf)
  fn <- function(x) if (any(x < lower | x > upper)) stop("outside") else sum((x - 0.5)^2)
  for (mode in every_mode) {
    fit <- run_as(mode, c(0.1, -1, 0.3, 2), fn, lower = lower, upper = upper)
    expect_equal(
      fit$par, c(0.5, 0.1, 0.3, 0.7),
      tolerance = if (is.null(mode$control)) 1e-4 else 0.05
    )
    expect_identical(fit$par[3], 0.3)
  }
})

test_that("a bounded least-squares fit matches L-BFGS-B", {
  set.seed(1)
  a <- matrix(rnorm(60 * 40), 60)
  y <- rnorm(60)
  fn <- function(x) sum((a %*% x - y)^2)
  peer <- optim(
    numeric(40), fn,
    method = "L-BFGS-B", lower = 0, upper = 0.2, control = list(factr = 1)
  )
  fit <- z(numeric(40), fn, lower = 0, upper = 0.2)
  expect_true(fit$value <= peer$value + 1e-8 && fit$value > peer$value - 1e-3)
  expect_equal(fit$convergence, 0)
})

test_that("fixed variables stay, and a start outside the box is moved with a warning", {
  for (mode in every_mode) {
    fit <- run_as(mode, 1:2, l1, lower = 1:2, upper = 1:2)
    expect_equal(c(fit$par, fit$counts[[1]], fit$convergence), c(1, 2, 1, 0))
    expect_warning(
      moved <- run_as(mode, c(-5, 5), l1, lower = 1, upper = 2, control = list(maxeval = 1)),
      "outside"
    )
    expect_identical(moved$par, c(1, 2))
  }
})

test_that("with a projection, the answer is a point that it produced", {
  centre <- c(3, -4, 0, 0, 0)
  for (mode in every_mode[-4]) {
    produced <- list()
    onto_ball <- function(x, step) produced[[length(produced) + 1]] <<- x / max(1, sqrt(sum(x^2)))
    fit <- run_as(
      mode, rep(2, 5), function(x) sum((x - centre)^2),
      control = list(prox = onto_ball)
    )
    expect_true(any(vapply(produced, identical, NA, fit$par)))
    expect_equal(fit$value, 16, tolerance = if (is.null(mode$control)) 1e-6 else 0.01)
  }
})

test_that("with a proximal map, the answer minimises the objective plus its penalty", {
  centre <- c(3, -2, 0.5, 0.1, 0)
  shrink <- function(x, step) sign(x) * pmax(abs(x) - step, 0)
  for (mode in every_mode[1:3]) {
    fit <- run_as(mode, centre, function(x) sum((x - centre)^2) / 2, control = list(prox = shrink))
    expect_equal(fit$par, shrink(centre, 1), tolerance = 1e-3)
  }
})

test_that("a prox that returns nonsense is an error", {
  with_prox <- function(prox, ...) z(1:2, l1, ..., control = list(prox = prox))
  expect_error(with_prox(function(x, step) 1), "`prox` must return 2 numbers")
  expect_error(with_prox(function(x, step) x * NA), "`prox` must return finite numbers")
  expect_error(with_prox(function(x, step) -x, lower = 0), "within the bounds")
})

test_that("bounds and parscale named after variables go by name", {
  par <- c(a = 0, b = 0)
  bowl <- function(x) sum((x - 5)^2)
  for (upper in list(c(b = 1, a = 10), c(b = 1))) {
    expect_equal(z(par, bowl, upper = upper)$par, c(a = 5, b = 1))
    expect_equal(zosub_optim(par, bowl, upper = as.list(upper))$par, c(a = 5, b = 1))
    expect_equal(z(par, function(x) bowl(-x), lower = -upper)$par, -c(a = 5, b = 1))
  }
  scaled <- function(parscale) {
    run_as(every_mode$paper_rgf, par, bowl, control = list(parscale = parscale, maxit = 5))
  }
  expect_same_run(scaled(c(b = 3)), scaled(c(1, 3)))
  expect_same_run(scaled(c(b = 3, a = 2)), scaled(2:3))
})

test_that("other names go by position, and a mixture warns", {
  answer <- function(upper, par = c(a = 0, b = 0)) {
    unname(z(par, function(x) l1(x - 5), upper = upper)$par)
  }
  expect_equal(expect_silent(answer(quantile(1:2, 0:1))), 1:2)
  expect_equal(expect_silent(answer(c(a = 1, a = 2), c(a = 0, a = 0))), 1:2)
  for (upper in list(c(b = 1, c = 2), c(b = 1, 2), c(b = 1, b = 2))) {
    expect_warning(
      par <- answer(upper), "`upper` has some names of `par`, but is taken by position"
    )
    expect_equal(par, 1:2)
  }
})
