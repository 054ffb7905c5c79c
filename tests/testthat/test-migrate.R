test_that("runs saved in format 1 still open whole and go on", {
  for (fit in readRDS(test_path("fixtures", "format-1.rds"))) {
    reopened <- zosub_resume(fit, chain)
    expect_true(all(is.na(reopened$history$stage)))
    fit$history$stage <- reopened$history$stage
    expect_same_run(reopened, fit)
    expect_output(print(summary(fit)), "Spent on")
    further <- zosub_resume(fit, chain, control = list(maxeval = 20000))
    expect_lt(further$value, fit$value / 2)
  }
})

# The next point that a saved run has asked for, as its batch describes it. NULL for the kinds of
# batch that take more to read.
asked_point <- function(fields) {
  if (fields$batch.done == fields$batch.count || fields$batch.basis == 1) {
    return(NULL)
  }
  n <- length(fields$run.x)
  j <- fields$batch.done + 1
  k <- fields$batch.direction[j]
  if (isTRUE(fields$repaired.end > 0) || fields$batch.sticks || fields$batch.basis == 2) {
    return(NULL)
  }
  if (k >= 0 && fields$batch.basis == 4) {
    return(fields$batch.dense[k * n + 1:n])
  }
  along <- if (k < 0) 0 else if (fields$batch.basis == 0) {
    fields$batch.dense[k * n + 1:n]
  } else {
    1:n == fields$batch.members[k + 1]
  }
  fields$run.x + fields$batch.scale[j] * along
}

expect_kept <- function(fit, problem) {
  reopened <- zosub_resume(fit, problem$observe)
  shown <- setdiff(names(fit), c("state", "history"))
  testthat::expect_identical(unclass(reopened)[shown], unclass(fit)[shown])
  columns <- setdiff(names(fit$history), "seconds")
  testthat::expect_identical(reopened$history[columns], fit$history[columns])
  summary_of <- function(fit) summary(fit)[c("start", "steep", "steep_share", "stages")]
  testthat::expect_identical(summary_of(reopened), summary_of(fit))
  asked <- asked_point(fit$state$fields)
  if (is.null(asked) || inherits(problem$observe, "zosub_objective")) {
    return(invisible())
  }
  seen <- recording(problem$fn)
  zosub_resume(fit, seen$fn, control = list(maxeval = fit$counts[[1]] + 1))
  if (is.null(fit$state$setup$constraints) || fit$state$fields$batch.may_break) {
    testthat::expect_equal(drop(seen$points()), pmax(asked, problem$lower))
  }
}

expect_all_solved <- function(saved) {
  for (name in names(saved)) {
    problem <- saved_problems[[name]]
    if (!is_thorough()) saved[[name]] <- saved[[name]][seq(1, length(saved[[name]]), 12)]
    for (fit in saved[[name]]) expect_kept(fit, problem)
    control <- list(maxeval = 5000 + 500 * min(length(problem$start), 50))
    gaps <- vapply(saved[[name]], FUN.VALUE = 0, function(fit) {
      problem$fn(zosub_resume(fit, problem$observe, control = control)$par) - problem$minimum
    })
    expect_lt(max(abs(gaps)), problem$within, label = name)
  }
}

test_that("a run saved in format 1 in the middle of any stage goes on and solves its problem", {
  saved <- readRDS(test_path("fixtures", "format-1-stages.rds"))
  stage_of <- function(fit) fit$state$fields$tuned.stage
  expect_setequal(unlist(lapply(saved, vapply, stage_of, 0L)), 0:7)
  expect_all_solved(saved)
})

test_that("so does one saved in format 3", {
  saved <- readRDS(test_path("fixtures", "format-3-stages.rds"))
  stage_of <- function(fit) stage_names()[fit$state$fields$run.stage + 1]
  expect_gte(length(unique(unlist(lapply(saved, vapply, stage_of, "")))), 19)
  expect_all_solved(saved)
})

test_that("and one saved in format 6", {
  saved <- readRDS(test_path("fixtures", "format-6-stages.rds"))
  expect_true(all(c("whole", "simulated", "started") %in% names(saved)))
  expect_all_solved(saved)
})

test_that("a run with a given step goes on exactly from an older format", {
  saved <- readRDS(test_path("fixtures", "format-3-runs.rds"))
  for (run in saved$given_step) {
    resumed <- zosub_resume(run$paused, chain, control = list(maxeval = 200))
    expect_equal(outcome(resumed), outcome(run$whole), tolerance = 1e-6)
  }
})

test_that("a state that was waiting for values asks for the same points, and takes them", {
  for (run in readRDS(test_path("fixtures", "format-3-runs.rds"))$told) {
    expect_equal(zosub_ask(run$state), run$points)
    fit <- drive(run$state, chain)
    expect_identical(summary(fit)$start, summary(run$state)$start)
    expect_lt(fit$value, run$state$value)
  }
})

test_that("an infeasible answer of a global run is withdrawn when it goes on", {
  for (fit in readRDS(test_path("fixtures", "format-3-runs.rds"))$infeasible) {
    expect_gt(sum(fit$par), 1.01)
    control <- list(maxeval = fit$counts[[1]] + 200)
    resumed <- zosub_resume(fit, zosub_composite(function(x) x - 3), control = control)
    expect_equal(c(resumed$value, sum(resumed$par)), c(12.5, 1))
  }
})
