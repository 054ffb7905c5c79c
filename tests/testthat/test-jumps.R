# A run can be left at any poll, by an interrupt or by `maxtime`, and goes on as if it had not been.

jump_case <- function(par, fn, ..., method = "auto", lower = -Inf, upper = Inf, budget = 40) {
  list(
    par = par, fn = fn, method = method, lower = lower, upper = upper, control = list(...),
    budget = budget
  )
}

jump_cases <- function() {
  set.seed(1)
  x <- thinned_normals(12, 4)
  robust <- zosub_robust_logistic(x, rep(1:2, 6), 0.1, inner = "iterative")
  misfit <- function(b) c(x %*% b - 1, b[1]^2)
  noisy <- function(x) chain(x) + rnorm(1)
  wells <- function(x) sum((x^2 - 1)^2 + 0.1 * x)
  paper <- function(fn = chain, n = 5, ..., method = "subspace") {
    jump_case(rep(1, n), fn, step = 1e-3, mu = 1e-3, ..., method = method, budget = 16)
  }
  c(lapply(stats::setNames(nm = every_method), function(method) {
    jump_case(numeric(3), chain, method = method)
  }), list(
    paper = paper(), two_samples = paper(samples = 2), mixed = paper(dim = 2, samples = 3),
    signs = paper(samples = 2, directions = "sign", rng = "fast"),
    spheres = paper(samples = 2, directions = "sphere", method = "rgf"),
    carried = paper(zosub_softmax(as_sparse(x), rep(1:2, 6)), 10),
    ascents = jump_case(rep(1, 5), robust, step = 0.1, mu = 0.1, samples = 2, budget = 6),
    linear = jump_case(numeric(4), zosub_linear(x, chain), lower = 0),
    batches = jump_case(
      c(0, 0, 0.5), to_twos,
      lower = -3, upper = 3, constraints = unit_ball, samples = 3, integer = 1, budget = 16,
      known = list(par = diag(3), value = rep(9, 3))
    ),
    descent = jump_case(0, chain, budget = 70),
    wide = jump_case(numeric(130), chain),
    projected = jump_case(numeric(3), chain, prox = function(x, step) pmin(x, 0.5)),
    penalised = jump_case(numeric(3), to_twos, prox = function(x, step) x / (1 + step)),
    boxed_image = jump_case(matrix(0, 7, 7), chain, lower = 0, upper = 0.01),
    squares = jump_case(numeric(4), zosub_composite(misfit), budget = 20),
    absolute = jump_case(numeric(4), zosub_composite(misfit, "absolute"), budget = 8),
    constrained = jump_case(numeric(3), to_twos, constraints = unit_ball, budget = 25),
    rows = jump_case(3:1, to_twos, constraints = between(diff(diag(3)), 1), budget = 25),
    noisy = jump_case(numeric(2), noisy, budget = 70),
    common = jump_case(numeric(2), noisy, seeds = "common", record = TRUE, budget = 70),
    whole = jump_case(c(5, 5, 0), chain, integer = 1:2, global = TRUE, budget = 60),
    side_by_side = jump_case(c(2, 2), wells, starts = cbind(-1:0, 2:1), samples = 2, budget = 60)
  ))
}

run_jump_case <- function(case, ...) {
  control <- c(case$control, maxeval = case$budget, ...)
  run_as(
    case["method"], case$par, case$fn,
    lower = case$lower, upper = case$upper, control = control
  )
}

test_that("a jump at the k-th poll loses nothing, for every k", {
  cases <- jump_cases()
  for (name in names(cases)) {
    case <- cases[[name]]
    counter <- eventful_clock(Inf, stop)
    whole <- outcome(with_clock(counter, run_jump_case(case, maxtime = 1e9)))
    expect_identical(whole, outcome(run_jump_case(case)), info = name)
    polls <- seq_len(environment(counter)$polls)
    expect_gte(length(polls), whole$counts[[1]])
    if (!is_thorough()) polls <- polls[polls <= 5 | polls %% 10 == 0]
    survives <- function(clock) {
      fit <- with_clock(clock, until_interrupted(run_jump_case(case, maxtime = 1e9)))
      resumed <- zosub_resume(fit, case$fn, control = list(maxtime = 1e12, maxeval = case$budget))
      identical(outcome(resumed), whole)
    }
    lost <- Filter(Negate(function(k) survives(interrupting_clock(k))), polls)
    expect_identical(lost, integer(), info = paste(name, "interrupted"))
    lost <- Filter(Negate(function(k) survives(eventful_clock(k, function() 1e10))), polls)
    expect_identical(lost, integer(), info = paste(name, "out of time"))
  }
})

test_that("a million variables resume from inside their first draw", {
  go <- function() {
    control <- list(step = 1e-3, mu = 1e-3, samples = 2, maxeval = 5)
    run_as(every_mode$auto, rep(1, 1e6), l1, control = control)
  }
  whole <- go()
  for (k in 7:9) {
    fit <- with_clock(interrupting_clock(k), until_interrupted(go()))
    expect_equal(c(fit$convergence, fit$counts[[1]]), c(5, 1))
    expect_same_run(zosub_resume(fit, l1), whole)
  }
})
