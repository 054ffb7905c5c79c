test_that("the settings meet the conditions that the theorems state", {
  n <- 1000
  d <- 10
  variance <- 3^2 * (d + 4)^2 * (n + 4) / 0.5
  global <- zosub_theory(n, d, lipschitz = 3, radius = 2, epsilon = 0.1)
  expect_equal(sqrt(n) * 2^2 / (2 * d * global$iterations * global$step), 0.1 / 4)
  expect_equal(variance / (d * sqrt(n)) * global$step, 0.1 / 4)
  expect_equal(3 * (d + 3)^1.5 / d * global$mu, 0.1 / 2)
  local <- zosub_theory(n, d, 3, 2, 0.1, regime = "local")
  expect_equal(2^2 / (2 * local$iterations * local$step), 0.1 / 4, tolerance = 1e-6)
  expect_equal(variance / n * local$step, 0.1 / 4, tolerance = 1e-6)
  expect_equal(3 * sqrt(d) * local$mu, 0.1 / 2)
  expect_error(zosub_theory(5, 6, 1, 1, 1), "`dim` must be a whole number from 1 to 5")
})

test_that("runs with those settings meet the global bound", {
  plan <- zosub_theory(n = 8, dim = 4, lipschitz = sqrt(8), radius = 1, epsilon = 0.5)
  mode <- list(method = "subspace", control = list(dim = 4, step = plan$step, mu = plan$mu))
  mean_gaps <- vapply(1:3, function(seed) {
    fit <- run_as(
      mode, rep(1 / sqrt(8), 8), l1,
      control = list(maxit = plan$iterations), seed = seed
    )
    mean(fit$iterate_values)
  }, 0)
  expect_lt(mean(mean_gaps), 0.5)
})
