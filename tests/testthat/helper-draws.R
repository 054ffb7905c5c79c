# Runs that mix every option, drawn at random. A new option belongs here.

pick <- function(...) sample(list(...), 1)[[1]]

# Up to three constraints that hold at `inside`, unless one is drawn to be out of reach. Each is a
# list of the `constraint` as a user would give it, and of the same by position: `g` as a function
# of plain numbers, `lower` and `upper`.
drawn_constraints <- function(inside, names) {
  n <- length(inside)
  lapply(seq_len(pick(1, 1, 2, 3)), function(k) {
    rows <- matrix(round(rnorm(pick(1, 2) * n), 2), ncol = n) * 10^pick(0, 0, -3, 3)
    linear <- function(x) drop(rows %*% x)
    kind <- pick("matrix", "matrix", "sparse", "linear", "ball", "kinked")
    g <- switch(kind,
      ball = function(x) sum((x - inside - 0.3)^2),
      kinked = function(x) c(sum(abs(x - inside - 0.2)), max(x)),
      linear
    )
    level <- g(inside)
    room <- function() abs(level) * pick(0, 0.1, 1)
    is_equality <- k == 1 && kind != "kinked" && runif(1) < 0.3
    upper <- level + if (is_equality) 0 else room()
    lower <- if (is_equality) level else pick(level - Inf, level - Inf, level - room())
    if (kind == "ball" && n <= 3 && runif(1) < 0.1) upper <- lower <- -1
    constraint <- as_a_user_gives(kind, rows, g, lower, upper, names)
    list(constraint = constraint, g = g, lower = lower, upper = upper)
  })
}

# With columns and limits shuffled if they have names, and a further argument for a function.
as_a_user_gives <- function(kind, rows, g, lower, upper, names) {
  labels <- if (!is.null(names)) paste0("level", seq_along(lower))
  shuffled <- function(count) if (is.null(names)) seq_len(count) else sample.int(count)
  limit <- function(end) stats::setNames(end, labels)[shuffled(length(end))]
  if (!kind %in% c("matrix", "sparse")) {
    named <- function(x, labels) stats::setNames(g(unname(x)), labels)
    return(zosub_constraint(named, limit(lower), limit(upper), labels = labels))
  }
  dimnames(rows) <- list(labels, names)
  rows <- rows[, shuffled(ncol(rows)), drop = FALSE]
  zosub_constraint(if (kind == "sparse") as_sparse(rows) else rows, limit(lower), limit(upper))
}

# A list of `misfit`, which fails beyond a wall in a way that `errors` allows, and of its `loss`.
drawn_objective <- function(par, inside, rejects, maximize) {
  centre <- inside + rnorm(length(par))
  bend <- pick(identity, function(r) r + r^3 / 10, function(r) c(r, sin(3 * r)))
  wall <- pick(Inf, Inf, max(sum(par), sum(inside)) + 0.5)
  fail <- if (rejects) pick(function() stop("beyond"), function() NaN) else function() NaN
  sign <- if (maximize) -1 else 1
  losses <- list(function(r) sign * sum(r^2 + abs(r)), function(r) sign * sum(r^4))
  noise <- pick(0, 0, 0, 1e-3, 0.3)
  disturb <- function(r) if (noise > 0) r * exp(noise * rnorm(length(r))) else r
  list(
    misfit = function(x) if (sum(x) > wall) fail() else disturb(unname(bend(x - centre))),
    loss = do.call(pick, c(losses, if (!maximize) list("squares", "absolute", "max", "quantile"))),
    wall = wall, is_noisy = noise > 0, is_composite = runif(1) < 0.4
  )
}

drawn_mixture <- function(seed) {
  set.seed(seed)
  n <- pick(1, 2, 3, 3, 5, 8, 20)
  names <- pick(NULL, paste0("v", sample.int(n)))
  inside <- round(rnorm(n), 2)
  is_whole <- runif(n) < pick(0, 0, 0, 0.5, 1)
  inside[is_whole] <- round(2 * inside[is_whole])
  is_fixed <- runif(n) < pick(0, 0, 0.3)
  lower <- ifelse(is_fixed, inside, inside - pick(Inf, 5, rexp(n)))
  upper <- ifelse(is_fixed, inside, inside + pick(Inf, 5, rexp(n)))
  par <- pmin(pmax(pick(numeric(n), inside, inside + rnorm(n)), lower), upper)
  par[is_whole] <- (inside + trunc(par - inside))[is_whole]
  rules <- if (runif(1) < 0.75) drawn_constraints(inside, names)
  control <- list(
    constraints = lapply(rules, `[[`, "constraint"), global = runif(1) < 0.4,
    maximize = runif(1) < 0.3, errors = pick("stop", "reject"), samples = pick(NULL, NULL, 3),
    parscale = pick(NULL, NULL, 10^runif(n, -1, 1)), target = pick(NULL, NULL, NULL, rnorm(1)),
    seeds = pick("independent", "independent", "common"),
    integer = pick(is_whole, which(is_whole), names[is_whole] %||% is_whole),
    starts = pick(NULL, NULL, NULL, cbind(inside, par, deparse.level = 0)), record = runif(1) < 0.3
  )
  order <- if (is.null(names)) seq_len(n) else sample.int(n)
  case <- c(drawn_objective(par, inside, control$errors == "reject", control$maximize), list(
    par = stats::setNames(par, names), box = list(lower = lower, upper = upper), rules = rules,
    is_whole = is_whole,
    lower = stats::setNames(lower, names)[order], upper = stats::setNames(upper, names)[order],
    method = pick("auto", "auto", "auto", "quasi-newton"), control = control,
    budget = pick(20, 100, 300), way = pick("result", "checkpoint", "told", "timed"), seed = seed
  ))
  case$control$patience <- pick(NULL, NULL, NULL, 40)
  if (runif(1) < 0.3) case$control$known <- drawn_known(case, inside)
  case$ends_vectorized <- runif(1) < 0.4
  case
}

# Some of them break a bound or a constraint, are no whole numbers, or fail.
drawn_known <- function(case, inside) {
  n <- length(inside)
  near <- matrix(inside + round(rnorm(6 * n), pick(0, 1)), n)
  points <- cbind(inside, pick(NULL, unname(case$par)), near, deparse.level = 0)
  value_at <- function(x) or_rejected(mixture_objective(case)(x), TRUE)
  list(value = apply(points, 2, value_at), par = t(points))
}

mixture_objective <- function(case, misfit = case$misfit) {
  composite <- zosub_composite(misfit, case$loss)
  if (case$is_composite) composite else function(x) composite(x)
}

vectorized_mixture_objective <- function(case) {
  fn <- if (case$is_composite) case$misfit else mixture_objective(case)
  # Trying the points of a failed batch again would take more draws than the serial run does.
  batched <- by_columns(function(x) or_rejected(fn(x), case$is_noisy))
  if (case$is_composite) zosub_composite(batched, case$loss) else batched
}

run_mixture <- function(case, budget, fn = mixture_objective(case), ...) {
  set.seed(case$seed)
  zosub_optimize(
    case$par, fn,
    method = case$method, lower = case$lower, upper = case$upper,
    control = c(case$control, maxeval = budget, ...)
  )
}

told_mixture <- function(case) {
  set.seed(case$seed)
  state <- zosub_state(
    case$par,
    method = case$method, lower = case$lower, upper = case$upper,
    control = c(case$control, maxeval = case$budget), loss = if (case$is_composite) case$loss
  )
  fn <- if (case$is_composite) case$misfit else mixture_objective(case)
  while (ncol(points <- zosub_ask(state)) > 0) {
    values <- lapply(seq_len(ncol(points)), function(k) {
      if (case$control$seeds == "common") set.seed(attr(points, "seeds")[k])
      or_rejected(fn(points[, k]), TRUE)
    })
    state <- zosub_tell(state, do.call(cbind, values))
  }
  state
}

# Sittings that `maxtime` and interrupts end in turn, between two calls or inside a step.
jolted_mixture <- function(case, fit, budget) {
  for (readings in 2^(1:10)) {
    session$clock <- interrupting_clock(sample.int(readings, 1))
    control <- list(maxeval = budget, maxtime = fit$state$fields$run.seconds + readings)
    control$target <- case$control$target
    control$patience <- case$control$patience
    fit <- until_interrupted(zosub_resume(fit, mixture_objective(case), control = control), fit)
  }
  fit
}

# The same run, stopped on the way or driven from outside.
broken_mixture <- function(case) {
  if (case$way == "told") {
    return(told_mixture(case))
  }
  path <- if (case$way == "checkpoint") tempfile()
  on.exit(unlink(path))
  pauses <- sort(sample.int(case$budget, 2))
  fit <- run_mixture(case, pauses[1], checkpoint = path)
  if (case$way == "timed") fit <- with_clock(ticking_clock(1), jolted_mixture(case, fit, pauses[2]))
  for (budget in c(pauses[2], case$budget)) {
    control <- list(maxeval = budget, maxtime = 1e6, target = case$control$target)
    control$patience <- case$control$patience
    control$vectorized <- case$ends_vectorized
    objective <- if (case$ends_vectorized) vectorized_mixture_objective else mixture_objective
    fit <- zosub_resume(path %||% fit, objective(case), control = control)
  }
  fit
}

# The names of the properties that the run of this seed breaks.
mixture_faults <- function(seed) {
  case <- drawn_mixture(seed)
  seen <- recording(case$misfit)
  fn <- mixture_objective(case, seen$fn)
  fit <- tryCatch(run_mixture(case, case$budget, fn), error = identity)
  if (inherits(fit, "error")) {
    # The feasible points near the start may all lie beyond the wall.
    is_fair <- seen$calls() %in% 2:4 && all(colSums(seen$points()) > case$wall)
    return(if (!is_fair) conditionMessage(fit))
  }
  par <- unname(fit$par)
  levels <- lapply(case$rules, function(rule) rule$g(par))
  excess_of <- function(rule, at) pmax(rule$lower - at, at - rule$upper)
  excess <- unlist(Map(excess_of, case$rules, levels))
  terms <- unlist(lapply(case$rules, function(rule) abs(rule$g(par + 1) - rule$g(par - 2)) + 1e-3))
  terms <- (terms + abs(as.double(unlist(levels)))) * max(1, abs(par))
  value <- tryCatch(mixture_objective(case)(fit$par), error = function(e) NaN)
  holds <- c(
    feasible = all(excess <= 1e-8 * terms) != (fit$convergence == 6),
    value = case$is_noisy ||
      identical(fit$value, if (is.na(value) && fit$convergence == 6) NA_real_ else value),
    error = case$is_noisy || identical(fit$standard_error, 0),
    violation = abs(fit$violation - max(0, excess)) <= 1e-12 * max(0, terms),
    residuals = !case$is_composite || case$is_noisy || is.na(value) ||
      identical(residuals(fit), case$misfit(par)),
    names = identical(names(fit$par), names(case$par)),
    in_box = all(seen$points() >= case$box$lower & seen$points() <= case$box$upper),
    whole = all(cbind(seen$points(), par, fit$last)[case$is_whole, ] %% 1 == 0),
    record = !case$control$record || identical(unname(t(fit$record$par)), seen$points()),
    minima = is.null(fit$minima) || fit$convergence == 6 ||
      identical(fit$minima$value[1], fit$value),
    counted = fit$counts[[1]] == seen$calls() && seen$calls() <= case$budget,
    unbroken = identical(outcome(broken_mixture(case)), outcome(fit))
  )
  names(which(!holds))
}
