test_that("a rejected error is a value that is not finite, for every kind of R objective", {
  failing <- function(x) if (any(x < 0)) stop("negative") else sum((x - c(-1, 2))^2)
  undefined <- function(x) if (any(x < 0)) NaN else failing(x)
  kinds <- list(
    identity, function(fn) zosub_linear(diag(2), fn),
    function(fn) zosub_objective(fn, function(par, basis) function(u) fn(par + basis %*% u))
  )
  for (mode in every_mode) {
    for (kind in kinds) {
      go <- function(fn, ...) run_as(mode, c(0.5, 1), kind(fn), control = list(maxeval = 300, ...))
      expect_same_run(go(failing, errors = "reject"), go(undefined))
    }
  }
})

test_that("an error at the start, or a value of the wrong kind, is never rejected", {
  control <- list(errors = "reject")
  expect_error(z(1, function(x) stop("at once"), control = control), "at once")
  expect_error(z(1, function(x) if (x == 1) 1 else "text", control = control), "must return one")
})

test_that("a run that an error ended can go on rejecting them, on a cluster too", {
  fragile <- function(x, at) if (x < 0) stop("negative") else (x - at)^2
  environment(fragile) <- baseenv()
  expect_error(z(1, fragile, at = -1), "negative")
  with_cluster(socket_cluster(), function(cluster) {
    for (nodes in list(NULL, cluster)) {
      control <- list(errors = "reject", cluster = nodes, maxeval = 300)
      fit <- zosub_resume(zosub_last(), fragile, at = -1, control = control)
      expect_true(fit$not_finite > 0 && fit$value < 1.001)
    }
  })
})

test_that("an error raised by compiled code is rejected too", {
  symbol <- getNativeSymbolInfo(
    "fussy", dyn.load(compiled_library(test_path("fixtures", "fussy.c")))
  )
  expect_error(z(1, zosub_compiled(symbol)), "negative")
  expect_equal(
    z(1, zosub_compiled(symbol), control = list(errors = "reject"))$value, 1, tolerance = 1e-6
  )
})
