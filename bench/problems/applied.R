# Two applications that the paper names: an attack on a classifier, and learning a policy.

# A box is given as bounds, and a ball as `prox`. Both reach `radius` in length.
attack_limit <- function(start, kind, radius) {
  if (kind == "box") {
    half <- radius / sqrt(length(start))
    return(list(
      lower = start - half, upper = start + half,
      project = function(x) pmin(pmax(x, start - half), start + half),
      steepest = function(slope) radius * sign(slope) / sqrt(length(start))
    ))
  }
  distance <- function(x) sqrt(sum((x - start)^2))
  project <- function(x, step) start + (x - start) * min(1, radius / distance(x))
  list(
    lower = -Inf, upper = Inf, project = project, prox = project,
    steepest = function(slope) radius * slope / sqrt(sum(slope^2))
  )
}

# The output of a random ReLU network is to be pushed down, close to an image. The `goal` is a share
# of what its true gradient achieves. Its weights vary smoothly over the image, or are shuffled.
attack_problem <- function(seed) {
  set.seed(seed)
  side <- pick(16, 28, 45)
  n <- side^2
  blur <- exp(-outer(1:side, 1:side, "-")^2 / pick(1, 4, 16))
  weights <- t(replicate(48, c(blur %*% matrix(rnorm(n), side) %*% blur)))
  weights <- weights / sqrt(rowSums(weights^2))
  is_shuffled <- runif(1) < 0.5
  if (is_shuffled) weights <- weights[, sample.int(n)]
  start <- matrix(runif(n), side)
  bias <- rnorm(48) - drop(weights %*% c(start))
  outputs <- rnorm(48)
  fn <- function(x) sum(outputs * pmax(weights %*% c(x) + bias, 0))
  kind <- pick("box", "ball")
  radius <- pick(0.5, 2)
  limit <- attack_limit(start, kind, radius)
  x <- start
  for (k in 1:200) {
    slope <- drop(crossprod(weights, outputs * (weights %*% c(x) + bias > 0)))
    x <- limit$project(x - limit$steepest(slope) / 10)
  }
  goal <- fn(start) + pick(0.2, 0.4, 0.7) * (fn(x) - fn(start))
  problem(
    fn, start, fn(x), fn, limit$lower, limit$upper,
    is_shuffled = is_shuffled, radius = radius, project = limit$project,
    goal = goal, control = list(prox = limit$prox, target = goal),
    is_false = function(x) fn(x) > goal || max(abs(limit$project(x) - x)) > 1e-9
  )
}

# The gains that are best in the long run, by Riccati's iteration.
riccati_gains <- function(drift, effect, effort) {
  cost <- unit <- diag(nrow(drift))
  for (k in 1:500) {
    pull <- t(effect) %*% cost
    gains <- -solve(effort * unit + pull %*% effect, pull %*% drift)
    cost <- unit + t(drift) %*% cost %*% (drift + effect %*% gains)
  }
  c(gains)
}

# A linear feedback for a system near the edge of stability, scored by one rollout. A poor policy's
# cost grows exponentially with the horizon, so a few calls dwarf all the others.
policy_problem <- function(seed) {
  set.seed(seed)
  d <- pick(4, 7, 10, 15)
  horizon <- pick(30, 60)
  effort <- pick(1, 10)
  unit <- diag(d)
  drift <- unit + matrix(rnorm(d * d), d) * pick(0.02, 0.1) / sqrt(d)
  drift <- drift * runif(1, 0.99, 1.04) / max(Mod(eigen(drift)$values))
  effect <- unit + matrix(rnorm(d * d), d) * 0.3 / sqrt(d)
  per_step <- function(total) min(total / horizon / d, 1e300, na.rm = TRUE)
  mean_cost <- function(x) {
    gains <- matrix(x, d)
    closed <- drift + effect %*% gains
    prices <- unit + effort * crossprod(gains)
    variance <- unit
    total <- 0
    for (t in 1:horizon) {
      total <- total + sum(prices * variance)
      variance <- closed %*% tcrossprod(variance, closed) + unit
    }
    per_step(total)
  }
  rollout <- function(x) {
    gains <- matrix(x, d)
    closed <- drift + effect %*% gains
    states <- matrix(rnorm(d * horizon), d)
    for (t in 2:horizon) states[, t] <- states[, t] + closed %*% states[, t - 1]
    per_step(sum(states^2) + effort * sum((gains %*% states)^2))
  }
  least <- optim(riccati_gains(drift, effect, effort), mean_cost, method = "BFGS")$value
  problem(mean_cost, numeric(d * d), least, rollout)
}
