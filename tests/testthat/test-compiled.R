test_that("a compiled objective is callable and finds its minimum", {
  symbol <- compiled_symbol()
  for (given in list(symbol, symbol$address)) {
    objective <- zosub_compiled(given, data = c(1, 2, 3))
    expect_equal(objective(c(0, 0, 5)), 5)
    expect_equal(run_as(every_mode$auto, numeric(3), objective)$par, 1:3, tolerance = 1e-6)
  }
})

test_that("a saved symbol is found again, and a saved bare pointer is refused", {
  symbol <- compiled_symbol()
  saved <- function(x) unserialize(serialize(x, NULL))
  expect_equal(saved(zosub_compiled(symbol, 2))(5), 3)
  expect_error(z(1, saved(zosub_compiled(symbol$address, 2))), "`symbol` is a null pointer")
  expect_error(zosub_compiled(symbol, saved(symbol$address)), "`data` is a null pointer")
})

test_that("anything else is refused", {
  expect_error(zosub_compiled("l1_distance"), "`symbol` must be")
  expect_error(zosub_compiled(C_kernels$address), "`symbol` must be")
  expect_error(zosub_compiled(compiled_symbol(), list(1)), "`data` must be")
})
