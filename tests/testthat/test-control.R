test_that("a bad setting is refused by name, rule and value", {
  refused <- function(pattern, ...) expect_error(z(1:3, l1, control = list(...)), pattern)
  refused("no setting \"maxevals\". Did you mean `maxeval`", maxevals = 1)
  refused("`dim` must be a whole number that is 1 or more, not 0", dim = 0)
  refused("`dim` must be a whole number from 1 to 3, not 4", dim = 4)
  refused("`step` must be \"auto\", a positive number or a function, not -1", step = -1)
  refused(
    "`step` must return a positive number, but for k = 0 it returned NA",
    step = function(k) NA
  )
  refused("`rng` must be one of \"R\", \"fast\", not the string \"slow\"", rng = "slow")
  refused("`parscale` must have length 1 or 3", parscale = 1:2)
  refused("`parscale` must be positive and finite, but element 2 is 0", parscale = c(1, 0, 1))
  refused("must have a name", 1)
  refused("twice", maxit = 1, maxit = 2)
  expect_error(zosub_control(treads = 1), "Did you mean `threads`")
  expect_error(z(1, l1, control = 3), "`control` must be a list")
  expect_error(z(1, l1, method = "BFGS"), "`method` must be one of")
})

test_that("no setting takes nonsense", {
  for (name in names(setting_checks)) {
    # No names are a fair list of whole numbers.
    empty <- if (name == "integer") list() else character()
    for (value in list(NA, NaN, empty, list(1), 1i, globalenv())) {
      control <- stats::setNames(list(value), name)
      expect_error(z(1, l1, control = control), paste0("`", name, "` must"))
    }
  }
})

test_that("a bad start or box is refused", {
  expect_error(z(c(1, NA), l1), "`par` must be finite, but element 2 is NA")
  expect_error(z(numeric(), l1), "`par` must be one or more numbers")
  expect_error(z("1", l1), "`par` must be one or more numbers")
  expect_error(z(1:2, l1, lower = c(0, 3), upper = 2), "element 2 has 3 above 2")
  expect_error(z(1:3, l1, lower = 1:2), "`lower` must have length 1 or 3")
  expect_error(z(1, l1, upper = NA), "`upper` must be finite or Inf")
})

test_that("settings that make no sense together are refused", {
  project <- function(x, step) x
  expect_error(z(1, l1, method = "quasi-newton", control = list(prox = project)), "`prox` cannot")
  expect_error(z(1, l1, method = "quasi-newton", control = list(step = 1)), "`step` cannot")
  expect_error(z(1, l1, control = list(prox = project, parscale = 2)), "with `parscale`")
})

test_that("a request for too much memory is refused with the limit", {
  control <- list(dim = 1e4, samples = 1e4)
  expect_error(z(numeric(1e6), l1, method = "subspace", control = control), "limit is 500,000,000")
  expect_error(z(1, l1, control = list(samples = 1e10)), "from 1 to 1,000,000")
})

test_that("a list and zosub_control() mean the same", {
  set.seed(1)
  listed <- z(1:3, chain, control = list(maxeval = 50, rng = "fast", step = NULL))
  set.seed(1)
  expect_same_run(z(1:3, chain, control = zosub_control(maxeval = 50, rng = "fast")), listed)
})
