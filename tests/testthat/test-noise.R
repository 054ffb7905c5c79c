# Whether values are random, and what may be claimed if they are.

bowl <- function(x) sum((x - 1)^2)

seeded <- function(seed, par, fn, ..., control = list()) {
  run_as(every_mode$auto, par, fn, ..., control = control, seed = seed)
}

repeated_calls <- function(seen) which(duplicated(t(seen$points())))

test_that("events that are rare at the smooth minimum still move the answer", {
  chance <- function(x) 0.4 * plogis(x - 2)
  least <- optimize(function(x) bowl(x) + 40 * chance(x), c(-5, 5))$minimum
  fits <- lapply(every_seed, seeded, 0, function(x) bowl(x) + 40 * rbinom(1, 1, chance(x)))
  for (fit in fits) expect_true(fit$convergence != 0 && !identical(fit$standard_error, 0))
  expect_lt(abs(median(vapply(fits, `[[`, 0, "par")) - least), 0.4)
})

test_that("drawn events in a tenth of the calls or more never earn code 0", {
  for (seed in seq_len(3 * length(every_seed))) {
    set.seed(seed)
    n <- sample(6, 1)
    centre <- rnorm(n, sd = 2)
    rate <- runif(1, 0.1, 0.5)
    power <- pick(1, 2)
    fn <- function(x) {
      sum(abs(x - centre)^power) + 30 * (runif(1) < 2 * rate * plogis(x[1] - centre[1]))
    }
    control <- list(maxeval = 1500, integer = pick(NULL, seq_len(n)))
    expect_true(seeded(seed, numeric(n), fn, control = control)$convergence != 0, info = seed)
  }
})

test_that("a stock that mostly suffices is not taken for a sure one", {
  cost <- function(s) s + 10 * max(rpois(1, 6) - s, 0)
  mean_cost <- function(s) s + 10 * sum(pmax(0:60 - s, 0) * dpois(0:60, 6))
  fits <- lapply(every_seed, seeded, 20, cost, lower = 0, upper = 20, control = list(integer = 1))
  for (fit in fits) expect_true(fit$convergence != 0)
  gaps <- vapply(fits, function(fit) mean_cost(fit$par), 0) - min(vapply(0:20, mean_cost, 0))
  expect_lt(median(gaps), 0.2)
})

test_that("only a mean meets a target", {
  noisy <- function(x) sum(x^2) + rnorm(1, sd = 3)
  for (seed in every_seed) {
    below <- seeded(seed, c(3, 3), noisy, control = list(target = -2, maxeval = 1000))
    expect_equal(below$convergence, 1)
    above <- seeded(seed, c(3, 3), noisy, control = list(target = 5, maxeval = 3000))
    expect_true(above$convergence == 0 && sum(above$par^2) < 5)
  }
})

test_that("noise does not pass for rounding after a far start", {
  steep <- function(x) 1 + sum((x - 1)^4) + bowl(x)
  for (seed in head(every_seed, 5)) {
    fit <- seeded(seed, rep(1000, 3), function(x) steep(x) + rnorm(1, sd = 1e-3))
    expect_equal(fit$convergence, 1)
    expect_lt(steep(fit$par) - 1, 1e-3)
  }
})

test_that("whole numbers come from afar under either kind of seeds", {
  for (seeds in c("independent", "common")) {
    control <- list(integer = 1, seeds = seeds)
    fit <- seeded(1, c(1000, 1000), function(x) bowl(x) + rnorm(1), control = control)
    expect_lt(bowl(fit$par), 0.5)
  }
})

test_that("the standard error of a random value is never given as 0", {
  noisy <- function(x) bowl(x) + rnorm(1)
  early <- seeded(1, c(3, 3), noisy, control = list(seeds = "common", maxeval = 6))
  expect_identical(early$standard_error, NA_real_)
  skip_on_cran()
  with_cluster(socket_cluster(), function(cluster) {
    fit <- seeded(1, c(3, 3), noisy, control = list(step = 0.01, mu = 0.1, cluster = cluster))
    expect_identical(fit$standard_error, NA_real_)
  })
})

test_that("a clean function is seldom called twice at a point, and then by chance if noise = 0", {
  for (seed in every_seed) {
    set.seed(seed)
    n <- pick(1, 2, 5, 12, 20, 150)
    centre <- rnorm(n)
    fn <- pick(function(x) chain(x - centre), function(x) 3 + sum(seq_len(n) * (x - centre)^2))
    control <- list(maxeval = min(200 * n, 2000))
    seen <- recording(fn)
    seeded(seed, numeric(n), seen$fn, control = control)
    expect_lte(sum(repeated_calls(seen) <= 10 * n), 1)
    expect_lte(length(repeated_calls(seen)), 1 + 0.03 * seen$calls())
    seen <- recording(fn)
    seeded(seed, numeric(n), seen$fn, control = c(control, noise = 0))
    # Two searches can meet at one point in the last digits.
    expect_lte(length(repeated_calls(seen)), 1)
    expect_false(any(repeated_calls(seen) <= 10 * n), info = seed)
  }
})

test_that("noise in proportion to the value is followed down", {
  for (seed in 1:3) {
    set.seed(seed)
    turn <- qr.Q(qr(matrix(rnorm(400), 20)))
    cone <- function(x) l1(turn %*% (x - 1))
    noisy <- function(x) cone(x) * rnorm(1, 1, 0.01)
    fit <- seeded(seed, numeric(20), noisy, control = list(maxeval = 2000))
    expect_lt(cone(fit$par), 1e-3 * cone(numeric(20)))
  }
})

test_that("a short run returns a point about as low as any that it has clearly seen", {
  for (seed in seq_len(3 * length(every_seed))) {
    set.seed(seed)
    n <- pick(1, 3, 6, 12)
    centre <- rnorm(n, 5, 3)
    gap <- function(x) sum((x - centre)^2)
    deviation <- gap(0) * 10^runif(1, -3.5, -1.7)
    seen <- recording(function(x) gap(x) + rnorm(1, sd = deviation))
    control <- list(
      maxeval = 12 + n * pick(3, 5, 10, 20), seeds = pick("common", "independent"),
      integer = pick(NULL, seq_len(n))
    )
    fit <- seeded(seed, numeric(n), seen$fn, control = control)
    expect_lt(gap(fit$par) - min(apply(seen$points(), 2, gap)), 20 * deviation)
  }
})

test_that("noisy residuals do not hide a variable whose start is far too small", {
  design <- cbind(1, seq(100, 300, length.out = 60), 70 + 10 * sin(1:60))
  y <- drop(design %*% c(-60, 0.06, 1.6))
  noisy <- zosub_composite(function(b) y - drop(design %*% b) + rnorm(60, sd = 0.1))
  intercepts <- vapply(1:5, FUN.VALUE = 0, function(seed) {
    seeded(seed, rep(1, 3), noisy, control = list(maxeval = 80))$par[1]
  })
  expect_equal(median(intercepts), -60, tolerance = 0.05)
})
