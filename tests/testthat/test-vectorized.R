batched <- function(par, fn, ..., method = "auto", control = list()) {
  set.seed(1)
  z(par, fn, ..., method = method, control = c(control, vectorized = TRUE))
}

serial <- function(par, fn, ..., method = "auto", control = list()) {
  set.seed(1)
  z(par, fn, ..., method = method, control = control)
}

test_that("with the same samples it is the serial run, for every method", {
  for (mode in every_mode) {
    for (n in c(3, 40, 150)) {
      control <- utils::modifyList(as.list(mode$control), list(samples = 5, maxeval = 400))
      go <- function(run, fn) run(numeric(n), fn, method = mode$method, control = control)
      expect_same_run(go(batched, by_columns(chain)), go(serial, chain))
    }
  }
})

test_that("by default it is as with 16 samples, and a batch has many points", {
  widths <- NULL
  fn <- function(points, centre) {
    widths <<- c(widths, ncol(points))
    colSums(abs(points - centre))
  }
  centre <- sin(1:300)
  fit <- batched(matrix(0, 15, 20), fn, centre = centre, control = list(maxeval = 1001))
  control <- list(maxeval = 1001, samples = 16)
  expect_same_run(fit, serial(matrix(0, 15, 20), function(x) l1(x - centre), control = control))
  expect_equal(c(sum(widths), fit$counts[[1]]), c(1001, 1001))
  expect_gt(mean(widths), 8)
})

test_that("the rows have the names of `par`, and a composite returns a column of residuals", {
  misfit <- function(b) cars$dist - cbind(1, cars$speed) %*% b[c("one", "speed"), ]
  fit <- batched(c(speed = 0, one = 0), zosub_composite(misfit))
  expect_equal(unname(fit$par[2:1]), unname(coef(lm(dist ~ speed, cars))), tolerance = 1e-6)
  expect_equal(residuals(fit), unname(residuals(lm(dist ~ speed, cars))), tolerance = 1e-5)
})

test_that("under common seeds a batch is the points that share one", {
  draw_once <- function(points) colSums((points - rnorm(nrow(points), 1))^2)
  control <- list(seeds = "common", samples = 4, maxeval = 600)
  expect_same_run(
    batched(numeric(30), draw_once, control = control),
    serial(numeric(30), function(x) sum((x - rnorm(30, 1))^2), control = control)
  )
})

test_that("no batch holds more than the stated numbers", {
  largest <- 0
  fn <- function(points) {
    largest <<- max(largest, length(points))
    colSums(points)
  }
  control <- list(samples = 20, step = 1, mu = 1, maxit = 1, directions = "sign", rng = "fast")
  fit <- batched(numeric(3e5), fn, method = "rgf", control = control)
  expect_equal(largest, 13 * 3e5)
  expect_gte(fit$counts[[1]], 40)
})

test_that("a failure costs only its own point under \"reject\", and otherwise loses no work", {
  fragile <- function(x) if (x[1] > 0.5) stop("too far") else to_twos(x)
  control <- list(errors = "reject", samples = 4, maxeval = 200)
  fit <- batched(numeric(3), by_columns(fragile), control = control)
  expect_gt(fit$not_finite, 0)
  expect_same_run(fit, serial(numeric(3), fragile, control = control))

  control <- list(maxeval = 200)
  expect_error(batched(numeric(3), by_columns(failing_at(50, chain)), control = control), "simul")
  resumed <- zosub_resume(zosub_last(), by_columns(chain))
  expect_same_run(resumed, batched(numeric(3), by_columns(chain), control = control))
})

test_that("a result of the wrong length or kind is an error that says so", {
  expect_error(batched(1:3, l1), "one number for each column.* got [0-9]+ columns at call 2")
  expect_error(batched(1:3, function(points) "a"), "got 1 column at call 1, and returned")
  expect_error(batched(1:3, function(points) NULL), "one number for each column")
  expect_error(batched(1:3, l1, control = list(errors = "reject")), "one number for each column")
  expect_error(batched(1:3, zosub_composite(t)), "a column of residuals for each column")
  expect_error(batched(1:2, zosub_linear(diag(2), l1)), "needs a plain function")
  expect_error(zosub_control(vectorized = NA), "`vectorized` must be")
})

test_that("zosub_optim() takes its Hessian in batches too", {
  fn <- function(points) colSums(1:2 * (points - 3)^2)
  out <- zosub_optim(c(1, 1), fn, control = list(vectorized = TRUE), hessian = TRUE)
  expect_equal(out$hessian, diag(c(2, 4)), tolerance = 1e-5)
})

test_that("on a cluster each worker gets a matrix", {
  skip_on_cran()
  fn <- function(points) colSums(abs(points - 1:30))
  noisy <- function(points) colSums(abs(points - 1:30)) + stats::rnorm(ncol(points))
  environment(fn) <- environment(noisy) <- baseenv()
  with_cluster(socket_cluster(), function(cluster) {
    go <- function(fn, ...) batched(numeric(30), fn, control = list(maxeval = 200, ...))
    expect_same_run(go(fn, cluster = cluster), go(fn))
    expect_same_run(go(noisy, cluster = cluster), go(noisy, cluster = cluster))
    expect_gt(go(noisy, cluster = cluster)$noise, 0.3)
  })
})
