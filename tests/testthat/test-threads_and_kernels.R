test_that("OMP_NUM_THREADS lowers the default count of threads, but not a given one", {
  threads <- function(fit) full_setup(fit$state)$threads
  go <- function(...) z(1, l1, control = list(maxeval = 1, ...))
  earlier <- with_variable("OMP_NUM_THREADS", "", go())
  with_variable("OMP_NUM_THREADS", "1,4", {
    expect_equal(
      c(threads(go()), threads(zosub_resume(earlier, l1)), machine()$threads), c(1, 1, 1)
    )
    expect_equal(threads(go(threads = 2)), 2)
    expect_equal(threads(zosub_resume(earlier, l1, control = zosub_control(threads = 2))), 2)
  })
  for (value in c("16", "many", "0")) {
    expect_equal(with_variable("OMP_NUM_THREADS", value, threads(go())), 2)
  }
})

test_that("a forked child that loads the package for itself uses one thread", {
  skip_if_not(file.exists("/proc/self/stat"))
  library <- dirname(getNamespaceInfo("zosub", "path"))
  threads <- child_value(bquote({
    unloadNamespace("zosub")
    load <- function() loadNamespace("zosub", .(library))$machine(2)$threads
    c(parallel::mccollect(parallel::mcparallel(load()))[[1]], load())
  }))
  expect_equal(threads, 1:2)
})
