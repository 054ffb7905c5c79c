test_that("bad data and labels are refused with the cause", {
  x <- diag(3)
  expect_error(zosub_softmax(replace(x, 2, NA), 1:3), "`x` must be finite")
  expect_error(zosub_softmax(as_sparse(replace(x, 2, Inf)), 1:3), "`x` must be finite")
  expect_error(zosub_softmax(iris, iris$Species), "\"Species\" is not one")
  expect_error(zosub_softmax(1:3, 1:3), "`x` must be a numeric matrix")
  expect_error(zosub_softmax(x[, 0], 1:3), "at least one row and one column")
  expect_error(zosub_softmax(x, c(1, NA, 2)), "no missing labels, but element 2")
  expect_error(zosub_softmax(x, factor(c(1, 1, 1), 1:2)), "at least two classes")
  expect_error(zosub_softmax(x, 1:2), "each of the 3 rows")
  expect_error(zosub_softmax(x, 1:3, lambda = -1), "`lambda` must")
  expect_error(zosub_robust_logistic(x, 1:3, 0.1), "two classes, not 3")
})

test_that("a dgCMatrix with malformed slots is refused", {
  sound <- as_sparse(matrix(1:6 + 0, 3))
  faults <- list(
    i = c(0L, 1L, 3L, 0L, 1L, 2L), i = c(0L, -1L, 2L, 0L, 1L, 2L), i = c(0L, 0L, 2L, 0L, 1L, 2L),
    i = c(0L, NA, 2L, 0L, 1L, 2L), i = 0:2, p = c(0L, 7L, 6L), p = c(0L, 3L, 9L), p = c(1L, 3L, 6L),
    p = integer(), x = 1, Dim = c(3L, 5L), Dim = 3L, Dim = c(NA, 2L)
  )
  for (k in seq_along(faults)) {
    broken <- sound
    methods::slot(broken, names(faults)[k], check = FALSE) <- faults[[k]]
    expect_error(zosub_linear(broken, sum), "not a valid dgCMatrix", info = k)
  }
})

test_that("sizes that overflow an int are refused", {
  wide <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(3000, 1e6))
  expect_error(zosub_softmax(wide, 1:3000), "limit of 2,147,483,646")
  tall <- as_sparse(diag(1))
  tall@Dim[1] <- 2000000000L
  expect_error(zosub_linear(tall, sum), "limit is 500,000,000")
})

test_that("other sparse classes are converted", {
  expect_equal(zosub_linear(Matrix::Diagonal(3), sum)(1:3), 6)
  expect_equal(zosub_linear(Matrix::sparseMatrix(1:2, 2:1), function(p) p[1])(c(5, 7)), 7)
})
