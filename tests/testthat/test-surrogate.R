# The default method's opening, as its users see it.

opened <- function(seed, par, fn, budget, ..., lower = -Inf, upper = Inf) {
  control <- list(maxeval = budget, record = TRUE, ...)
  run_as(every_mode$auto, par, fn, lower = lower, upper = upper, control = control, seed = seed)
}

stages_of <- function(fit) names(summary(fit)$stages)

over_seeds <- function(measure, seeds = 1:9) stats::median(vapply(seeds, measure, 0))

# Level far from its minimum of 0, as the error of a model is.
basin <- function(centre) function(x) 1 - 1 / (1 + 9 * sum((x - centre)^2) + sum(x - centre)^2)

test_that("it opens a default run on few variables, and no other", {
  opens <- function(n, fn = chain, method = "auto", ...) {
    control <- list(maxeval = 30, ...)
    "surrogate" %in% stages_of(run_as(list(method = method), numeric(n), fn, control = control))
  }
  expect_true(opens(1) && opens(16) && opens(3, samples = 4) && opens(3, integer = 1))
  expect_true(opens(3, constraints = zosub_constraint(1:3, upper = 1)))
  expect_false(opens(17) || opens(3, method = "quasi-newton") || opens(3, method = "subspace"))
  expect_false(opens(3, zosub_composite(function(x) x - 1)) || opens(3, prox = function(x, s) x))
  fixed <- opened(1, numeric(40), chain, 30, lower = 0, upper = rep(c(0, 2), c(20, 20)))
  expect_true("surrogate" %in% stages_of(fixed))
})

test_that("it looks across a box, and beats random search with ten times the calls", {
  fn <- basin(c(0.8, 0.15, 0.6, 0.7))
  found <- over_seeds(function(seed) opened(seed, numeric(4), fn, 40, lower = 0, upper = 1)$value)
  set.seed(1)
  expect_lt(found, min(apply(matrix(runif(1600), 4), 2, fn)) / 10)
})

test_that("one bound, or bounds that only stand for none, change nothing", {
  fn <- function(x) sum((x - c(3, 0.5, 2))^2 * (1 + x))
  free <- opened(1, rep(1, 3), fn, 25)$record
  for (box in list(c(-1e20, 1e20), c(-1e5, Inf), c(-1e4, 1e4))) {
    expect_equal(opened(1, rep(1, 3), fn, 25, lower = box[1], upper = box[2])$record, free)
  }
})

test_that("a good start in a wide box is not thrown away", {
  fn <- function(x) sqrt(sum(1:3 * (x - c(1.1, 2.1, 2.9))^2))
  left <- over_seeds(function(seed) opened(seed, 1:3, fn, 30, lower = -200, upper = 300)$value)
  expect_lt(left, fn(1:3) / 10)
})

test_that("searches from several starts keep to their basins, though there is a box", {
  wells <- function(x) (x[1]^2 - 1)^2 + 0.3 * x[1] + x[2]^2
  for (seed in every_seed) {
    for (samples in list(NULL, 2)) {
      fit <- opened(
        seed, c(1.2, 0.5), wells, 3000,
        starts = cbind(c(0.8, -0.4), c(-1.2, 1)), samples = samples, lower = -2, upper = 2
      )
      expect_equal(fit$minima$times[2], 2)
    }
  }
})

test_that("no point is paid for twice, and a longer run continues a shorter one", {
  for (seed in every_seed) {
    set.seed(seed)
    centre <- runif(3, -1, 7)
    fn <- function(x) sum((x - centre)^2)
    go <- function(budget) {
      integer <- list(NULL, 1, 1:3)[[seed %% 3 + 1]]
      opened(seed, numeric(3), fn, budget, lower = 0, upper = 5, integer = integer)
    }
    long <- go(30)
    calls <- seq_len(summary(long)$stages[["surrogate"]] + 1)
    expect_false(anyDuplicated(long$record$par[calls, ]) > 0)
    expect_identical(go(9)$record$par, long$record$par[1:9, ])
  }
})

test_that("under noise the answer is an evaluated point, and better than the luckiest", {
  fn <- function(x) sum((x - 1)^2)
  gaps <- vapply(1:60, FUN.VALUE = numeric(2), function(seed) {
    fit <- opened(seed, c(-2, 3), function(x) fn(x) + rnorm(1, sd = 2), 30, lower = -4, upper = 4)
    is_answer <- colSums(t(fit$record$par) != fit$par) == 0
    expect_true(fit$value %in% fit$record$value[is_answer])
    expect_identical(fit$standard_error, NA_real_)
    c(fn(fit$par), fn(fit$record$par[which.min(fit$record$value), ]))
  })
  expect_lt(mean(gaps[1, ]), 0.75 * mean(gaps[2, ]))
})

test_that("on a clean function the answer is the lowest call, however rugged it is", {
  rugged <- function(x) sum(x^2 + 3 * sin(40 * x))
  for (seed in every_seed) {
    fit <- opened(seed, c(2, 2), rugged, 40, lower = -4, upper = 3)
    expect_identical(fit$value, min(fit$record$value))
    expect_lte(sum(duplicated(fit$record$par)), 1)
  }
})

test_that("failed calls and cliffs steer it away without spoiling the fit", {
  for (beyond in list(function(x) NA, function(x) 1e10, function(x) 1e5 * exp(20 * x[1]))) {
    fn <- function(x) if (sum(x) > 1.7) beyond(x) else sum(1:3 * (x - 0.5)^2)
    left <- over_seeds(function(seed) opened(seed, numeric(3), fn, 36, lower = 0, upper = 1)$value)
    expect_lt(left, 1e-5)
  }
})

test_that("it keeps to constraints, and finds a minimum on them", {
  rules <- list(zosub_constraint(rep(1, 3), upper = 1), unit_ball)
  least <- c(3 * (2 - 1 / 3)^2, 3 * (2 - sqrt(1 / 3))^2)
  for (k in 1:2) {
    fit <- opened(k, c(0, 0.1, 0), to_twos, 25, constraints = rules[[k]], lower = -3, upper = 3)
    made <- fit$record$par[seq_len(summary(fit)$stages[["surrogate"]]), ]
    expect_lte(max(rowSums(made^k)), 1 + 1e-7)
    expect_equal(fit$value, least[k], tolerance = 1e-3)
  }
})

test_that("batches are of distinct points, and save most of the rounds", {
  fn <- basin(c(0.8, 0.15, 0.6, 0.7))
  serial <- over_seeds(function(seed) opened(seed, numeric(4), fn, 40, lower = 0, upper = 1)$value)
  batched <- over_seeds(function(seed) {
    set.seed(seed)
    state <- zosub_state(numeric(4), lower = 0, upper = 1, samples = 4, noise = 0)
    for (round in 1:16) {
      points <- zosub_ask(state)
      if (round %in% 3:8) expect_true(ncol(points) == 4 && min(stats::dist(t(points))) > 1e-3)
      state <- zosub_tell(state, apply(points, 2, fn))
    }
    state$value
  })
  expect_lt(batched, serial)
})

test_that("it searches whole numbers on a log scale, and levels without an order", {
  with_kinds <- function(seed, par, fn, lower, upper, kinds) {
    set.seed(seed)
    control <- as_control(list(maxeval = 25, integer = seq_along(kinds)))
    state <- new_state(par, "auto", lower, upper, control)
    state$setup$kinds <- as.integer(kinds)
    begin_run(state, bound_objective(fn, list(), environment()), NULL)$value
  }
  kinds <- c(whole = 1, log = 2, unordered = 3)
  gap <- function(kind, ...) over_seeds(function(seed) with_kinds(seed, ..., kinds[[kind]]), 1:15)
  decades <- function(x) log(x[1] / 37)^2 + (x[2] - 0.3)^2
  expect_lt(gap("log", c(1e5, 1), decades, c(1, 0), c(1e6, 1)), 1e-4)
  expect_gt(gap("whole", c(1e5, 1), decades, c(1, 0), c(1e6, 1)), 1e-2)
  levels <- function(x) c(1, 3, 0.8, 4, 5, 0, 6, 2)[x[1]] + (x[2] - 0.3)^2
  expect_lt(gap("unordered", c(1, 1), levels, c(1, 0), c(8, 1)), 1e-2)
})

test_that("the descent that it hands its curvature to converges at once", {
  set.seed(1)
  root <- 10^seq(0, 1.5, length.out = 6) * qr.Q(qr(matrix(rnorm(36), 6)))
  fn <- function(x) 1 + sum((root %*% (x - 1))^2)
  fit <- opened(1, numeric(6), fn, 1000)
  expect_equal(fit$convergence, 0)
  expect_lt(fit$counts[[1]] - summary(fit)$stages[["surrogate"]], 100)
})

test_that("variables without effect do not drift", {
  clipped <- function(x) sum(pmin((x - c(3, -2, 1))^2, 1))
  for (seed in every_seed) expect_lt(opened(seed, numeric(3), clipped, 3000)$value, 1e-8)
})
