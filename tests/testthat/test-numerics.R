# The parts of src/numerics by themselves, each against something independent.

alone <- function(part, n, ...) .Call(C_numerics, c(list(part = part, n = n, ...), machine()))

# Rows of norm 1 that are at most 0 at u = 0, the first `equal` of them equalities.
drawn_rows <- function(count, n, equal) {
  rows <- matrix(rnorm(count * n), count)
  is_equal <- seq_len(count) <= equal
  rows <- rows / sqrt(rowSums(rows^2))
  list(matrix = rows, values = -rexp(count) * !is_equal, below = 0 - is_equal)
}

test_that("the subproblem's solution and multipliers are quadprog's", {
  skip_if_not_installed("quadprog")
  for (seed in 1:40) {
    set.seed(seed)
    n <- sample(2:12, 1)
    count <- sample(2 * n, 1)
    equal <- sample(0:min(count, n - 1), 1)
    rows <- drawn_rows(count, n, equal)
    factor <- chol(crossprod(matrix(rnorm((n + 3) * (n + 1)), n + 3)))
    slope <- 5 * rnorm(n)
    box <- list(lower = -rexp(n), upper = rexp(n))
    found <- do.call(alone, c(rows, box, list(
      part = "subproblem", n = n, rows = count, loss_rows = 0, factor = factor, slope = slope,
      above = rep(1, count)
    )))
    whole <- crossprod(factor)
    exact <- quadprog::solve.QP(
      whole[1:n, 1:n], -slope - whole[1:n, n + 1], cbind(-t(rows$matrix), diag(n), -diag(n)),
      c(rows$values, box$lower, -box$upper), equal
    )
    expect_equal(found[1:n], exact$solution, tolerance = 1e-5)
    expect_lt(max(abs(abs(found[-(1:n)]) - abs(exact$Lagrangian[1:count]))), 1e-4)
  }
})

test_that("its least sum of kinked rows is lpSolve's", {
  skip_if_not_installed("lpSolve")
  for (seed in 1:40) {
    set.seed(seed)
    n <- sample(8, 1)
    count <- n + sample(20, 1)
    rows <- matrix(rnorm(count * n), count)
    values <- rt(count, 2)
    tau <- runif(1, 0.1, 0.9)
    u <- alone(
      "subproblem", n,
      rows = count, loss_rows = count, factor = diag(1e-7, n + 1), slope = numeric(n),
      lower = rep(-0.5, n), upper = rep(Inf, n), matrix = rows, values = values,
      below = rep(tau - 1, count), above = rep(tau, count)
    )[1:n]
    z <- values + rows %*% u
    exact <- lpSolve::lp(
      "min", c(numeric(n), rep(c(tau, 1 - tau), each = count)),
      cbind(-rows, diag(count), -diag(count)), "=", values - rowSums(rows) / 2
    )
    expect_equal(sum(z * (tau - (z < 0))), exact$objval, tolerance = 1e-8)
    expect_gte(min(u), -0.5)
  }
})

test_that("many rows give quantreg's fit, whether or not a few near their kinks suffice", {
  skip_if_not_installed("quantreg")
  for (seed in 1:30) {
    set.seed(seed)
    n <- pick(2, 5, 12)
    count <- pick(300, 2000, 9000)
    x <- cbind(1, matrix(pick(rnorm, rcauchy, function(k) rpois(k, 1))(count * (n - 1)), count))
    # A column that a sample would miss.
    if (runif(1) < 0.3) x[, n] <- seq_len(count) <= 3
    y <- drop(x %*% rnorm(n)) * pick(0, 1) + rt(count, 2)
    y <- pick(y, round(y))
    tau <- pick(0.5, 0.05, 0.8)
    found <- alone(
      "subproblem", n,
      rows = count, loss_rows = count, factor = diag(1e-7, n + 1), slope = numeric(n),
      lower = rep(-Inf, n), upper = rep(Inf, n), matrix = -x, values = y,
      below = rep(tau - 1, count), above = rep(tau, count), tolerance = pick(NULL, 0.05)
    )
    loss <- function(b) sum((y - x %*% b) * (tau - (y < x %*% b)))
    exact <- suppressWarnings(quantreg::rq.fit.br(x, y, tau))$coefficients
    expect_equal(loss(found[1:n]), loss(exact), tolerance = 1e-9, info = seed)
    expect_lt(max(abs(crossprod(x, found[-(1:n)])) / colSums(abs(x))), 1e-6)
  }
})

test_that("banded rows over several blocks give isoreg()'s fit", {
  set.seed(1)
  n <- 300
  y <- sqrt(1:n) + rnorm(n)
  found <- alone(
    "subproblem", n,
    rows = n - 1, loss_rows = 0, factor = cbind(diag(n + 1)[, 1:n], c(-y, 0)), slope = numeric(n),
    lower = rep(3, n), upper = rep(Inf, n), matrix = -diff(diag(n)) / sqrt(2),
    values = numeric(n - 1), below = numeric(n - 1), above = rep(1, n - 1)
  )
  expect_equal(found[1:n], pmax(isoreg(y)$yf, 3), tolerance = 1e-5)
})

test_that("the nearest point of a polyhedron is quadprog's, with repeated rows too", {
  skip_if_not_installed("quadprog")
  for (seed in 1:60) {
    set.seed(seed)
    n <- sample(2:15, 1)
    count <- sample(3 * n, 1)
    equal <- sample(0:min(count, n - 1), 1)
    rows <- drawn_rows(count, n, equal)
    point <- 5 * rnorm(n)
    exact <- quadprog::solve.QP(diag(n), point, -t(rows$matrix), rows$values, equal)
    posed <- c(seq_len(count), sample(count, 3, replace = TRUE))
    units <- 10^runif(count + 3, -6, 6)
    normals <- t(units * rows$matrix[posed, ])
    found <- alone(
      "polyhedron", n,
      rows = count + 3, equal = equal, normals = normals, limits = -units * rows$values[posed],
      point = point
    )
    multipliers <- found[-(1:n)]
    expect_equal(found[1:n], exact$solution, tolerance = 1e-8)
    expect_equal(drop(normals %*% multipliers), point - found[1:n], tolerance = 1e-8)
    expect_gte(min((units * multipliers)[seq_along(posed) > equal]), -1e-9)
  }
})

test_that("dilation shrinks the metric along the change alone, as Shor's formula has it", {
  set.seed(1)
  steps <- matrix(rnorm(18), 6)
  pairs <- list("metric", 6, pairs = 3, steps = steps, changes = steps * runif(6, 1, 30))
  whole <- function(...) {
    apply(diag(6), 2, function(v) do.call(alone, c(pairs, list(vector = v, ...)))[1:6])
  }
  before <- whole()
  change <- rnorm(6)
  image <- before %*% change
  expected <- before - (1 - 1 / 5) * tcrossprod(image) / sum(change * image)
  expect_equal(whole(dilated = change, shrinkage = 5), expected)
})

# The inverse Hessian, as a function that multiplies by it, after one more pair.
after_bfgs <- function(times, s, y) {
  force(times)
  function(v) {
    w <- times(v - y * sum(s * v) / sum(s * y))
    w + s * (sum(s * v) - sum(y * w)) / sum(s * y)
  }
}

test_that("the metric follows the formula of BFGS, whole or in limited memory", {
  for (n in c(7, 1001)) {
    set.seed(n)
    steps <- matrix(rnorm(4 * n), n)
    changes <- steps * runif(n, 1, 30) * rep(c(1, 0.1, 3, 1), each = n)
    vector <- rnorm(n)
    found <- alone("metric", n, pairs = 4, steps = steps, changes = changes, vector = vector)
    first <- sum(steps[, 1] * changes[, 1]) / sum(changes[, 1]^2)
    times <- local({
      factor <- if (n > 1000) found[n + 1] else first
      function(v) factor * v
    })
    for (k in 1:4) {
      times <- local({
        before <- times
        s <- steps[, k]
        y <- changes[, k]
        # A whole matrix that a pair finds too small is first scaled up.
        factor <- if (n > 1000) 1 else max(1, sum(s * y) / sum(y * before(y)))
        after_bfgs(function(v) factor * before(v), s, y)
      })
    }
    expect_equal(found[1:n], times(vector))
  }
})

test_that("a generation of CMA-ES follows Hansen's tutorial", {
  set.seed(1)
  n <- 5
  size <- 8
  draws <- matrix(rnorm(n * size), n)
  found <- alone("gaussian", n, size = size, draws = draws)
  raw <- log((size + 1) / 2) - log(1:size)
  positive <- prop.table(pmax(raw, 0))
  mu <- 1 / sum(positive^2)
  move <- drop(draws %*% positive)
  c_sigma <- (mu + 2) / (n + mu + 5)
  expected <- sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n^2))
  length <- sqrt(c_sigma * (2 - c_sigma) * mu * sum(move^2)) / expected
  expect_equal(found[1:(n + 1)], c(move, exp(c_sigma / (1 + c_sigma) * (length - 1))))
  c_path <- (4 + mu / n) / (n + 4 + 2 * mu / n)
  c_1 <- 2 / ((n + 1.3)^2 + mu)
  c_mu <- 2 * (mu - 1.75 + 1 / mu) / ((n + 2)^2 + mu)
  negative <- -min(1 + c_1 / c_mu, (1 - c_1 - c_mu) / (n * c_mu)) * prop.table(pmin(raw, 0))
  weights <- positive + negative * n / colSums(draws^2)
  covariance <- (1 - c_1 - c_mu * (1 + sum(negative))) * diag(n) +
    c_1 * c_path * (2 - c_path) * mu * tcrossprod(move) + c_mu * draws %*% (weights * t(draws))
  upper <- upper.tri(covariance, diag = TRUE)
  expect_equal(found[-(1:(n + 1))][upper], covariance[upper])
})

# The covariances of changes from the centre, as src/numerics/gaussian_process.h states them. An
# unordered last variable has a coordinate for each level.
process_covariance <- function(moves, parameters, is_unordered) {
  n <- nrow(moves)
  weights <- exp(parameters[1:6])
  metric <- matrix(parameters[-(1:6)], n)
  z <- metric %*% moves
  if (is_unordered) {
    corners <- outer(-3:3, moves[n, ], "==") - (-3:3 == 0)
    z <- rbind(z[-n, , drop = FALSE], metric[n, n] * corners / sqrt(2))
  }
  d <- sqrt(weights[6]) * as.matrix(stats::dist(t(cbind(0, z))))
  matern <- (1 + d + d^2 / 3) * exp(-d)
  matern <- matern[-1, -1] - outer(matern[1, -1], matern[1, -1], "+") + 1
  products <- crossprod(z)
  terms <- list(products, tcrossprod(diag(products)), products^2, unname(matern))
  Reduce(`+`, Map(`*`, weights[1:4], terms))
}

# Minus the log likelihood of the first points, and the mean and variance at point `at`.
literal_process <- function(moves, values, parameters, is_unordered, at = ncol(moves),
                            also = NULL) {
  all <- process_covariance(moves, parameters, is_unordered)
  noisy <- function(k) all[k, k] + exp(parameters[5]) * (1 + diag(length(k)))
  fitted <- seq_along(values)
  scale <- sum(values * solve(noisy(fitted), values)) / length(values)
  given <- c(fitted, also)
  c(
    (length(values) * log(scale) + determinant(noisy(fitted))$modulus) / 2,
    sum(all[at, fitted] * solve(noisy(fitted), values)),
    scale * (all[at, at] - sum(all[at, given] * solve(noisy(given), all[at, given])))
  )
}

test_that("the Gaussian process and its gradients are those of its formulas", {
  for (seed in 1:12) {
    set.seed(seed)
    n <- pick(2, 3, 9)
    count <- pick(3, 11, 37)
    is_unordered <- seed %% 3 == 0
    is_mixed <- outer(1:n, 1:n, function(i, j) i == j | !is_unordered | pmax(i, j) < n)
    moves <- matrix(rnorm(n * (count + 2)), n) / sqrt(n)
    if (is_unordered) moves[n, ] <- sample(-2:2, count + 2, TRUE)
    metric <- diag(n) + is_mixed * rnorm(n^2, sd = 0.2)
    logs <- rnorm(6, c(0, -1, -1, 0, -4, 1))
    values <- rnorm(count)
    found <- alone(
      "process", n,
      count = count, moves = moves, values = values, parameters = c(logs, metric),
      is_unordered = as.integer(is_unordered & 1:n == n)
    )
    literal <- function(logs, metric, moves, ...) {
      literal_process(moves, values, c(logs, metric), is_unordered, ...)
    }
    slope <- function(f) (f(1e-5) - f(-1e-5)) / 2e-5
    expect_equal(found[1:3], literal(logs, metric, moves), tolerance = 1e-6)
    believed <- literal(logs, metric, moves, count + 1, count + 2)[3]
    expect_equal(found[n + 4], believed, tolerance = 1e-6)
    along <- slope(function(t) {
      moves[, count + 2] <- moves[, count + 2] + t * solve(metric)[, 1]
      sum(literal(logs, metric, moves)[2:3])
    })
    expect_equal(found[4], along, tolerance = 1e-5)
    change <- c(rnorm(6), is_mixed * rnorm(n^2))
    rise <- slope(function(t) {
      -literal(logs + t * change[1:6], (diag(n) + t * change[-(1:6)]) %*% metric, moves)[1]
    })
    expect_equal(sum(found[-seq_len(n + 4)] * change), rise, tolerance = 1e-5)
  }
})

test_that("the line search gains much of what there is in few trials, from any guess", {
  lines <- list(function(t) (t - 1)^2 - 1, function(t) abs(2 * t - 1) - 1)
  for (along in lines) {
    found <- vapply(10^seq(-4, 2, by = 0.1), FUN.VALUE = numeric(3), function(first) {
      alone("line", 20, along = along, slope = -2, first = first, overshoot = 0.2)
    })
    expect_lt(mean(along(found[1, ])), -0.85)
    expect_lt(max(along(found[2, ])), 0)
    expect_lt(mean(found[3, ]), 10)
  }
})

test_that("third differences measure known noise, whatever quadratic lies under it", {
  set.seed(1)
  trend <- 1e3 * (1:8 - 3)^2 + 50 * 1:8
  levels <- replicate(4000, alone("noise", 8, values = trend + rnorm(8, sd = 0.01)))
  expect_equal(sqrt(mean(levels^2)), 0.01, tolerance = 0.03)
  rounded <- replicate(4000, alone("noise", 8, values = round(runif(1) + trend * runif(1, 1, 2))))
  expect_equal(sqrt(mean(rounded^2)), sqrt(1 / 12), tolerance = 0.03)
  expect_identical(alone("noise", 8, values = trend), 0)
})

test_that("the fitted quadratic is that of weighted least squares", {
  for (seed in 1:10) {
    set.seed(seed)
    n <- sample(5, 1)
    points <- matrix(rnorm(60 * n), n)
    values <- colSums(abs(points - 1)^1.5) + points[1, ] * points[n, ]
    pairs <- which(upper.tri(diag(n), diag = TRUE), arr.ind = TRUE)
    products <- t(points[pairs[, 1], , drop = FALSE] * points[pairs[, 2], , drop = FALSE])
    heights <- (values - min(values)) / (sort(values)[30] - min(values))
    terms <- lm.wfit(cbind(1, t(points), products), values, (1 + heights)^-2)$coefficients
    half <- replace(diag(n), pairs, terms[-seq_len(n + 1)])
    found <- alone("fit", n, count = 60, points = points, values = values)
    expect_equal(found, unname(c(terms[1 + seq_len(n)], half + t(half))), tolerance = 1e-7)
  }
})

test_that("the closest lattice points are those that trying all of them finds", {
  for (seed in 1:30) {
    set.seed(seed)
    continuous <- sample(0:2, 1)
    n <- continuous + 3
    metric <- chol(crossprod(matrix(rnorm(n * n), n)))
    goal <- 2 * rnorm(n)
    whole <- continuous + 1:3
    grid <- t(expand.grid(-3:3, -3:3, -3:3))
    distances <- sort(colSums((metric[whole, whole] %*% (grid - goal[whole]))^2))[1:4]
    upper <- rep(c(Inf, 3), c(continuous, 3))
    found <- alone(
      "closest", n,
      most = 4, continuous = continuous, metric = metric, goal = goal, lower = -upper, upper = upper
    )
    expect_equal(utils::tail(found, 4), distances)
    expect_equal(colSums((metric %*% (matrix(found[seq_len(4 * n)], n) - goal))^2), distances)
  }
})
