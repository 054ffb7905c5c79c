centre <- c(0.7, 0.2, 0.6)
bowl <- function(x) sum((x - centre)^2)
noisy_bowl <- function(x) bowl(x) + rnorm(1, sd = 0.1)

# The noise depends on the point, so common seeds do not simply remove it. The least mean is at 1:3.
shaken <- function(x) mean((x - 1:3 + matrix(rnorm(12), 3))^2)
shaken_mean <- function(x) 1 + mean((x - 1:3)^2)

seeded <- function(seed, par, fn, ..., control = list(), maxeval = 4000) {
  set.seed(seed)
  z(par, fn, ..., control = c(control, maxeval = maxeval))
}

median_gap <- function(gap, ..., seeds = 1:5) {
  stats::median(vapply(seeds, function(seed) gap(seeded(seed, ...)$par), 0))
}

test_that("bounds that do not bind cost nothing under heavy noise", {
  for (upper in c(1, Inf)) {
    expect_lt(median_gap(bowl, rep(0.1, 3), noisy_bowl, lower = 0, upper = upper), 0.003)
  }
  wide <- function(x) sum((x - rep_len(centre, 20))^2)
  noisy <- function(x) wide(x) + rnorm(1, sd = 0.1)
  expect_lt(median_gap(wide, rep(0.1, 20), noisy, lower = 0, upper = 1, maxeval = 1e4), 0.01)
})

test_that("a bound that binds is reached", {
  gap <- function(x) sum((x - pmax(centre, 0.4))^2)
  expect_lt(median_gap(gap, rep(1, 3), noisy_bowl, lower = 0.4), 0.003)
})

test_that("a count of events is maximised with either kind of seeds", {
  rate <- function(x) 0.9 * exp(-bowl(x) / 0.3)
  count <- function(x) rbinom(1, 50, rate(x)) / 50
  for (seeds in c("independent", "common")) {
    control <- list(maximize = TRUE, seeds = seeds)
    expect_gt(median_gap(rate, rep(0.1, 3), count, lower = 0, upper = 1, control = control), 0.88)
  }
})

test_that("the value is an estimate of the mean, and its standard error is fair", {
  for (seeds in c("independent", "common")) {
    misses <- vapply(1:40, FUN.VALUE = 0, function(seed) {
      fit <- seeded(seed, numeric(3), shaken, control = list(seeds = seeds), maxeval = 1500)
      (fit$value - shaken_mean(fit$par)) / fit$standard_error
    })
    expect_lt(abs(mean(misses)), 0.75)
    expect_gte(mean(abs(misses) < 2), 0.75)
    expect_gt(stats::sd(misses), 0.6)
  }
})

test_that("the standard error is 0 without noise, and unknown if that was never measured", {
  expect_identical(seeded(1, 1:3, l1)$standard_error, 0)
  given <- list(step = 0.01, mu = 0.1)
  expect_identical(seeded(1, 1:3, l1, control = given)$standard_error, 0)
  expect_identical(seeded(1, 1:3, shaken, control = given)$standard_error, NA_real_)
})

test_that("the answer is not worse than the start, where noise drowns the slope or explodes", {
  drowned <- function(x) sqrt(1 + sum((x - 1)^2))
  explosive <- function(x) exp(sum((x - 0.3)^2))
  for (seed in 1:4) {
    fit <- seeded(seed, numeric(100), function(x) drowned(x) * rexp(1), maxeval = 2000)
    expect_lt(drowned(fit$par), 1.3 * drowned(numeric(100)))
    fit <- seeded(seed, numeric(6), function(x) explosive(x) * rlnorm(1), maxeval = 2000)
    expect_lt(explosive(fit$par), 1.3 * explosive(numeric(6)))
  }
})

test_that("moderate noise does not stop a run in a bent valley", {
  valley <- function(x) sum(100 * (x[-1] - x[-4]^2)^2 + (1 - x[-4])^2)
  noisy <- function(x) valley(x) + rnorm(1, sd = 0.03)
  expect_lt(median_gap(valley, numeric(4), noisy, maxeval = 8000), 0.01)
})

test_that("noise is noticed wherever it begins, and brings no code 0", {
  away_from_start <- function(x) bowl(x) + sum(x * rnorm(3)) / 5
  in_proportion <- function(x) {
    t <- sum(1:20 * (x - 1))
    (sum((x - 1)^2) + t^2 + t^4) * (1 + rnorm(1) / 100)
  }
  for (seed in 1:4) {
    fit <- seeded(seed, numeric(3), away_from_start)
    expect_gt(fit$noise, 0.05)
    expect_identical(fit$convergence, 1L)
    expect_lt(bowl(fit$par), 0.02)
    fit <- seeded(seed, 1 - 1:20 / 20, in_proportion)
    expect_true(fit$convergence != 0 || fit$value < 1e-6)
  }
})

test_that("calls that fail by chance hide neither the noise nor the way", {
  flaky <- function(x) if (runif(1) < 0.1 && any(x != 0.1)) NA else noisy_bowl(x)
  for (seed in 1:8) {
    fit <- seeded(seed, rep(0.1, 3), flaky)
    expect_identical(fit$convergence, 1L)
    expect_lt(bowl(fit$par), 0.05)
  }
})

test_that("constraints, composites and a global search all work under heavy noise", {
  on_plane <- list(constraints = zosub_constraint(rep(1, 3), 1, 1))
  fit <- seeded(1, c(1, 0, 0), noisy_bowl, control = on_plane)
  expect_equal(sum(fit$par), 1)
  expect_lt(sum((fit$par - (centre - 0.5 / 3))^2), 0.01)

  moments <- zosub_composite(function(x) {
    draws <- x[1] + x[2] * rnorm(200)
    c(mean(draws) - 3, stats::sd(draws) - 2)
  })
  expect_equal(seeded(1, c(0, 1), moments, lower = c(-Inf, 0))$par, c(3, 2), tolerance = 0.03)

  wells <- function(x) (x^2 - 1)^2 + 0.3 * x
  noisy <- function(x) wells(x) + rnorm(1, sd = 0.1)
  control <- list(global = TRUE)
  expect_lt(median_gap(wells, 1, noisy, lower = -2, upper = 2, control = control), -0.2)
})

test_that("common seeds gain on independent ones, and tend to the least mean", {
  gap <- function(x) sum((x - 1:3)^2)
  bent <- function(x) mean(abs(x - 1:3 + rnorm(3))) + rnorm(1)
  common <- median_gap(gap, numeric(3), bent, control = list(seeds = "common"), seeds = 1:25)
  expect_lt(common, median_gap(gap, numeric(3), bent, seeds = 1:25) / 5)
  expect_lt(common, 0.03)
})

test_that("under common seeds every method shares its draws, and keeps changing them", {
  for (mode in every_mode) {
    draws <- numeric()
    fn <- function(x) {
      draws[length(draws) + 1] <<- runif(1)
      l1(x) + 10 * draws[length(draws)]
    }
    fit <- run_as(mode, 1:3 / 3, fn, control = list(seeds = "common", maxeval = 3000))
    expect_gt(mean(duplicated(draws)), 0.45)
    expect_gt(length(unique(draws)), 150)
    expect_lt(l1(fit$par), 1)
  }
})

test_that("common seeds leave the session's stream fit for use, even after an error", {
  after <- function(seed, fn, maxeval) {
    try(seeded(seed, 1:3, fn, control = list(seeds = "common"), maxeval = maxeval), silent = TRUE)
    runif(2)
  }
  expect_identical(after(1, shaken, 50), after(1, shaken, 200))
  expect_identical(after(1, shaken, 50), after(1, failing_at(30, shaken), 200))
  expect_false(any(after(1, shaken, 50) == after(2, shaken, 50)))
  with_rng_kind(list("L'Ecuyer-CMRG", "Box-Muller"), {
    expect_identical(after(1, shaken, 50), after(1, shaken, 200))
    expect_identical(RNGkind()[1:2], c("L'Ecuyer-CMRG", "Box-Muller"))
  })
})

test_that("a run with common seeds is the same when resumed, told or sent to workers", {
  control <- list(seeds = "common", samples = 4)
  fit <- seeded(1, numeric(3), shaken, control = control, maxeval = 600)
  paused <- seeded(1, numeric(3), shaken, control = control, maxeval = 333)
  expect_same_run(zosub_resume(paused, shaken, control = list(maxeval = 600)), fit)
  expect_error(zosub_resume(paused, shaken, control = list(seeds = "independent")), "`seeds` can")

  set.seed(1)
  state <- zosub_state(numeric(3), maxeval = 600, control = control)
  while (ncol(points <- zosub_ask(state)) > 0) {
    expect_type(attr(points, "seeds"), "integer")
    state <- zosub_tell(state, vapply(seq_len(ncol(points)), FUN.VALUE = 0, function(k) {
      set.seed(attr(points, "seeds")[k])
      shaken(points[, k])
    }))
  }
  expect_same_run(state, fit)
  expect_null(attr(zosub_ask(zosub_state(1:3)), "seeds"))

  cluster <- parallel::makePSOCKcluster(2)
  on.exit(parallel::stopCluster(cluster))
  control$cluster <- cluster
  expect_same_run(seeded(1, numeric(3), shaken, control = control, maxeval = 600), fit)
})

test_that("the printed result suggests common seeds only where they could help", {
  printed <- function(fit) paste(capture.output(print(fit), summary(fit)), collapse = " ")
  expect_match(printed(seeded(1, 1:3, shaken, maxeval = 500)), "Standard error.*\"common\"")
  common <- seeded(1, 1:3, shaken, control = list(seeds = "common"), maxeval = 500)
  expect_no_match(printed(common), "common")
  expect_no_match(printed(seeded(1, 1:3, l1)), "common|Standard error")
})

test_that("wild rollouts do not steer the search for a policy", {
  # Four unstable scalar systems, whose gains are one matrix. The best is near -0.63 on its
  # diagonal.
  rollout <- function(gains, states = matrix(rnorm(4 * 40), 4)) {
    closed <- 1.02 * diag(4) + gains
    for (t in 2:40) states[, t] <- states[, t] + closed %*% states[, t - 1]
    (sum(states^2) + sum((gains %*% states)^2)) / 160
  }
  mean_cost <- function(gains) {
    set.seed(1)
    mean(replicate(100, rollout(gains)))
  }
  gap <- function(gains) mean_cost(gains) - mean_cost(-0.63 * diag(4))
  for (seeds in c("independent", "common")) {
    left <- vapply(1:4, FUN.VALUE = 0, function(seed) {
      gap(seeded(seed, matrix(0, 4, 4), rollout, maxeval = 1000, control = list(seeds = seeds))$par)
    })
    expect_lt(mean(left), 0.03 * gap(matrix(0, 4, 4)))
  }
})

test_that("taming the values does not move the minimum of the mean", {
  # The noise has mean zero, and a long tail that grows with x. So medians and logarithms prefer a
  # larger x.
  fn <- function(x) 1 + sum((x - 1)^2) + 6 * pnorm(mean(x) - 1) * (rexp(1) - 1)
  ends <- vapply(1:6, function(seed) mean(seeded(seed, c(0, 0), fn, maxeval = 20000)$par), 0)
  expect_equal(mean(ends), 1, tolerance = 0.08)
})

test_that("common seeds are no worse than independent ones on a count that small moves leave", {
  centre <- sin(1:24)
  count <- function(x) sum(abs(x - centre) > runif(24, 0, 2))
  left <- function(seeds) {
    mean(vapply(1:6, FUN.VALUE = 0, function(seed) {
      fit <- seeded(seed, numeric(24), count, maxeval = 1500, control = list(seeds = seeds))
      l1(fit$par - centre)
    }))
  }
  expect_lt(left("common"), left("independent"))
})
