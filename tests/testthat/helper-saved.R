# The problems of the saved runs in fixtures/. Between them they pass through every stage of the
# default method. Saved runs depend on them, so add new ones and never change these.
saved_problems <- local({
  steps <- function(x) sum(abs(cumsum(x) - 1))
  case <- function(fn, start, minimum, within, observe = fn, lower = -Inf, control = list()) {
    list(
      fn = fn, observe = observe, start = start, minimum = minimum, within = within, lower = lower,
      control = control
    )
  }
  centre <- c(3, -3, 2, numeric(67))
  scales <- 10^seq(0, 2, length.out = 12)
  weights <- 1 + 1:1001 %% 3
  valley <- function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2
  list(
    kinked = case(steps, numeric(6), 0, 1e-6),
    uneven = case(function(x) sum(abs(cumsum(x) - 1) * scales), numeric(12), 0, 1e-6),
    many = case(function(x) sum((x - 1)^2) + abs(sum(x) - 64), numeric(64), 0, 1e-6),
    bounded = case(function(x) sum((x - rep(c(-1, 1), 32))^2), rep(2, 64), 32, 1e-6, lower = 0),
    sparse = case(function(x) sum((x - centre)^2) / 200 + sum(abs(x)) / 50, numeric(70), 0.1, 1e-6),
    large = case(function(x) sum(weights * (x - 1)^2), numeric(1001), 0, 1e-6),
    noisy = case(steps, numeric(4), 0, 0.05, function(x) steps(x) + stats::rnorm(1, sd = 0.01)),
    rounded = case(valley, c(-1.2, 1), 0, 1e-3, function(x) signif(valley(x), 4)),
    walled = case(function(x) if (sum(x) > 2) NaN else sum((x - 2)^2), c(0, 0.5), 2, 0.05),
    projected = case(
      function(x) sum((x - 2)^2), numeric(4), 4, 1e-6,
      control = list(prox = eval(quote(function(x, step) pmin(x, 1)), baseenv()))
    ),
    few = case(function(x) steps(x[c(3, 90, 150)]), numeric(200), 0, 1e-6),
    low_rank = case(
      function(x) steps(c(mean(x), mean(x * sin(1:200)), mean(x * cos(1:200)))),
      numeric(200), 0, 1e-6
    ),
    composite = case(
      zosub::zosub_composite(function(x) c(10 * (x[2] - x[1]^2), 1 - x[1], 1), "absolute"),
      c(-1.2, 1), 1, 1e-6
    ),
    constrained = case(
      function(x) sum(abs(x - 2)), numeric(4), 6, 1e-6,
      control = list(constraints = list(
        zosub::zosub_constraint(eval(quote(function(x) sum(x^2)), baseenv()), upper = 1),
        zosub::zosub_constraint(c(1, -1, 0, 0), 0, 0)
      ))
    ),
    rippled = case(
      function(x) sum(x^2 + 10 - 10 * cos(2 * pi * x)), c(2, 2), 0, 1e-6,
      control = list(global = TRUE)
    ),
    stepped = case(function(x) (round(x[1]) - 4)^2 + (x[2] - 0.3)^2, c(1, 1), 0, 1e-6, lower = 0),
    whole = case(
      function(x) sum((cumsum(x) - c(2.2, 1.1, 0.5))^2), c(5, 5, 5), 0.05, 1e-6,
      control = list(integer = 1:2)
    ),
    simulated = case(
      function(x) sum((x - 1)^2), numeric(3), 0, 0.05, function(x) sum((x - stats::rnorm(3, 1))^2),
      control = list(seeds = "common")
    ),
    started = case(
      function(x) sum((x^2 - 1)^2) + 0.1 * sum((x - 1)^2), c(-1, -2), 0, 1e-6,
      control = list(starts = cbind(c(-1, 2), c(2, 2)), samples = 2, record = TRUE)
    )
  )
})
