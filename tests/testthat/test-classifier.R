test_that("predictions come back as the user's own labels", {
  x <- cbind(u = c(-2, -1, 1, 2), v = 0.5)
  ranks <- factor(c("lo", "lo", "hi", "hi"), c("lo", "unused", "hi"), ordered = TRUE)
  for (y in list(c("b", "b", "a", "a"), ranks, c(TRUE, TRUE, FALSE, FALSE), c(-1, -1, 2.5, 2.5))) {
    for (objective in list(zosub_softmax(x, y, 0.01), zosub_robust_logistic(x, y, 0.1, 0.01))) {
      fit <- run_as(
        every_mode$auto, zosub_start(objective), objective,
        control = list(maxeval = 200)
      )
      expect_identical(predict(fit, x), y)
      expect_identical(predict(fit, as_sparse(x[, 2:1])), y)
    }
  }
})

test_that("probabilities match glm's", {
  objective <- zosub_robust_logistic(mtcars["wt"], mtcars$am, delta = 0, lambda = 0)
  fit <- run_as(every_mode$auto, zosub_start(objective), objective)
  peer <- glm(am ~ wt, binomial, mtcars)
  expect_equal(predict(fit, mtcars, type = "probability")[, "1"], fitted(peer), tolerance = 1e-4)
  expect_equal(predict(fit, mtcars, type = "link"), predict(peer), tolerance = 1e-4)
  expect_error(predict(fit, mtcars[1:2]), "lacks the column \"wt\"")
  expect_error(predict(fit, diag(2)), "must have 1 columns")
  expect_error(predict(z(1, abs), diag(2)), "must be a fit of")
})
