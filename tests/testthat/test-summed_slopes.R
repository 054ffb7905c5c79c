summed <- function(par, fn, maxeval, ..., prox = NULL, seed = 1) {
  run_as(every_mode$auto, par, fn, ..., control = list(maxeval = maxeval, prox = prox), seed = seed)
}

# The share of the most that a linear function can fall within the unit ball.
share_on_ball <- function(slopes, maxeval, seed = 1) {
  onto_ball <- function(x, step) x / max(1, sqrt(sum(x^2)))
  fit <- summed(0 * slopes, function(x) sum(slopes * x), maxeval, prox = onto_ball, seed = seed)
  -fit$value / sqrt(sum(slopes^2))
}

test_that("the first ten calls or so make progress, at any size", {
  for (n in c(50, 100, 1000, 1e5)) {
    set.seed(n)
    centre <- rnorm(n)
    start <- runif(n)
    fn <- function(x) sum((x - centre)^2)
    expect_lt(summed(start, fn, 15)$value, 0.95 * fn(start))
  }
})

test_that("m slopes of n gain the root of m / n, in a ball or a box", {
  set.seed(1)
  slopes <- rnorm(4000)
  for (calls in c(100, 1000)) {
    expected <- sqrt(calls / 4000)
    fit <- summed(0 * slopes, function(x) sum(slopes * x), calls, lower = -1, upper = 1)
    expect_gt(-fit$value / l1(slopes), 0.7 * expected)
    expect_gt(share_on_ball(slopes, calls), 0.7 * expected)
  }
})

test_that("one sweep finds the whole gradient, whatever the shape and the fixed variables", {
  for (shape in list(67, c(7, 9), c(1, 65), c(3, 7, 3), c(2, 3, 1, 3, 5))) {
    set.seed(1)
    slopes <- array(rnorm(prod(shape)), shape)
    half <- 0.01 * (runif(length(slopes)) < 0.9)
    fn <- function(x) sum(slopes * x)
    fit <- summed(0 * slopes, fn, 2 * length(slopes), lower = -half, upper = half)
    expect_gt(-fit$value, 0.97 * sum(half * abs(slopes)))
    expect_gt(share_on_ball(slopes, 2 * length(slopes)), 0.97)
  }
})

test_that("the order of `par` is used where the gradient is smooth, along every axis", {
  image <- outer(sin(1:100 / 15), cos(1:120 / 25))
  expect_gt(share_on_ball(image, 100), 0.85)
  expect_gt(share_on_ball(sin(1:1e4 / 500), 100), 0.85)
  expect_gt(share_on_ball(array(c(image, -image, image[100:1, ]), c(dim(image), 3)), 250), 0.8)
  set.seed(1)
  expect_lt(share_on_ball(array(sample(image), dim(image)), 100), 0.15)
})

test_that("it is given up where slow waves find less than random directions", {
  for (seed in 1:5) {
    set.seed(seed)
    expect_gt(share_on_ball(diff(rnorm(4097)), 400, seed), 0.6 * sqrt(400 / 4096))
    expect_gt(share_on_ball(rep(c(-1, 1), 2048), 400, seed), 0.6 * sqrt(400 / 4096))
  }
})

test_that("values in single precision do not stop it", {
  slopes <- outer(sin(1:30 / 5), cos(1:30 / 7))
  fit <- summed(0 * slopes + 0.5, function(x) signif(10 + sum(slopes * x), 7), 200,
    lower = 0.45, upper = 0.55
  )
  expect_gt(sum(slopes * (0.5 - fit$par)), 0.8 * 0.05 * l1(slopes))
})
