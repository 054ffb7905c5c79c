portable_chain <- function(x) sum(abs(cumsum(x) - 1)) + sum(abs(x))
environment(portable_chain) <- baseenv()

expect_like_serial <- function(cluster, mode, par, fn, ..., control = list()) {
  go <- function(cluster) {
    run_as(
      mode, par, fn, ...,
      control = c(control, list(samples = 4, maxeval = 150, cluster = cluster))
    )
  }
  expect_same_run(go(cluster), go(NULL))
}

check_cluster <- function(cluster) {
  for (mode in every_mode) {
    expect_like_serial(cluster, mode, numeric(130), portable_chain, lower = -0.1)
  }
  few <- function(x) sum(abs(cumsum(x[c(3, 50, 700)]) - 1))
  environment(few) <- baseenv()
  expect_like_serial(cluster, every_mode$auto, numeric(1000), few)
  x <- as_sparse(thinned_normals(12, 66))
  restrict <- function(par, basis) function(u) sum((par + basis %*% u - 1)^2)
  objectives <- list(
    zosub_robust_logistic(x[, -1], 1:12 > 6, 0.1, inner = "iterative"),
    zosub_softmax(x[, 1:21], 1:12 %% 3),
    zosub_linear(x, portable_chain, l2 = 1), zosub_compiled(compiled_symbol(), 1:66 / 2),
    zosub_objective(function(x) sum((x - 1)^2), restrict)
  )
  for (objective in objectives) {
    expect_like_serial(cluster, every_mode$auto, numeric(66), objective)
    expect_like_serial(
      cluster, every_mode$paper_subspace, numeric(66), objective,
      control = list(dim = 2)
    )
  }
  expect_equal(unlist(parallel::clusterEvalQ(cluster, length(zosub:::session$jobs))), c(0, 0))
}

test_that("a PSOCK cluster gives the serial result", {
  with_cluster(socket_cluster(), check_cluster)
})

test_that("a FORK cluster gives the serial result", {
  skip_on_cran()
  skip_on_os("windows")
  with_cluster(parallel::makeForkCluster(2), check_cluster)
})

test_that("a mirai cluster gives the serial result", {
  skip_on_cran()
  skip_if_not_installed("mirai")
  skip_unless_installed_copy()
  cluster <- mirai::make_cluster(2)
  on.exit(mirai::stop_cluster(cluster))
  check_cluster(cluster)
})

test_that("extra arguments, globals, random streams and errors cross to the workers", {
  with_cluster(socket_cluster(), function(cluster) {
    control <- list(cluster = cluster, maxeval = 100)
    checking <- function(par, ...) {
      stopifnot(identical(list(...), list(X = 1, x = 2, cl = 3, fun = quote(undefined))))
      par^2
    }
    expect_lt(
      z(1, checking, X = 1, x = 2, cl = 3, fun = quote(undefined), control = control)$value, 1e-9
    )

    evalq(envir = globalenv(), {
      zosub_test_centre <- 3
      zosub_test_gap <- function(x) x - zosub_test_centre
    })
    on.exit(rm("zosub_test_centre", "zosub_test_gap", envir = globalenv()))
    global <- eval(quote(function(x) zosub_test_gap(x)^2), globalenv())
    expect_equal(z(0, global, control = control)$par, 3)
    expect_equal(
      unlist(parallel::clusterEvalQ(cluster, exists("zosub_test_centre"))), c(FALSE, FALSE)
    )

    random <- function(nodes) {
      control <- list(cluster = nodes, samples = 2, maxit = 30)
      run_as(every_mode$paper_subspace, 1, function(x) stats::runif(1), control = control)
    }
    expect_same_run(random(cluster), random(cluster[1]))
    expect_equal(anyDuplicated(random(cluster)$iterate_values[-c(1, 2)]), 0)

    fussy <- function(x) if (x[1] != 1) stop(errorCondition("no", class = "fussy")) else 1
    expect_error(z(1, fussy, control = control), class = "fussy")
    expect_equal(zosub_last()$counts[[1]], 1)
  })
})

test_that("a worker's death is a clear error, and the run resumes on the survivor", {
  with_cluster(socket_cluster(), function(cluster) {
    parallel::clusterEvalQ(cluster[1], lives <- 20)
    mortal <- function(x) {
      if (exists("lives") && (lives <<- lives - 1) < 0) quit("no")
      sum(abs(cumsum(x) - 1))
    }
    environment(mortal) <- globalenv()
    go <- function(...) {
      run_as(every_mode$auto, 1:6, mortal, control = list(samples = 2, maxeval = 200, ...))
    }
    expect_error(go(cluster = cluster), "A worker of `cluster` has died")
    expect_same_run(zosub_resume(zosub_last(), mortal, control = list(cluster = cluster[2])), go())
    close(cluster[[1]]$con)
  })
})

test_that("a population and a global search give the serial result", {
  walled <- function(x) if (sum(x) > 2) 1e10 else sum((x - 2:3)^2)
  environment(walled) <- baseenv()
  with_cluster(socket_cluster(), function(cluster) {
    for (global in c(FALSE, TRUE)) {
      go <- function(cluster) {
        control <- list(samples = 4, maxeval = 1500, global = global, cluster = cluster)
        run_as(every_mode$auto, c(0, 0), walled, control = control)
      }
      expect_same_run(fit <- go(cluster), go(NULL))
      expect_gt(fit$spent[["CMA-ES"]], 0)
    }
  })
})
