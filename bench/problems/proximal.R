# A set or a penalty that is given by `prox`, with the minimum planted where it binds.

# Each is a function of the distance from the answer, in which neighbours are coupled.
proximal_losses <- function(n) {
  weights <- 10^runif(n)
  coupled <- function(d) d + 0.45 * (c(d[-1], 0) + c(0, d[-n]))
  list(smooth = function(d) sum(weights * coupled(d)^2), kinked = function(d) sum(abs(coupled(d))))
}

onto_unit_ball <- function(x, step) x / max(1, sqrt(sum(x^2)))

onto_simplex <- function(x, step) {
  sorted <- sort(x, decreasing = TRUE)
  shifts <- (cumsum(sorted) - 1) / seq_along(x)
  pmax(x - shifts[max(which(sorted > shifts), 1)], 0)
}

# `slopes` press the answer on its set, or balance the penalty there.
planted_problem <- function(loss, answer, slopes, prox, penalty = function(x) 0, ...) {
  observe <- function(x) loss(x - answer) + sum(slopes * (x - answer))
  start <- if (is.null(prox)) 0 * answer else prox(0 * answer, 0)
  fn <- function(x) observe(x) + penalty(x) - penalty(answer)
  problem(fn, start, 0, observe, ..., control = list(prox = prox))
}

proximal_problems <- function(n, seed) {
  set.seed(seed)
  side <- sample(rep_len(c(-1, 0, 1), n))
  inner <- runif(n, -0.8, 0.8)
  corner <- ifelse(side == 0, inner, side)
  pressure <- rexp(n)
  normal <- onto_unit_ball(10 * rnorm(n))
  shares <- proportions(rexp(n) * (side == 0))
  sparse <- 3 * inner * (side == 0)
  shrink <- function(x, step) sign(x) * pmax(abs(x) - step, 0)
  unlist(recursive = FALSE, lapply(proximal_losses(n), function(loss) {
    list(
      bounds = planted_problem(loss, corner, -side * pressure, NULL, lower = -1, upper = 1),
      box = planted_problem(loss, corner, -side * pressure, function(x, step) pmin(pmax(x, -1), 1)),
      ball = planted_problem(loss, normal, -loss(normal) * normal, onto_unit_ball),
      simplex = planted_problem(loss, shares, loss(shares) * abs(side) * pressure, onto_simplex),
      penalty = planted_problem(
        loss, sparse, -ifelse(side == 0, sign(sparse), inner), shrink, function(x) sum(abs(x))
      )
    )
  }))
}
