fit <- run_as(every_mode$auto, c(a = 0, b = 0), chain)

test_that("a result has optim's fields and prints its headline", {
  expect_named(fit$counts, c("function", "gradient"))
  expect_output(print(fit), "Status: +converged.*Method: +quasi-newton.*a +b")
  expect_output(print(summary(fit)), "Value at the start: 2\n")
  expect_output(print(z(numeric(50), chain, control = list(maxeval = 1))), "first 10 of 50")
  expect_identical(coef(fit), fit$par)
})

test_that("the history is bounded, in order, and ends where the run did", {
  long <- run_as(every_mode$paper_rgf, 1:2, chain, control = list(maxit = 5001))
  history <- as.data.frame(long)
  expect_named(history, c("iteration", "evaluations", "seconds", "value", "stage"))
  expect_true(nrow(history) > 400 && nrow(history) < 1000)
  expect_false(is.unsorted(history$iteration, strictly = TRUE) || is.unsorted(-history$value))
  expect_equal(
    unlist(history[nrow(history), c(1, 2, 4)]), c(5001, long$counts[[1]], long$value),
    ignore_attr = TRUE
  )
})

test_that("plots cover the run, and lines follow the plot's axis", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  plot(fit, against = "iteration", xaxs = "i")
  expect_equal(graphics::par("usr")[1:2], c(0, fit$iterations))
  expect_identical(lines(fit, show = "iterate"), fit)
  expect_error(plot(fit, against = "time"), "`against` must be one of")
})

test_that("the progress bar shows the best value, and only when asked", {
  bar <- capture_messages(z(1, abs, control = list(maxeval = 1, progress = TRUE)))
  expect_match(paste(bar, collapse = ""), "100% +1 evaluations +best 1")
  expect_silent(z(1, abs, control = list(progress = FALSE)))
})

test_that("broom's verbs work", {
  skip_if_not_installed("broom")
  expect_equal(broom::tidy(fit), data.frame(parameter = c("a", "b"), value = unname(fit$par)))
  expect_equal(broom::glance(fit)$function.count, fit$counts[[1]])
})

test_that("the history and the summary say which stages took the evaluations", {
  many <- run_as(every_mode$auto, numeric(130), chain, control = list(maxeval = 3000))
  expect_equal(many$history$stage[1], "start")
  expect_true(all(c("summed slopes", "group splitting") %in% names(summary(many)$stages)))
  expect_true("BFGS" %in% many$history$stage)
  expect_gt(summary(many)$stages[["group splitting"]], 12)
  for (run in list(
    fit, many, run_as(every_mode$paper_rgf, 1:2, chain, control = list(maxit = 3000))
  )) {
    expect_false(anyNA(run$history$stage))
    expect_equal(sum(summary(run)$stages), run$counts[[1]])
  }
  expect_equal(unique(run$history$stage[-(1:2)]), "random steps")
  expect_output(print(summary(fit)), "By stage: +noise [0-9]+, BFGS")
})

test_that("a plot can name the stages", {
  grDevices::pdf(path <- tempfile(), compress = FALSE, useKerning = FALSE)
  plot(fit, stages = TRUE)
  grDevices::dev.off()
  expect_length(grepRaw("(BFGS)", readBin(path, "raw", file.size(path)), fixed = TRUE), 1)
})

test_that("a long history has early rows for a logarithmic axis, and the same after a pause", {
  go <- function(most) run_as(every_mode$paper_subspace, 1:2, l1, control = list(maxeval = most))
  long <- go(2e5)
  calls <- long$history$evaluations
  expect_lt(length(calls), 1000)
  expect_equal(long$history$iteration[1:32], 0:31)
  expect_lt(max(calls[-(1:32)] / calls[-c(1:31, length(calls))]), 1.07)
  expect_same_run(zosub_resume(go(70001), l1, control = list(maxeval = 2e5)), long)
})
