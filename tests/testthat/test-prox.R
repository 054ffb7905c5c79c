with_prox <- function(par, fn, prox, maxeval, ..., seed = 1) {
  run_as(every_mode$auto, par, fn, ..., control = list(maxeval = maxeval, prox = prox), seed = seed)
}

soft_threshold <- function(x, step) sign(x) * pmax(abs(x) - step, 0)

# A bowl whose neighbouring variables are coupled, around a point.
coupled_bowl <- function(centre) {
  weights <- 10^seq(0, 1, length.out = length(centre))
  function(x) {
    d <- x - centre
    sum(weights * (d + 0.4 * c(d[-1], 0))^2)
  }
}

test_that("a box by `prox` is solved about as fast as one by bounds, at any size", {
  for (n in c(8, 60, if (is_thorough()) c(1000, 1001))) {
    set.seed(n)
    fn <- coupled_bowl(rnorm(n, sd = 2))
    least <- stats::optim(
      numeric(n), fn,
      method = "L-BFGS-B", lower = -1, upper = 1, control = list(factr = 10)
    )$value
    fit <- with_prox(numeric(n), fn, function(x, step) pmin(pmax(x, -1), 1), 20 * n)
    expect_lt(fit$value - least, 1e-5 * (fn(numeric(n)) - least))
  }
})

test_that("a lasso by `prox` meets its optimality conditions, with exact zeros and code 0", {
  for (seed in 1:4) {
    set.seed(seed)
    x <- matrix(rnorm(40 * 12), 40) / 3
    y <- x %*% c(3, -2, 1, numeric(9)) + rnorm(40) / 3
    lower <- c(-Inf, 0)[seed %% 2 + 1]
    prox <- function(b, step) pmax(soft_threshold(b, step), lower)
    fit <- with_prox(numeric(12), function(b) sum((y - x %*% b)^2) / 2, prox, 5000, lower = lower)
    expect_equal(fit$convergence, 0)
    expect_gt(sum(fit$par == 0), 3)
    slopes <- drop(crossprod(x, x %*% fit$par - y))
    expect_equal(prox(fit$par - slopes, 1), fit$par, tolerance = 1e-4)
  }
})

test_that("a claim under a penalty is true on kinks too, where the values cannot bear it out", {
  skip_if_not_installed("lpSolve")
  claims <- 0
  for (seed in seq_len(if (is_thorough()) 150 else 20)) {
    set.seed(seed)
    n <- pick(1, 2, 3, 5)
    x <- matrix(round(rnorm((n + 3) * n), pick(0, 3)), ncol = n)
    y <- round(rnorm(n + 3))
    price <- pick(0.1, 1)
    slack <- diag(n + 3)
    least <- lpSolve::lp(
      "min", c(rep(price, n), rep(1, n + 3)), rbind(cbind(x, -slack), cbind(-x, -slack)), "<=",
      c(y, -y)
    )$objval
    prox <- function(b, step) pmax(b - price * step, 0)
    fit <- with_prox(rep(pick(0, 0.5), n), function(b) l1(y - x %*% b), prox, 2000, seed = seed)
    claims <- claims + (fit$convergence == 0)
    expect_true(fit$convergence != 0 || fit$value + price * sum(fit$par) < least + 1e-4)
  }
  expect_gt(claims, 10)
})

test_that("random steps keep the lead where they gain faster than gradients would", {
  set.seed(1)
  x <- matrix(rnorm(10 * 1500), 10)
  y <- rnorm(10)
  fn <- function(b) l1(y - x %*% b)
  fit <- with_prox(numeric(1500), fn, function(b, step) pmin(pmax(b, -1), 1), 2500)
  expect_gt(summary(fit)$stages[["random steps"]], 0.8 * 2500)
  expect_lt(fit$value, 1e-3 * l1(y))
})

test_that("the answer is a point that `prox` gave, a claim is true, and resuming changes nothing", {
  for (seed in 1:40) {
    set.seed(seed)
    n <- pick(1, 2, 7, 30, 130)
    answer <- pmax(rnorm(n), 0)
    pressure <- rexp(n) * (answer == 0)
    bowl <- pick(coupled_bowl(answer), function(x) l1(cumsum(x - answer)))
    wall <- pick(Inf, Inf, sum(answer) + n / 2)
    fn <- function(x) if (sum(x) > wall) NaN else 1 + bowl(x) + sum(pressure * x)
    given <- list()
    prox <- function(x, step) given[[length(given) + 1]] <<- pmax(x, 0)
    lower <- pick(-Inf, 0)
    budget <- pick(15, 200, 3000)
    fit <- with_prox(numeric(n), fn, prox, budget, lower = lower, seed = seed)
    expect_true(any(vapply(given, identical, NA, fit$par)))
    expect_identical(fit$value, fn(fit$par))
    expect_true(fit$convergence != 0 || fit$value < 1 + 1e-5)
    pause <- sample(budget, 1)
    first <- with_prox(numeric(n), fn, prox, pause, lower = lower, seed = seed)
    expect_same_run(zosub_resume(first, fn, control = list(maxeval = budget)), fit)
  }
})
