# Walls, steep penalties, plateaus and steps.

beyond_plane <- function(height) {
  function(x) if (sum(x) > 2) height else (x[1] - 2)^2 + 4 * (x[2] - 3)^2
}

test_that("a minimum on a wall is found, whatever the wall's height and shape", {
  for (height in list(50, 1e10, .Machine$double.xmax, Inf, NaN)) {
    fit <- expect_solved(c(0, 0), beyond_plane(height), 7.2)
  }
  expect_true("CMA-ES" %in% fit$history$stage)
  centre <- c(1, 3, 2, 5, 4)
  ordered <- function(x) if (is.unsorted(x)) 1e10 else sum((x - centre)^2)
  expect_solved(1:5 / 2, ordered, sum((isoreg(centre)$yf - centre)^2))
  expect_solved(
    numeric(4), function(x) if (sum(x^2) > 1) 1e6 * sum(x^2) else sum(1:4 * x), -sqrt(30)
  )
})

test_that("no method claims success short of a minimum on a wall", {
  for (mode in every_mode[every_method]) {
    for (seed in 1:3) {
      fit <- run_as(mode, c(0, 0), beyond_plane(1e10), seed = seed)
      expect_true(fit$convergence != 0 || fit$value < 7.2001)
    }
  }
})

test_that("with many variables a wall is followed at linear cost", {
  centre <- 1 + 1:140 %% 2
  fn <- function(x) if (sum(x) > 70) 1e10 else sum((x - centre)^2)
  fit <- run_as(every_mode$auto, numeric(140), fn, control = list(maxeval = 6e4))
  expect_lt(fit$value, 140 + 0.05 * (fn(numeric(140)) - 140))
  expect_length(fit$state$fields$search0.gaussian.covariance, 140)
})

test_that("a steep absolute penalty is never taken for a minimum", {
  fn <- function(w) 1e-4 * sum(1:3 * w^2) + 1000 * abs(sum(w) - 1)
  expect_solved(rep(1 / 3, 3), fn, 6e-4 / 11, within = 1e-5, codes = 0:3)
})

oxygen <- function(b) {
  sum((c(109, 149, 149, 191, 213, 224) - b[1] * (1 - exp(-b[2] * c(1, 2, 3, 5, 7, 10))))^2)
}

test_that("a fit neither lands on a plateau nor stays on one", {
  for (start in list(c(100, 0.75), c(1, 1), c(100, 80))) expect_solved(start, oxygen, 1168.0088766)
  expect_solved(c(100, 0.75), oxygen, 1168.0088766, control = list(samples = 4))
})

test_that("step functions are searched, are not noisy, and end by themselves", {
  wrong <- function(t) mean((faithful$waiting > t) != (faithful$eruptions > 3))
  for (start in c(0, 60)) {
    for (noise in list("auto", 0)) {
      fit <- expect_solved(
        start, wrong, min(sapply(40:100, wrong)),
        lower = 0, upper = 100, control = list(noise = noise), codes = 3
      )
      expect_match(fit$message, "no wider search")
      expect_equal(fit$noise, 0)
    }
  }
  expect_solved(1, function(x) (round(x) - 4)^2, 0, lower = 0, upper = 10, codes = 3)
  mixed <- function(x) (round(x[1]) - 4)^2 + (x[2] - 0.3)^2
  expect_solved(c(1, 1), mixed, 0, lower = 0, upper = 10, codes = 3)
})

test_that("noise in proportion to the value does not stop a descent", {
  valley <- function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2
  jittered <- function(x) valley(x) * (1 + runif(1, -2e-3, 2e-3))
  for (seed in 1:5) {
    fit <- run_as(
      every_mode$auto, c(-1.2, 1), jittered, control = list(maxeval = 2000), seed = seed
    )
    expect_lt(valley(fit$par), 1e-6)
  }
  long_valley <- function(x) sum(100 * (x[-1] - x[-6]^2)^2 + (1 - x[-6])^2)
  for (seed in 1:3) {
    fit <- run_as(
      every_mode$auto, numeric(6), function(x) long_valley(x) * runif(1, 0.998, 1.002), seed = seed
    )
    expect_lt(long_valley(fit$par), 1e-6)
  }
})

test_that("rounding is measured even when the values lie on a line", {
  for (seed in 1:20) {
    fit <- run_as(
      every_mode$auto, numeric(20), function(x) round(50 + sum(x) + sum(x^2), 2),
      control = list(maxeval = 60), seed = seed
    )
    expect_true(fit$noise > 1e-3 || fit$value < 49.9)
  }
})

test_that("a value that has all but vanished ends the run", {
  hilbert <- 1 / (outer(1:50, 1:50, "+") - 1)
  fits <- lapply(1:3, function(seed) {
    set.seed(seed)
    z(rep(1, 50), function(x) max(abs(hilbert %*% x)), control = list(maxeval = 4e4))
  })
  expect_lt(max(vapply(fits, `[[`, 0, "value")), 5e-9)
  expect_true(any(vapply(fits, `[[`, 0L, "convergence") == 0))
})

test_that("the ranks hand back to slopes once the way is clear", {
  well <- function(x) -max(0, 1 - sum(abs(x - c(30, 40))^1.5) / 16)
  fit <- expect_solved(c(5, 5), well, -1, lower = 0, upper = 50, seeds = 1)
  stages <- rle(fit$history$stage)$values
  expect_true("BFGS" %in% stages[-seq_len(match("CMA-ES", stages))])
})

test_that("every stage resumes exactly, and can be driven from outside", {
  skip_on_cran()
  cases <- list(
    list(c(0, 0), beyond_plane(1e10)), list(c(100, 80), oxygen),
    list(c(1, 1), function(x) (round(x[1]) - 4)^2 + (x[2] - 0.3)^2),
    list(c(1, 1), function(x) sum(x^2 - cos(9 * x)), global = TRUE),
    list(c(0, 0), function(x) 1 + exp(-x[1] - x[2]) + (x[1] - x[2])^2),
    list(numeric(33), function(x) l1(x + rev(x) / 2 - sin(1:33)))
  )
  for (case in cases) {
    go <- function(budget) {
      run_as(every_mode$auto, case[[1]], case[[2]], control = c(case[-(1:2)], maxeval = budget))
    }
    fit <- go(1)
    for (budget in c(seq(2, 900, by = 5), 900)) {
      fit <- zosub_resume(fit, case[[2]], control = list(maxeval = budget))
    }
    expect_same_run(fit, go(900))
    set.seed(1)
    state <- zosub_state(case[[1]], control = c(case[-(1:2)], maxeval = 900))
    while (ncol(points <- zosub_ask(state)) > 0) {
      state <- zosub_tell(state, apply(points, 2, case[[2]]))
    }
    expect_same_run(state, fit)
  }
})

test_that("a descent keeps out of a penalty that falls without end, and in it earns no code 0", {
  fn <- function(x) if (any(x < 0)) 1e6 - sum(x) else sum((x - c(1, 2, -1))^2)
  for (seed in every_seed) {
    expect_equal(run_as(every_mode$auto, numeric(3), fn, seed = seed)$value, 1, tolerance = 1e-4)
    expect_true(run_as(every_mode$auto, c(1, 2, -1e-3), fn, seed = seed)$convergence != 0)
  }
})

test_that("a descent that has jammed between many walls earns no code 0", {
  for (seed in every_seed) {
    set.seed(seed)
    target <- 1:10 / 3 + rnorm(10)
    distance <- function(x) sum((x - target)^2)
    fn <- function(x) if (is.unsorted(x)) 1e10 else distance(x)
    fit <- run_as(every_mode$auto, 1:10 / 5, fn, control = list(maxeval = 1e4), seed = seed)
    expect_true(fit$convergence != 0 || fit$value < distance(isoreg(target)$yf) + 1e-3, info = seed)
  }
})
