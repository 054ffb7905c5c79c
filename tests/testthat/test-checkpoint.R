test_that("a killed process leaves a checkpoint that finishes the same run", {
  skip_on_cran()
  skip_on_os("windows")
  path <- tempfile()
  pid <- tempfile()
  in_child(wait = FALSE, bquote({
    writeLines(format(Sys.getpid()), .(pid))
    slow <- function(x) sum(abs(cumsum(x) - 1)) + length(Sys.sleep(0.02))
    set.seed(1)
    zosub_optimize(numeric(40), slow, control = list(maxeval = 3000, checkpoint = .(path)))
  }))
  wait_until(function() file.exists(path) && readRDS(path)$counts[[1]] > 0)
  tools::pskill(as.integer(readLines(pid)), tools::SIGKILL)
  expect_equal(readRDS(path)$convergence, 5)
  whole <- run_as(every_mode$auto, numeric(40), chain, control = list(maxeval = 3000))
  expect_same_run(zosub_resume(path, chain), whole)
  expect_same_run(readRDS(path), whole)
})

test_that("an error saves the run too", {
  path <- tempfile()
  expect_error(z(1:3, failing_at(30, chain), control = list(checkpoint = path)), "simulated")
  expect_equal(readRDS(path)$counts[[1]], 29)
})

test_that("a path that cannot be used fails before any evaluation, and harms nothing", {
  attempt <- function(path) z(1, function(x) stop("evaluated"), control = list(checkpoint = path))
  expect_error(attempt(file.path(tempfile(), "run.rds")), "folder does not exist")
  expect_error(attempt(tempdir()), "it is a folder")
  precious <- tempfile()
  writeLines("data", precious)
  expect_error(attempt(precious), "not a checkpoint")
  expect_identical(readLines(precious), "data")
})

test_that("a later failure to write warns, and the run goes on", {
  dir.create(folder <- tempfile())
  remove_folder <- function(info) unlink(folder, recursive = TRUE)
  control <- list(checkpoint = file.path(folder, "run.rds"), callback = remove_folder)
  expect_warning(fit <- z(1:2, chain, control = control), "could not be saved")
  expect_equal(fit$convergence, 0)
})

test_that("a truncated or foreign file is refused", {
  path <- tempfile()
  z(1:2, chain, control = list(checkpoint = path))
  writeBin(readBin(path, "raw", 2000), path)
  expect_error(zosub_resume(path, chain), "damaged or is no checkpoint")
  saveRDS(1:3, path)
  expect_error(zosub_resume(path, chain), "`fit` must be a result")
  expect_error(zosub_resume(tempfile(), chain), "names no file")
})

test_that("a new run sets an unfinished one aside, and a lost folder does not stop a resume", {
  dir.create(folder <- tempfile())
  control <- list(checkpoint = file.path(folder, "run.rds"), maxeval = 50)
  expect_error(z(1:3, failing_at(30, chain), control = control), "simulated")
  expect_message(fit <- z(1:3, chain, control = control), "was moved to")
  expect_equal(readRDS(file.path(folder, "run.rds.previous"))$counts[[1]], 29)
  unlink(folder, recursive = TRUE)
  expect_warning(fit <- zosub_resume(fit, chain, control = list(maxeval = 60)), "without one")
  expect_equal(fit$counts[[1]], 60)
})

calls_saved <- function(folder) {
  files <- list.files(folder, full.names = TRUE)
  stats::setNames(vapply(files, function(file) readRDS(file)$counts[[1]], 0), basename(files))
}

test_that("no rerun of a script loses an earlier run", {
  dir.create(folder <- tempfile())
  script <- function(fn, ...) {
    control <- list(checkpoint = file.path(folder, "run"), ...)
    suppressMessages(try(run_as(every_mode$auto, numeric(30), fn, control = control), TRUE))
  }
  for (call in c(5001, 3, 1, 4)) script(failing_at(call, chain))
  script(chain, maxeval = 100)
  finished <- script(function(x) sum((x - 1)^2))
  script(failing_at(2, chain))
  expect_mapequal(calls_saved(folder), c(
    run = 1, run.previous = 5000, "run.previous-2" = 2, "run.previous-3" = 3,
    "run.previous-4" = 100, run.finished = finished$counts[[1]]
  ))
})

test_that("a resumed run replaces its own past, but not its future or another run", {
  dir.create(folder <- tempfile())
  path <- file.path(folder, "run")
  early <- z(1:9, chain, control = list(checkpoint = path, maxeval = 20))
  expect_silent(zosub_resume(early, chain, control = list(maxeval = 90)))
  expect_message(zosub_resume(early, chain, control = list(maxeval = 30)), "was moved")
  other <- z(1:9, chain, control = list(maxeval = 40))
  expect_message(zosub_resume(other, chain, control = list(checkpoint = path)), "was moved")
  expect_mapequal(calls_saved(folder), c(run = 40, run.previous = 90, "run.previous-2" = 30))
})

test_that("a run that cannot be set aside stops the new one, and is not said to have moved", {
  path <- tempfile()
  dir.create(file.path(paste0(path, ".finished"), "in the way"), recursive = TRUE)
  first <- z(1:2, chain, control = list(checkpoint = path))
  expect_error(z(1:2, l1, control = list(checkpoint = path)), "cannot be moved")
  expect_same_run(readRDS(path), first)
})

test_that("failed writes leak no connections", {
  dir.create(folder <- tempfile())
  state <- zosub_state(1, checkpoint = file.path(folder, "run"))
  unlink(folder, recursive = TRUE)
  before <- getAllConnections()
  expect_warning(zosub_tell(state, 1), "could not be saved")
  expect_length(setdiff(getAllConnections(), before), 0)
})

test_that("a checkpoint is read once", {
  path <- tempfile()
  z(1:2, chain, control = list(checkpoint = path, maxeval = 5))
  reads <- 0
  count <- function() reads <<- reads + 1
  suppressMessages(trace("readRDS", as.call(list(count)), print = FALSE, where = baseenv()))
  on.exit(suppressMessages(untrace("readRDS", where = baseenv())))
  reads <- 0
  suppressMessages(z(1:2, chain, control = list(checkpoint = path, maxeval = 5)))
  zosub_resume(path, chain)
  expect_equal(reads, 2)
})

test_that("a run with the same seed and start but other arguments is another run", {
  dir.create(folder <- tempfile())
  path <- file.path(folder, "run")
  fn <- function(x, centre) chain(x * centre)
  go <- function(centre, budget) {
    control <- list(checkpoint = path, maxeval = budget)
    suppressMessages(run_as(every_mode$auto, numeric(3), fn, centre = centre, control = control))
  }
  first <- go(1, 50)
  second <- go(2, 40)
  expect_message(zosub_resume(first, fn, centre = 1, control = list(maxeval = 60)), "was moved")
  expect_same_run(readRDS(file.path(folder, "run.previous-2")), second)
  state <- zosub_state(1, checkpoint = path <- file.path(folder, "told"))
  z(1:2, chain, control = list(checkpoint = path, maxeval = 7))
  expect_message(zosub_tell(state, 1), "was moved")
  expect_equal(readRDS(paste0(path, ".previous"))$counts[[1]], 7)
})
