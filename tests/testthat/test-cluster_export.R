answer_on <- function(cluster, fn, ...) {
  z(0, fn, ..., control = list(cluster = cluster, maxeval = 60))$par
}

test_that("the caller's globals win, and the worker's own are as they were", {
  skip_on_os("windows")
  collect_before_fork()
  cluster <- with_globals(list(centre = 1, width = 1), parallel::makeForkCluster(2))
  with_cluster(cluster, function(cluster) {
    parallel::clusterEvalQ(cluster, lockBinding("centre", globalenv()))
    fn <- at_top_level(function(x) if (x > 1e3) stop("far") else (x - centre - width)^2)
    with_globals(list(centre = 5), {
      expect_equal(answer_on(cluster, fn), 6)
      expect_error(z(1e4, fn, control = list(cluster = cluster)), "far")
    })
    left <- parallel::clusterEvalQ(cluster, c(centre, bindingIsLocked("centre", globalenv())))
    expect_identical(left, list(c(1, 1), c(1, 1)))
  })
})

test_that("globals that mirai's daemons also have are the caller's", {
  skip_if_not_installed("mirai")
  skip_unless_installed_copy()
  cluster <- mirai::make_cluster(2)
  on.exit(mirai::stop_cluster(cluster))
  fn <- at_top_level(function(x) (x - data - node)^2)
  expect_equal(with_globals(list(data = 2, node = 3), answer_on(cluster, fn)), 5)
})

test_that("globals are found through lists, environments, strings, formulas and methods", {
  gap <- at_top_level(function(x) (x - centre)^2)
  globals <- list(
    centre = 3, gap = gap, held = list(inner = list(gap)), box = list2env(list(f = gap)),
    mean.shifted = at_top_level(function(x, ...) (unclass(x) - centre)^2)
  )
  objectives <- quote(list(
    function(x) held$inner[[1]](x), function(x) box$f(x), function(x) do.call("gap", list(x)),
    function(x) mean(structure(x, class = "shifted")), Vectorize(gap),
    (function(...) function(x) list(...)[[1]](x))(gap)
  ))
  with_cluster(socket_cluster(), function(cluster) {
    with_globals(globals, {
      for (fn in eval(objectives, globalenv())) expect_equal(answer_on(cluster, fn), 3)
      by_formula <- at_top_level(function(x, model) (x - eval(model[[2]], environment(model)))^2)
      expect_equal(answer_on(cluster, by_formula, model = at_top_level(~centre)), 3)
      deviance <- at_top_level(function(mean = 0) gap(mean))
      fit <- stats4::mle(deviance, optim = zosub_optim, control = list(cluster = cluster))
      expect_equal(fit@coef, c(mean = 3))
    })
    attach(list(attached_centre = 4), name = "zosub test")
    on.exit(detach("zosub test"))
    expect_equal(answer_on(cluster, at_top_level(function(x) (x - attached_centre)^2)), 4)
  })
})

test_that("a pointer that cannot be sent gets a hint, and a worker's own is left in place", {
  symbol <- compiled_symbol()
  fn <- at_top_level(function(x) if (zosub:::is_live(handle$to)) (x - 2)^2 else stop("null"))
  with_cluster(socket_cluster(), function(cluster) {
    with_globals(list(handle = list(to = symbol$address)), {
      expect_error(answer_on(cluster, fn), "null\nThe objective uses an external pointer")
      make <- bquote(
        handle <- list(
          to = getNativeSymbolInfo(.(symbol$name), dyn.load(.(symbol$dll[["path"]])))$address
        )
      )
      parallel::clusterCall(cluster, eval, make, globalenv())
      expect_equal(expect_silent(answer_on(cluster, fn)), 2)
      evalq(handle$setting <- 1, globalenv())
      expect_warning(answer_on(cluster, fn), "keep their own \"handle\"")
    })
  })
})
