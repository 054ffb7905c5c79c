test_that("an error in any of the user's functions arrives unchanged, and loses nothing", {
  condition <- errorCondition("%s went wrong", class = "simulation_failure", data = 1)
  for (mode in every_mode) {
    go <- function(fn, ...) run_as(mode, numeric(130), fn, control = list(maxeval = 600, ...))
    expect_identical(tryCatch(go(failing_at(222, chain, condition)), error = identity), condition)
    expect_equal(c(zosub_last()$counts[[1]], zosub_last()$convergence), c(221, 5))
    expect_same_run(zosub_resume(zosub_last(), chain), go(chain))
    expect_error(go(chain, callback = failing_at(3, isTRUE)), "simulated")
    expect_same_run(zosub_resume(zosub_last(), chain, control = list(callback = NULL)), go(chain))
  }
  schedule <- function(k) 0.01 / (k + 1)
  go <- function(step) {
    run_as(list(method = "rgf"), 1:3, chain, control = list(step = step, maxit = 9))
  }
  expect_error(go(failing_at(4, schedule)), "simulated")
  expect_same_run(zosub_resume(zosub_last(), chain, control = list(step = schedule)), go(schedule))
})

test_that("a run paused at every few evaluations goes through every stage unchanged", {
  for (fn in list(function(x) chain(x) + l1(x), function(x) chain(x) + rnorm(1, sd = 0.01))) {
    whole <- run_as(every_mode$auto, numeric(4), fn, control = list(maxeval = 1500))
    fit <- run_as(every_mode$auto, numeric(4), fn, control = list(maxeval = 1))
    for (budget in c(seq(4, 1499, by = 7), 1500)) {
      fit <- zosub_resume(fit, fn, control = list(maxeval = budget))
    }
    expect_same_run(fit, whole)
  }
})

test_that("limited memory and prox resume exactly", {
  clip <- function(x, step) pmin(x, 0.5)
  for (case in list(list(1100, list(), 6000), list(6, list(prox = clip), 900))) {
    go <- function(budget) {
      run_as(every_mode$auto, numeric(case[[1]]), chain, control = c(case[[2]], maxeval = budget))
    }
    resumed <- zosub_resume(go(0.8 * case[[3]]), chain, control = list(maxeval = case[[3]]))
    expect_same_run(resumed, go(case[[3]]))
  }
})

test_that("runs resume in another process, with random objectives too", {
  noisy <- function(x) sum(abs(cumsum(x) - 1)) + stats::rnorm(1, sd = 0.01)
  environment(noisy) <- baseenv()
  all_runs <- function(budget) {
    unlist(recursive = FALSE, lapply(c("R", "fast"), function(rng) {
      lapply(every_mode, run_as, numeric(8), noisy, control = list(maxeval = budget, rng = rng))
    }))
  }
  path <- tempfile()
  saveRDS(list(all_runs(123), noisy), path)
  in_child(bquote({
    saved <- readRDS(.(path))
    saveRDS(lapply(saved[[1]], zosub_resume, saved[[2]], control = list(maxeval = 500)), .(path))
  }))
  expect_identical(lapply(readRDS(path), outcome), lapply(all_runs(500), outcome))
})

test_that("a new limit lifts those reached, and other settings cannot change", {
  fit <- run_as(every_mode$paper_rgf, 1:3, chain, control = list(maxit = 5, maxeval = 90))
  expect_same_run(zosub_resume(fit, chain), fit)
  expect_equal(zosub_resume(fit, chain, control = list(maxit = 500))$counts[[1]], 90)
  expect_equal(zosub_resume(fit, chain, control = zosub_control(maxeval = 200))$counts[[1]], 200)
  expect_error(zosub_resume(fit, chain, control = list(samples = 2)), "`samples` cannot be changed")
  expect_error(zosub_resume(fit), "`fn` is needed")
  expect_error(zosub_resume(list(), chain), "`fit` must be a result")
})

test_that("a damaged, edited or newer state is refused", {
  fit <- run_as(every_mode$auto, 1:4, chain, control = list(maxeval = 60))
  for (name in names(fit$state$fields)) {
    edited <- fit
    edited$state$fields[[name]] <- c(edited$state$fields[[name]][-1], 12345L)
    expect_error(zosub_resume(edited, chain), "damaged or has been edited", info = name)
  }
  expect_error(zosub_resume(replace(fit, "par", list(4:1)), chain), "its `par` is not the run's")
  expect_error(zosub_resume(replace(fit, "state", list(NULL)), chain), "no state")
  fit$state$format <- 99L
  expect_error(zosub_resume(fit, chain), "format 99 by a newer zosub")
})

test_that("C checks sizes and indices even behind a good checksum", {
  fit <- run_as(every_mode$auto, 1:4, chain, control = list(maxeval = 4))
  faults <- list(
    batch.count = 1000000L, batch.dense = numeric(1e4), outer.current = 6L,
    batch.direction = fit$state$fields$batch.direction + 99L
  )
  for (name in names(faults)) {
    state <- fit$state
    state$fields[[name]] <- faults[[name]]
    expect_error(zosub_resume(replace(fit, "state", list(sealed(state))), chain), "saved state")
  }
})

test_that("an interrupt stops closures, compiled functions and models, and keeps the run", {
  skip_on_os("windows")
  set.seed(1)
  model <- zosub_softmax(matrix(rnorm(2e4), 200), rep(1:2, 100))
  for (fn in list(chain, zosub_compiled(compiled_symbol(), numeric(202)), model)) {
    go <- function(...) run_as(every_mode$paper_subspace, rep(1, 202), fn, control = list(...))
    signal_once <- function(info) {
      if (info$iteration == 3) !tools::pskill(Sys.getpid(), tools::SIGINT)
    }
    expect_identical(
      tryCatch(go(maxeval = 1e15, callback = signal_once), interrupt = function(e) "stopped"),
      "stopped"
    )
    control <- list(maxit = zosub_last()$iterations + 5, callback = NULL)
    expect_same_run(zosub_resume(zosub_last(), fn, control = control), go(maxit = control$maxit))
  }
})
