test_that("ask and tell give the result of zosub_optimize()", {
  fn <- function(x) chain(x) + l1(x)
  for (mode in every_mode) {
    for (limit in list(list(maxeval = 333), list(target = 55, maxit = 60))) {
      set.seed(1)
      state <- zosub_state(
        numeric(130),
        method = mode$method, upper = 0.5, control = c(mode$control, limit)
      )
      expect_same_run(
        drive(state, fn), run_as(mode, numeric(130), fn, upper = 0.5, control = limit)
      )
    }
  }
})

test_that("asking changes nothing, and a wrong answer leaves the state usable", {
  state <- zosub_tell(zosub_state(c(a = 1, b = 2), maxeval = 40), 3)
  points <- zosub_ask(state)
  expect_identical(rownames(points), c("a", "b"))
  expect_error(zosub_tell(state, 1), paste("must have", ncol(points), "numbers"))
  expect_error(zosub_tell(state, letters), "`values` must be numeric")
  zosub_tell(state, rep(NA, ncol(points)))
  expect_identical(zosub_ask(state), points)
  finished <- drive(unserialize(serialize(state, NULL)), l1)
  expect_equal(dim(zosub_ask(finished)), c(2, 0))
  expect_same_run(zosub_resume(state, l1), finished)
})

test_that("a fresh state prints, and refuses a start that is not finite", {
  state <- zosub_state(1)
  expect_output(print(summary(state)), "not finished")
  expect_error(zosub_tell(state, NA), "finite at the start")
})

test_that("a batch is bounded at large n", {
  state <- zosub_tell(zosub_state(numeric(1.5e6)), 1)
  expect_equal(dim(zosub_ask(state)), c(1.5e6, 2))
})
