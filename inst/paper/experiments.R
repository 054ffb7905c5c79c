# The paper's two experiments, at any size. The vignette runs them small and bench/paper.R large.

# A contender is RGF (dim 0) or the subspace method with that dimension.
contender_name <- function(dim) if (dim == 0) "RGF" else paste("d =", dim)

# The step of RGF that moves as far, on average, as a step of 1 with this dimension.
rgf_equivalent <- function(dim, n) if (dim == 0) 1 else dim / sqrt(n)

run_contender <- function(objective, dim, step, control) {
  set.seed(1)
  zosub_optimize(zosub_start(objective), objective,
    method = if (dim == 0) "rgf" else "subspace",
    control = c(control, list(dim = if (dim > 0) dim, step = step, mu = 1e-8, rng = "fast"))
  )
}

# Tries powers of ten outward from a guess until the best has a worse one on each side, and returns
# that step with its run.
search_step <- function(objective, dim, guess, control) {
  attempt <- function(power) {
    list(power = power, step = 10^power, fit = run_contender(objective, dim, 10^power, control))
  }
  final_value <- function(tried) mean(utils::tail(tried$fit$iterate_values, 3))
  centre <- round(log10(guess / rgf_equivalent(dim, length(zosub_start(objective)))))
  tried <- lapply(centre + -1:1, attempt)
  repeat {
    best <- which.min(vapply(tried, final_value, 0))
    if (!best %in% c(1, length(tried)) || length(tried) == 10) break
    further <- attempt(tried[[best]]$power + if (best == 1) -1 else 1)
    tried <- append(tried, list(further), if (best == 1) 0 else best)
  }
  tried[[best]]
}

curve_of <- function(fit, dim, step, variant, points = 80) {
  kept <- unique(round(1 + (nrow(fit$history) - 1) * seq(0, 1, length.out = points)^1.5))
  data.frame(
    variant = variant, method = contender_name(dim), step = signif(step, 3),
    iteration = fit$history$iteration[kept], seconds = signif(fit$history$seconds[kept], 4),
    value = signif(fit$iterate_values[kept], 6)
  )
}

fresh_curve <- function(dim, step, objective, control, variant) {
  curve_of(run_contender(objective, dim, step, control), dim, step, variant)
}

# Figure 1: each contender at its best power of ten, then some subspaces at RGF's matched step.
softmax_experiment <- function(x, y, search, final, dims = c(10, 50, 100), matched = dims) {
  objective <- zosub_softmax(x, y, lambda = 1e-6)
  searched <- lapply(c(0, dims), function(dim) {
    best <- search_step(objective, dim, guess = 1, search)
    curve_of(zosub_resume(best$fit, objective, control = final), dim, best$step, "searched")
  })
  steps <- searched[[1]]$step[1] * sqrt(length(zosub_start(objective))) / matched
  do.call(
    rbind, c(searched, Map(fresh_curve, matched, steps, list(objective), list(final), "matched"))
  )
}

# Figure 2, with the paper's inner solver and with the exact one. The steps are searched with the
# exact solver, which is quicker, and serve both.
robust_experiment <- function(x, y, delta, guess, search, final, dims = c(10, 50, 100)) {
  exact <- zosub_robust_logistic(x, y, delta, lambda = 1e-7)
  iterative <- zosub_robust_logistic(x, y, delta, lambda = 1e-7, inner = "iterative")
  search$samples <- final$samples <- 10
  contenders <- c(0, dims)
  steps <- vapply(contenders, function(dim) search_step(exact, dim, guess, search)$step, 0)
  do.call(rbind, c(
    Map(fresh_curve, contenders, steps, list(iterative), list(final), "iterative"),
    Map(fresh_curve, contenders[1:2], steps[1:2], list(exact), list(final), "exact")
  ))
}

random_data <- function(rows, features) {
  set.seed(1)
  x <- stats::rnorm(rows * features)
  dim(x) <- c(rows, features)
  list(x = x, y = drop(x %*% stats::rnorm(features)) + stats::rnorm(rows, sd = 0.1) >= 0)
}

# The local theorem's setting: a 1-Lipschitz function, curved in every direction, from distance 1.
# Returns the fewest iterations that reach the gap `epsilon` with steps around the theorem's.
iterations_to_accuracy <- function(n, dim = 10, epsilon = 0.2) {
  fn <- function(x) sqrt(1 + sum(x^2)) - 1
  start <- rep(1 / sqrt(n), n)
  plan <- zosub_theory(n, dim, lipschitz = 1, radius = 1, epsilon = epsilon, regime = "local")
  run <- function(step, maxit) {
    set.seed(1)
    control <- list(dim = dim, step = step, mu = 1e-8, rng = "fast", threads = 1)
    control <- c(control, maxit = maxit, target = epsilon)
    zosub_optimize(start, fn, method = "subspace", control = control)
  }
  fewest <- 10 * n
  for (step in 2^c(0, 1, -1) / (dim * sqrt(n))) fewest <- min(fewest, run(step, fewest)$iterations)
  data.frame(
    n = n, fewest = fewest, theorem = plan$iterations,
    gap_by_theorem = signif(run(plan$step, plan$iterations)$value, 3)
  )
}
