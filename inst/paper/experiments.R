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

# The lowest value at which a run could end: its curve flattens, so its latest pace is its best.
best_possible <- function(fit, horizon, stretch) {
  if (fit$convergence != 1) {
    return(Inf)
  }
  at <- fit$iterations - c(stretch / 2, 0)
  values <- stats::approx(fit$history$iteration, fit$iterate_values, at, rule = 2)$y
  values[2] + min(diff(values) / diff(at), 0) * (horizon - fit$iterations)
}

# The power of ten that ends lowest after `control$maxit` iterations, with its run. The run that
# could still end lowest always goes on, so losers are dropped early. The winner has a loser on each
# side.
race_steps <- function(objective, dim, guess, control, stretches = 16) {
  horizon <- control$maxit
  stretch <- ceiling(horizon / stretches)
  enter <- function(power) {
    run_contender(objective, dim, 10^power, utils::modifyList(control, list(maxit = stretch)))
  }
  powers <- round(log10(guess / rgf_equivalent(dim, length(zosub_start(objective))))) + -1:1
  fits <- lapply(powers, enter)
  repeat {
    best <- which.min(vapply(fits, best_possible, 0, horizon, stretch))
    missing <- setdiff(powers[best] + c(-1, 1), powers)
    if (length(missing) > 0 && length(powers) < 10) {
      powers <- c(powers, missing[1])
      fits <- c(fits, list(enter(missing[1])))
    } else if (fits[[best]]$iterations < horizon && fits[[best]]$convergence == 1) {
      further <- list(maxit = min(fits[[best]]$iterations + stretch, horizon))
      fits[[best]] <- zosub_resume(fits[[best]], objective, control = further)
    } else {
      return(list(step = 10^powers[best], fit = fits[[best]]))
    }
  }
}

curve_of <- function(fit, method, step, variant, values = fit$iterate_values, points = 80) {
  kept <- unique(round(1 + (nrow(fit$history) - 1) * seq(0, 1, length.out = points)^1.5))
  data.frame(
    variant, method,
    step = signif(step, 3), iteration = fit$history$iteration[kept],
    evaluations = fit$history$evaluations[kept], seconds = signif(fit$history$seconds[kept], 4),
    value = signif(values[kept], 6)
  )
}

fresh_curve <- function(dim, step, objective, control, variant) {
  curve_of(run_contender(objective, dim, step, control), contender_name(dim), step, variant)
}

matched_steps <- function(rgf_step, dims, objective) {
  signif(rgf_step * sqrt(length(zosub_start(objective))) / dims, 3)
}

# The untuned call, with as many evaluations as the other curves have.
default_curve <- function(objective, curves, threads = NULL) {
  set.seed(1)
  control <- list(maxeval = max(curves$evaluations), threads = threads)
  fit <- zosub_optimize(zosub_start(objective), objective, control = control)
  curve_of(fit, "default", NA, "default", fit$history$value)
}

# Figure 1: each contender at its best power of ten, then some subspaces at RGF's matched step.
softmax_experiment <- function(objective, control, guess = 1, dims = c(10, 50, 100),
                               matched = dims) {
  best <- lapply(c(0, dims), function(dim) {
    winner <- race_steps(objective, dim, guess, control)
    curve_of(winner$fit, contender_name(dim), winner$step, "best")
  })
  steps <- matched_steps(best[[1]]$step[1], matched, objective)
  do.call(rbind, c(best, Map(fresh_curve, matched, steps, c(objective), list(control), "matched")))
}

robust_objective <- function(data, delta, inner = "exact") {
  zosub_robust_logistic(data$x, data$y, delta, lambda = 1e-7, inner = inner)
}

# The best powers of ten for Figure 2, RGF's first. They are raced with the exact solver, which is
# quicker.
robust_steps <- function(data, delta, control, guess, dims = c(10, 50, 100)) {
  exact <- robust_objective(data, delta)
  race <- function(dim) race_steps(exact, dim, guess, c(control, samples = 10))$step
  vapply(c(0, dims), race, 0)
}

# Figure 2, with the paper's inner solver: each contender at its best step and the subspaces at
# RGF's matched one. Then RGF and the first subspace, matched, with the exact solver.
robust_experiment <- function(data, delta, control, steps, dims = c(10, 50, 100)) {
  control$samples <- 10
  iterative <- robust_objective(data, delta, "iterative")
  best <- Map(fresh_curve, c(0, dims), steps, c(iterative), list(control), "best")
  matching <- matched_steps(steps[1], dims, iterative)
  matched <- lapply(seq_along(dims), function(k) {
    if (matching[k] == steps[k + 1]) {
      return(transform(best[[k + 1]], variant = "matched"))
    }
    fresh_curve(dims[k], matching[k], iterative, control, "matched")
  })
  exact <- Map(
    fresh_curve, c(0, dims[1]), c(steps[1], matching[1]), c(robust_objective(data, delta)),
    list(control), "exact"
  )
  do.call(rbind, c(best, matched, exact))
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
