test_that("rows that differ by next to nothing are solved, however they are grouped", {
  rows <- rbind(c(1, 1, 1), c(1, 1, 1 + 1e-11))
  apart <- lapply(1:2, function(k) between(rows[k, ], 1, 1))
  for (constraints in list(between(rows, 1, 1), apart)) {
    for (start in list(c(0.3, 0.7, 0), c(2, 2, 2))) {
      fit <- subject_to(constraints, start, function(x) sum((x - c(1, 0.5, 0))^2), lower = 0)
      expect_equal(c(fit$par, fit$convergence), c(0.75, 0.25, 0, 0), tolerance = 1e-4)
    }
  }
})

test_that("moments of years give what centred moments give", {
  years <- 1990:2020
  weights <- prop.table(dbinom(0:30, 30, 0.4) + 0.02)
  exact <- qr.fitted(qr(outer((years - 2005) / 15, 0:3, "^")), weights)
  moments <- lapply(0:3, function(k) {
    between(years^k, sum(years^k * weights), sum(years^k * weights))
  })
  for (seed in 1:3) {
    fit <- subject_to(moments, rep(1 / 31, 31), function(p) sum(p^2), seed = seed)
    expect_equal(c(fit$par, fit$convergence), c(exact, 0), tolerance = 1e-4)
  }
})

test_that("neither feasibility nor contradiction depends on units", {
  for (seed in 1:60) {
    set.seed(seed)
    n <- sample(c(6, 14, 30), 1)
    is_ordering <- seed %% 2 == 0
    plain <- if (is_ordering) diff(diag(n)) else matrix(rnorm(n * n / 2), ncol = n)
    unit <- 10^runif(n, -6, 6)
    rows <- t(t(plain) / unit) * 10^runif(nrow(plain), -6, 6)
    level <- if (is_ordering) 0 else drop(rows %*% (unit * runif(n)))
    g <- if (seed %% 4 == 0) function(x) rows %*% x else rows
    start <- if (seed %% 3 == 0) rep(1, n) else unit * rnorm(n)
    go <- function(...) subject_to(list(...), start, sum, control = list(maxeval = 1))
    fit <- go(between(g, level, if (is_ordering) Inf else level))
    expect_equal(fit$convergence, 1, info = seed)
    excess <- (level - rows %*% fit$par) / abs(rows) %*% (abs(fit$par) + 1e-3)
    expect_lt(max(excess, if (!is_ordering) -excess), 1e-9)
    if (is_ordering) next
    mix <- rnorm(nrow(rows)) / abs(level)
    total <- sum(mix * level)
    combined <- function(miss) between(mix %*% rows, total + miss, total + miss)
    expect_equal(go(between(g, level, level), combined(0))$convergence, 1, info = seed)
    if (seed %% 3 != 0) expect_error(go(between(g, level, level), combined(0.01)), "contradict")
  }
})

test_that("fixed variables may miss a function's limit by rounding, and by no more", {
  code <- function(g, fixed, limit = 0) {
    constraint <- between(function(x) c(g(x), x[4] + x[5]), c(limit, 1), c(limit, 1))
    lower <- c(fixed, -Inf, -Inf)
    subject_to(constraint, c(fixed, 0, 0), to_twos, lower = lower, upper = abs(lower))$convergence
  }
  balance <- function(x) x[1] + x[2] - x[3]
  expect_equal(code(balance, c(0.1, 0.2, 0.3)), 0)
  expect_equal(code(function(x) balance(x) / 3, c(0.1, 0.2, 0.3)), 0)
  expect_equal(code(balance, c(1000.1, 2000.2, 3000.3) * 1001), 0)
  expect_equal(code(function(x) x[1] + x[2], c(0.1, 0.2, 0.3), 0.3), 0)
  expect_equal(code(balance, c(0.1, 0.2, 0.3 + 1e-9)), 6)
  expect_equal(code(function(x) 1e-9 * balance(x), c(1e9, 2e9, 3e9 + 1)), 6)
  all_fixed <- subject_to(between(balance, 0, 0), 1:3 / 10, sum, lower = 1:3 / 10, upper = 1:3 / 10)
  expect_equal(all_fixed$convergence, 0)
})
