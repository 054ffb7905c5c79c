auto <- every_mode$auto
loss_names <- c("squares", "absolute", "max", "quantile")

air <- local({
  data <- na.omit(airquality)
  list(x = model.matrix(Ozone ~ Solar.R + Wind + Temp, data), y = data$Ozone)
})
air_misfit <- function(b) drop(air$y - air$x %*% b)

decay_misfit <- local({
  t <- 0:14 / 3
  y <- 2 * exp(-0.4 * t) + exp(-3 * t) + sin(1:15) / 50
  function(b) y - b[1] * exp(-b[2] * t) - b[3] * exp(-b[4] * t)
})
decay_start <- c(1, 1, 2, 2)

test_that("the object is a function that returns its loss", {
  r <- function(x, shift = 0) x - shift
  values <- sapply(c(loss_names, prod), function(loss) zosub_composite(r, loss, 0.9)(1:3, 2.5))
  expect_equal(unname(values), c(2.75, 2.5, 0.5, 0.1 * 2 + 0.9 * 0.5, 0.375))
  expect_output(print(zosub_composite(r)), "composite")
  doubled <- zosub_composite(function(x, p, by = 2) x - by * p)
  expect_equal(doubled(c(2, 4), p = 1:2), 0)
  expect_equal(doubled(p = 1:2, by = 3, c(3, 6)), 0)
  expect_equal(doubled(par = c(2, 4), p = 1:2), 0)
  expect_equal(sapply(list(c(2, 4)), doubled, p = 1:2), 0)
  expect_equal(zosub_composite(r)(p = 1:2, shift = 1), 1)
  expect_equal(optim(c(0, 0), zosub_composite(r), shift = 1:2)$par, 1:2, tolerance = 1e-3)
})

test_that("linear fits match lm() and quantreg, in few calls", {
  skip_if_not_installed("quantreg")
  exact <- list(
    qr.coef(qr(air$x), air$y), quantreg::rq.fit(air$x, air$y)$coefficients,
    quantreg::rq.fit(air$x, air$y, 0.2)$coefficients
  )
  for (k in 1:3) {
    objective <- zosub_composite(air_misfit, loss_names[-3][k], 0.2)
    fit <- run_as(auto, numeric(4), objective)
    expect_equal(fit$value, objective(exact[[k]]), tolerance = 1e-9)
    expect_equal(fit$convergence, 0)
    expect_lt(fit$counts[[1]], 70)
  }
})

test_that("a curve matches nls(), whatever the units", {
  exact <- suppressMessages(nls(y ~ y - decay_misfit(b), list(y = 1:15), list(b = c(2, 0.4, 1, 3))))
  for (size in c(1e-9, 1, 1e9)) {
    objective <- zosub_composite(function(b) size * decay_misfit(b * size))
    fit <- run_as(auto, decay_start / size, objective)
    expect_equal(fit$value / size^2, deviance(exact), tolerance = 1e-7)
    expect_equal(fit$convergence, 0)
    expect_lt(fit$counts[[1]], 150)
  }
})

test_that("a minimax polynomial is Chebyshev's", {
  x <- cos(0:100 * pi / 100)
  misfit <- function(b) x^5 - outer(x, 0:4, "^") %*% b
  fit <- run_as(auto, numeric(5), zosub_composite(function(b) c(misfit(b), -misfit(b)), "max"))
  expect_equal(fit$par, c(0, -5, 0, 20, 0) / 16, tolerance = 1e-7)
  expect_lt(fit$counts[[1]], 100)
})

test_that("random bounded fits are as low as the scalar call's, and stay in the box", {
  for (seed in 1:24) {
    set.seed(seed)
    n <- sample(5, 1)
    x <- matrix(rnorm(sample(12, 1) * n), ncol = n) %*% diag(10^runif(n, -1, 1), n)
    y <- rnorm(nrow(x), sd = 3)
    lower <- -runif(n)
    upper <- ifelse(runif(n) < 0.2, lower, runif(n))
    misfit <- recording(function(b) y - x %*% b)
    objective <- zosub_composite(misfit$fn, loss_names[seed %% 4 + 1], runif(1))
    fit <- run_as(auto, lower, objective, lower = lower, upper = upper)
    expect_true(all(misfit$points() >= lower & misfit$points() <= upper))
    expect_equal(misfit$calls(), fit$counts[[1]])
    scalar <- run_as(auto, lower, function(b) objective(b), lower = lower, upper = upper)
    expect_lte(fit$value, scalar$value + 1e-7 * (1 + abs(scalar$value)))
    expect_identical(fit$value, objective(fit$par))
  }
})

test_that("a loss in R is minimised on the model, and its calls are not evaluations", {
  misfit <- recording(function(b) stats::setNames(decay_misfit(b), letters[1:15]))
  cauchy <- function(r) sum(log1p((r[letters[1:15]] / 0.02)^2))
  for (lower in list(-Inf, c(0, 0.45, 0, 0))) {
    before <- misfit$calls()
    fit <- run_as(auto, decay_start, zosub_composite(misfit$fn, cauchy), lower = lower)
    expect_equal(fit$counts[[1]], misfit$calls() - before)
    scalar <- run_as(auto, fit$par, function(b) cauchy(misfit$fn(b)), lower = lower)
    expect_equal(fit$value, scalar$value, tolerance = 1e-6)
    expect_lt(fit$counts[[1]], 400)
  }
  likelihood <- zosub_composite(air_misfit, function(r) sum(dnorm(r, sd = 20, log = TRUE)))
  fit <- run_as(auto, numeric(4), likelihood, control = list(maximize = TRUE))
  expect_equal(fit$par, unname(qr.coef(qr(air$x), air$y)), tolerance = 1e-4)
  expect_lt(fit$counts[[1]], 100)
})

test_that("few residuals of many variables are fitted in a subspace, at a cost free of n", {
  for (n in c(500, 20000)) {
    set.seed(1)
    x <- matrix(rnorm(10 * n), 10) / sqrt(n)
    for (lower in c(-Inf, 0)) {
      objective <- zosub_composite(function(b) sin(1:10) / 2 - tanh(x %*% b), "absolute")
      fit <- run_as(auto, numeric(n), objective, lower = lower, control = list(maxeval = 400))
      expect_lt(fit$value, 1e-12)
      expect_match(fit$message, "every residual is zero")
      expect_gte(min(fit$par), lower)
    }
  }
})

test_that("a subspace may have more columns than a batch has probes", {
  set.seed(1)
  x <- matrix(rnorm(320 * 811), 320)
  fit <- run_as(auto, numeric(811), zosub_composite(function(b) x %*% b - 1))
  expect_match(fit$message, "every residual is zero")
  expect_lt(fit$counts[[1]], 2 * 811)
})

test_that("a budget that ends within the first Jacobian still gains", {
  objective <- zosub_composite(function(x) x - 2)
  fit <- run_as(auto, rep(1, 300), objective, control = list(maxeval = 200))
  expect_lt(fit$value, 0.85 * 300)
})

test_that("kinks, walls and noise in the residuals hand over to the scalar stages", {
  kinked <- zosub_composite(function(x) 1 + abs(cumsum(x) - 1), "squares")
  walled <- zosub_composite(function(x) if (sum(x) > 2) NA else c(1, 2) * (x - 2:3))
  for (seed in 1:4) {
    fit <- run_as(auto, numeric(4), kinked, seed = seed)
    expect_equal(c(fit$value, fit$convergence), c(4, 0), tolerance = 1e-6)
    expect_match(fit$method, "residual model . quasi-newton")
    expect_equal(run_as(auto, c(0, 0), walled, seed = seed)$value, 7.2, tolerance = 1e-4)
    noisy <- zosub_composite(function(b) air_misfit(b) + rnorm(111, sd = 0.1))
    fit <- run_as(auto, rep(1, 4), noisy, control = list(maxeval = 1000), seed = seed)
    expect_lt(sum(air_misfit(fit$par)^2), 1.02 * sum(qr.resid(qr(air$x), air$y)^2))
    expect_false(fit$convergence == 0)
  }
})

test_that("a saddle or a plateau of the model is not taken for a minimum", {
  saddle <- zosub_composite(function(b) c(b[1] * b[2] - 1, b[1] - b[2]))
  expect_lt(run_as(auto, c(0, 0), saddle)$value, 1e-12)
  expect_lt(run_as(auto, rep(1, 4), zosub_composite(decay_misfit))$value, 0.004)
  expect_equal(run_as(auto, 1, zosub_composite(function(b) c(exp(-b), 1)))$convergence, 3)
  expect_match(run_as(auto, 1:2, zosub_composite(function(b) 1:3))$message, "constant")
  expect_match(run_as(auto, 1:2, zosub_composite(identity, "max"))$message, "unbounded")
})

test_that("a start that is all but zero is not taken for its variable's size", {
  for (seed in 1:30) {
    set.seed(seed)
    x <- matrix(rnorm(120), 30)
    y <- x %*% rnorm(4) + rnorm(30)
    start <- c(1, 1, 10^-sample(7:16, 1), 1)
    fit <- run_as(auto, start, zosub_composite(function(b) y - x %*% b))
    expect_equal(c(fit$par, fit$convergence), c(qr.solve(x, y), 0), tolerance = 1e-5)
    expect_lt(fit$counts[[1]], 40)
  }
})

test_that("a global search restarts the model", {
  ripples <- zosub_composite(function(x) c(x, 4 * sin(pi * x)))
  control <- list(global = TRUE, maxeval = 20000, target = 1e-13)
  expect_lt(run_as(auto, c(4, 4), ripples, lower = -5, upper = 5, control = control)$value, 1e-12)
  wide <- zosub_composite(function(x) c(sum(x) - 1, x[1] - 2))
  expect_lt(run_as(auto, numeric(200), wide, control = control)$value, 1e-12)
})

test_that("the other methods see a scalar", {
  objective <- zosub_composite(decay_misfit, "absolute")
  for (mode in every_mode[-1]) {
    fit <- run_as(mode, decay_start, objective, control = list(maxeval = 200))
    scalar <- function(b) l1(decay_misfit(b))
    expect_same_run(fit, run_as(mode, decay_start, scalar, control = list(maxeval = 200)))
    expect_identical(residuals(fit), decay_misfit(fit$par))
  }
})

test_that("residuals() gives the vector at par, with its names or dimensions", {
  sorted <- function(b) sort(stats::setNames(decay_misfit(b), letters[1:15]))
  for (misfit in list(sorted, function(b) matrix(decay_misfit(b), 3))) {
    fit <- run_as(auto, decay_start, zosub_composite(misfit), control = list(maxeval = 40))
    expect_identical(residuals(fit), misfit(fit$par))
  }
  expect_null(residuals(run_as(auto, 1, abs)))
})

test_that("a bad vector gets an error that names the call, and the run can go on", {
  whole <- run_as(auto, decay_start, zosub_composite(decay_misfit))
  faults <- list(
    "call 7 returned 3 where the first returned 15" = 1:3, "call 7 returned NULL" = NULL,
    "call 7 returned a numeric vector of length 0" = numeric(), "call 7 returned the string" = "%s",
    "call 7 returned an object of class .factor" = factor(1:15)
  )
  for (message in names(faults)) {
    calls <- 0
    misfit <- function(b) if ((calls <<- calls + 1) == 7) faults[[message]] else decay_misfit(b)
    expect_error(run_as(auto, decay_start, zosub_composite(misfit)), message)
    expect_same_run(zosub_resume(zosub_last(), zosub_composite(decay_misfit)), whole)
  }
  expect_error(z(1, zosub_composite(function(x) c(1, NA))), "finite at the start")
  expect_error(z(1, zosub_composite(identity, range)), "`loss` must return one number")
  expect_error(zosub_composite(identity, "huber"), "`loss` must be a function, or one of")
  expect_error(zosub_composite(identity, tau = 1), "`tau` must be a number between 0 and 1")
  expect_error(zosub_composite(1), "`fn` must be a function")
})

test_that("vectors that are not finite, and rejected errors, are backed away from", {
  for (refusal in list(function() c(NA, 1), function() c(-Inf, 1), function() stop("outside"))) {
    misfit <- function(x) if (x[1] > 1.001 || x[2] > 4) refusal() else c(log(x[1]), sqrt(x[2]) - 1)
    fit <- run_as(auto, c(1.001, 4), zosub_composite(misfit), control = list(errors = "reject"))
    expect_equal(fit$par, c(1, 1), tolerance = 1e-8)
    expect_gt(fit$not_finite, 0)
    expect_lt(fit$counts[[1]], 40)
  }
})

composite_cases <- list(
  list(decay_start, decay_misfit, "squares"), list(decay_start, decay_misfit, "quantile"),
  list(decay_start, decay_misfit, function(r) sum(r^4)),
  list(numeric(100), function(x) c(sum(x) - 3, exp(x[1]) - 2), "absolute"),
  list(numeric(70), function(x) sqrt(1 + (x - 1)^2), "max")
)

test_that("pauses, and ask and tell, give the same run", {
  for (case in composite_cases) {
    objective <- zosub_composite(case[[2]], case[[3]])
    whole <- run_as(auto, case[[1]], objective, control = list(maxeval = 90))
    after <- .Random.seed
    fit <- run_as(auto, case[[1]], objective, control = list(maxeval = 1))
    for (budget in seq(3, 90, by = 3)) {
      fit <- zosub_resume(fit, objective, control = list(maxeval = budget))
    }
    expect_identical(.Random.seed, after)
    set.seed(1)
    told <- drive(zosub_state(case[[1]], maxeval = 90, loss = case[[3]]), case[[2]])
    for (other in list(fit, told)) {
      expect_same_run(other, whole)
      expect_identical(residuals(other), residuals(whole))
    }
  }
})

test_that("a first matrix tells squares, and a wrong one leaves the state usable", {
  set.seed(1)
  state <- zosub_tell(zosub_state(decay_start), as.matrix(decay_misfit(decay_start)))
  expect_error(zosub_tell(state, matrix(0, 14, 4)), "4 columns, .* and 15 rows, not 14 by 4")
  expect_error(zosub_tell(state, 1:4), "not 1 by 4")
  whole <- run_as(auto, decay_start, zosub_composite(decay_misfit))
  expect_same_run(drive(state, decay_misfit), whole)
  expect_same_run(zosub_resume(state, zosub_composite(decay_misfit)), whole)
  expect_error(zosub_resume(state, l1), "must be made by zosub_composite.. with the loss .squares")
  expect_error(zosub_resume(state, zosub_composite(decay_misfit, "max")), "as the run's was")
})

test_that("a checkpoint keeps the residuals", {
  path <- tempfile()
  fragile <- zosub_composite(failing_at(20, decay_misfit))
  expect_error(run_as(auto, decay_start, fragile, control = list(checkpoint = path)), "simulated")
  expect_identical(residuals(readRDS(path)), decay_misfit(readRDS(path)$par))
  objective <- zosub_composite(decay_misfit)
  expect_same_run(zosub_resume(path, objective), run_as(auto, decay_start, objective))
})

test_that("a cluster gives the serial run, with extra arguments", {
  skip_on_cran()
  misfit <- function(b, y) stats::setNames(y - b[1] * exp(-b[2] * seq_along(y)), names(y))
  loss <- function(r) sum(r^4)
  environment(misfit) <- environment(loss) <- baseenv()
  with_cluster(socket_cluster(), function(cluster) {
    for (objective in list(zosub_composite(misfit, "absolute"), zosub_composite(misfit, loss))) {
      go <- function(cluster) {
        control <- list(samples = 2, cluster = cluster)
        run_as(auto, c(1, 1), objective, y = c(a = 5, b = 3, c = 2, d = 1), control = control)
      }
      fit <- go(cluster)
      expect_same_run(fit, go(NULL))
      expect_identical(residuals(fit), misfit(fit$par, c(a = 5, b = 3, c = 2, d = 1)))
    }
  })
})
