# Subspaces that learn: few variables, or few combinations, matter.

auto <- every_mode$auto

# Six variables among n meet in kinks that do not lie along the axes. The minimum is 0.
few_among <- function(n, seed = 1) {
  set.seed(seed)
  active <- sort(sample(n, 6))
  rotation <- qr.Q(qr(matrix(rnorm(36), 6)))
  centre <- runif(6, 0.3, 1) * c(-1, 1)
  list(
    fn = function(x) l1(rotation %*% (x[active] - centre)), start = numeric(n), active = active,
    centre = centre
  )
}

combinations_among <- function(n, rank = 5) {
  set.seed(1)
  design <- matrix(rnorm(rank * n), rank) / sqrt(n)
  response <- rnorm(rank)
  function(x) sum(2^(1:rank) * abs(design %*% x - response))
}

test_that("a few variables among many are found, at a cost that hardly grows with n", {
  calls <- vapply(c(300, 30000), FUN.VALUE = 0, function(n) {
    p <- few_among(n)
    fit <- run_as(auto, p$start, p$fn, control = list(target = 1e-5, maxeval = 3000))
    expect_equal(fit$convergence, 0)
    expect_equal(summary(fit)$steep, p$active)
    expect_equal(which(fit$par != 0), p$active)
    fit$counts[[1]]
  })
  expect_lt(calls[2], 2 * calls[1])
})

test_that("they are found for any seed, from a start on their kinks", {
  for (seed in 1:8) {
    p <- few_among(2000, seed)
    fn <- function(x) l1(x[p$active] - p$centre) + 0.3 * l1(diff(x[p$active]))
    fit <- run_as(auto, p$start, fn, control = list(maxeval = 1200), seed = seed)
    expect_equal(fit$value, 0.3 * l1(diff(p$centre)), tolerance = 1e-4)
  }
})

test_that("they are found within bounds, from a start on them", {
  p <- few_among(3000)
  fn <- recording(function(x) sum((x[p$active] - p$centre)^2))
  fit <- run_as(auto, p$start, fn$fn, lower = 0, upper = 0.5, control = list(maxeval = 600))
  expect_equal(fit$par[p$active], pmin(pmax(p$centre, 0), 0.5), tolerance = 1e-5)
  expect_equal(range(fn$points()), c(0, 0.5))
})

test_that("they are found under noise", {
  p <- few_among(3000)
  noisy <- function(x) p$fn(x) + rnorm(1, sd = 1e-3)
  fit <- run_as(auto, p$start, noisy, control = list(maxeval = 2000))
  expect_lt(p$fn(fit$par), 0.01)
  expect_true(all(p$active %in% summary(fit)$steep))
})

test_that("they are found under an L1 penalty on all, from zero, and the rest stay zero", {
  p <- few_among(3000)
  fn <- function(x) sum((x[p$active] - p$centre)^2) / 2 + 0.1 * l1(x)
  fit <- run_as(auto, p$start, fn, control = list(maxeval = 1000))
  expect_equal(fit$par[p$active], p$centre - 0.1 * sign(p$centre), tolerance = 1e-5)
  expect_equal(which(fit$par != 0), p$active)
})

test_that("a wide lasso is fitted, and stays sparse", {
  set.seed(1)
  x <- matrix(rnorm(30 * 2000), 30)
  y <- x[, 1:3] %*% rep(2, 3)
  fn <- function(b) mean((y - x %*% b)^2) / 2 + 0.2 * l1(b)
  fit <- run_as(auto, numeric(2000), fn, control = list(maxeval = 1500))
  expect_lt(fit$value, 0.35 * fn(numeric(2000)))
  expect_gt(mean(fit$par == 0), 0.9)
})

test_that("variables that come to matter later are found later", {
  # The second has no slope until the first has passed 1.
  fn <- function(x) (x[7] - 3)^2 + max(x[7] - 1, 0) * (x[4000] - 0.5)^2
  fit <- run_as(auto, numeric(5000), fn, control = list(maxeval = 800))
  expect_equal(fit$par[c(7, 4000)], c(3, 0.5), tolerance = 1e-4)
})

test_that("few combinations are solved in a kept subspace, far beyond fresh random ones", {
  for (n in c(2000, 20000)) {
    fn <- combinations_among(n)
    gap <- function(mode) run_as(mode, numeric(n), fn, control = list(maxeval = 1200))$value
    expect_lt(gap(auto), 1e-5 * fn(numeric(n)))
    expect_lt(gap(auto), 1e-2 * gap(every_mode$subspace))
  }
})

test_that("where every variable matters alike, the tests cost little and steps go on", {
  set.seed(1)
  centre <- sample(c(-1, 1), 5000, TRUE)
  fit <- run_as(auto, 0 * centre, function(x) sum((x - centre)^2), control = list(maxeval = 2000))
  expect_gt(sum(summary(fit)$stages[c("summed slopes", "random steps")], na.rm = TRUE), 0.85 * 2000)
  expect_length(summary(fit)$steep, 0)
  expect_false(any(grepl("Kept to", capture.output(summary(fit)))))
})

test_that("a minimum in the steep variables is not taken for a minimum in all", {
  p <- few_among(200)
  fn <- function(x) p$fn(x) + 1e-4 * sum((x[-p$active] - 1)^2)
  fit <- run_as(auto, p$start, fn, control = list(maxeval = 30000))
  expect_lt(fit$value, 1e-6)
})

test_that("the summary names the variables that the run kept to", {
  start <- stats::setNames(numeric(1000), paste0("v", 1:1000))
  fit <- run_as(auto, start, function(x) l1(x[c(5, 900)] - 1), control = list(maxeval = 300))
  expect_equal(summary(fit)$steep, c(v5 = 5, v900 = 900))
  expect_output(print(summary(fit)), "Kept to: +2 of 1,000 variables, for 100% .*: v5, v900")
})

test_that("a run paused in any of these stages goes on unchanged, as does one of ask and tell", {
  skip_on_cran()
  p <- few_among(1000)
  seen <- character()
  for (fn in list(function(x) p$fn(x) + 1e-3 * l1(x), p$fn, combinations_among(1000))) {
    whole <- run_as(auto, p$start, fn, control = list(maxeval = 500))
    fit <- run_as(auto, p$start, fn, control = list(maxeval = 1))
    for (budget in c(seq(4, 499, by = 3), 500)) {
      fit <- zosub_resume(fit, fn, control = list(maxeval = budget))
    }
    expect_same_run(fit, whole)
    set.seed(1)
    expect_same_run(drive(zosub_state(p$start, maxeval = 500), fn), whole)
    seen <- c(seen, names(summary(whole)$stages))
  }
  expect_true(all(c("group splitting", "diagonal step", "rank test", "kept subspace") %in% seen))
})

test_that("splits come in batches that fill a cluster", {
  p <- few_among(20000)
  set.seed(1)
  state <- zosub_state(p$start, samples = 8, maxeval = 400)
  sizes <- NULL
  while (ncol(points <- zosub_ask(state)) > 0) {
    stage <- stage_names()[state$state$fields$run.stage + 1]
    if (stage == "group splitting") sizes <- c(sizes, ncol(points))
    state <- zosub_tell(state, apply(points, 2, p$fn))
  }
  expect_gte(stats::median(sizes), 6)
})

test_that("indices in a saved state are checked, even behind a good checksum", {
  p <- few_among(1000)
  fit <- run_as(auto, p$start, p$fn, control = list(maxeval = 150))
  fields <- fit$state$fields
  modules <- "^search0[.](steep|deck|partition|splitting|subspace|kept|diagonal)"
  learnt <- grep(modules, names(fields))
  for (name in names(Filter(is.integer, fields[learnt]))) {
    for (fault in c(-1000000L, 0L, 1000000L)) {
      state <- fit$state
      state$fields[[name]][] <- fault
      damaged <- replace(fit, "state", list(sealed(state)))
      ending <- tryCatch(
        zosub_resume(damaged, p$fn, control = list(maxeval = 300))$message,
        error = conditionMessage
      )
      expect_match(ending, "saved state|budget|limit", info = name)
    }
  }
})
