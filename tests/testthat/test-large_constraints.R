# Beyond the dense quadratic programme, and the cost of repairs.

rises <- function(n) Matrix::diff(Matrix::Diagonal(n))

test_that("a long ordering gives isoreg()'s fit and its multipliers", {
  for (n in c(450, 1100)) {
    set.seed(n)
    y <- sqrt(1:n) / 3 + rnorm(n)
    exact <- isoreg(y)$yf
    fit <- subject_to(
      between(rises(n), lower = 0), numeric(n), function(x) sum((x - y)^2),
      control = list(maxeval = 4 * n)
    )
    expect_equal(fit$par, exact, tolerance = 1e-5)
    expect_equal(fit$multipliers[[1]], 2 * cumsum(y - exact)[-n], tolerance = 1e-3)
  }
})

test_that("drawn rows, equalities, bounds and fixed variables give quadprog's answer", {
  skip_on_cran()
  skip_if_not_installed("quadprog")
  n <- 410
  for (seed in 1:3) {
    set.seed(seed)
    weights <- runif(n, 1, 4)
    centre <- rnorm(n)
    rows <- thinned_normals(50, n)
    lower <- c(0, ifelse(runif(n - 1) < 0.5, -0.3, -10))
    exact <- quadprog::solve.QP(
      diag(weights), weights * centre, cbind(1:n == 1, t(rows), diag(n)[, -1]),
      c(0, 0, 0, rep(-1, 48), lower[-1]), 3
    )
    constraint <- between(as_sparse(rows), rep(0:-1, c(2, 48)), rep(c(0, Inf), c(2, 48)))
    fit <- subject_to(
      constraint, numeric(n), function(x) sum(weights * (x - centre)^2),
      lower = lower, upper = c(0, rep(Inf, n - 1)), control = list(maxeval = 20 * n)
    )
    expect_equal(fit$par, exact$solution, tolerance = 1e-4)
    expect_lt(fit$violation, 1e-11)
  }
})

test_that("such a run resumes exactly, with a function among its constraints", {
  n <- 410
  constraints <- list(between(rises(n), lower = 0), unit_ball)
  fn <- function(x) sum((1 + 1:n %% 3) * (x - sin(1:n) - 1:n / n)^2)
  go <- function(budget) subject_to(constraints, numeric(n), fn, control = list(maxeval = budget))
  whole <- go(2500)
  expect_equal(sum(whole$par^2), 1)
  for (pause in c(500, 1240)) {
    expect_same_run(zosub_resume(go(pause), fn, control = list(maxeval = 2500)), whole)
  }
})

test_that("a composite with few residuals takes whole Jacobians under an ordering", {
  set.seed(1)
  x <- matrix(runif(10 * 120), 10)
  misfit <- zosub_composite(function(b) x %*% (b - sqrt(1:120)))
  control <- list(maxeval = 1000, target = 1e-12)
  fit <- subject_to(between(rises(120), lower = 0), numeric(120), misfit, control = control)
  expect_lt(fit$value, 1e-12)
})

test_that("a run that never settles rations the calls of g, and still resumes exactly", {
  set.seed(1)
  turned <- qr.Q(qr(matrix(rnorm(25), 5)))
  calls <- 0
  cube <- between(upper = 1, function(x) {
    calls <<- calls + 1
    max(abs(turned %*% x))
  })
  go <- function(budget) {
    subject_to(cube, numeric(5), sum, control = list(global = TRUE, maxeval = budget))
  }
  fit <- go(3000)
  expect_lt(calls, 10 * 3000)
  expect_equal(fit$value, -l1(rowSums(turned)), tolerance = 1e-6)
  expect_same_run(zosub_resume(go(2345), sum, control = list(maxeval = 3000)), fit)
})
