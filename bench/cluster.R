# How much sooner a run with default settings ends on a local cluster.
#
#   Rscript bench/cluster.R
source("bench/common.R")

n <- 20
kinked <- function(x) sum(abs(cumsum(x) - 1))

# A fixed amount of work, so that sharing a processor would show.
spin <- function(turns) {
  total <- 0
  for (k in seq_len(turns)) total <- total + sqrt(k)
}
turns <- round(0.02 * 1e6 / seconds_for(function() spin(1e6), 9))

busy <- function(x) kinked(x) + length(spin(turns))
sleeping <- function(x) kinked(x) + length(Sys.sleep(0.05))

timed_run <- function(fn, ...) {
  set.seed(1)
  seconds <- system.time(fit <- zosub_optimize(numeric(n), fn, control = list(...)))[[3]]
  c(seconds = seconds, value = fit$value)
}

compare <- function(name, fn, workers, budget, target, same_value = NULL) {
  cluster <- parallel::makePSOCKcluster(workers)
  on.exit(parallel::stopCluster(cluster))
  timed_run(fn, cluster = cluster, maxeval = 3 * workers)
  serial <- timed_run(fn, maxeval = budget)
  spread <- timed_run(fn, cluster = cluster, maxeval = budget)
  level <- timed_run(fn, cluster = cluster, target = serial[["value"]])
  label <- paste0(name, " on ", workers, " workers, ")
  report(paste0(label, "same evaluations"), serial[["seconds"]] / spread[["seconds"]], target)
  report(paste0(label, "same value"), serial[["seconds"]] / level[["seconds"]], same_value)
  # The machine's limit: the same calls with no optimiser and no waiting between them.
  parallel::clusterExport(cluster, c("kinked", "spin", "turns"))
  calls <- function(fn, x) for (k in 1:40) fn(x)
  environment(calls) <- baseenv()
  alone <- system.time(calls(fn, numeric(n)))[[3]]
  together <- system.time(parallel::clusterCall(cluster, calls, fn, numeric(n)))[[3]]
  report(paste0(label, "limit"), workers * alone / together)
}

compare("20 ms of work", busy, 2, 600, 1.8)
compare("50 ms of sleep", sleeping, 16, 1200, 12, same_value = 6)

# Twelve searches to the end, each of a smooth function with many minima.
from_starts <- function(size, workers) {
  cluster <- parallel::makePSOCKcluster(workers)
  on.exit(parallel::stopCluster(cluster))
  fn <- function(x) sum(cumsum(x)^2 / 10 + cos(2 * x)) + length(Sys.sleep(0.01))
  timed <- function(...) {
    set.seed(1)
    control <- list(starts = matrix(runif(11 * size, -4, 4), size), ...)
    seconds <- system.time(fit <- zosub_optimize(rep(1, size), fn, control = control))[[3]]
    c(seconds = seconds, each = seconds / fit$counts[[1]])
  }
  gain <- timed() / timed(cluster = cluster)
  label <- paste0("12 starts in ", size, " variables on ", workers, " workers, ")
  report(paste0(label, "share of time busy"), gain[["each"]] / workers)
  report(paste0(label, "times sooner"), gain[["seconds"]])
}

from_starts(2, 4)
from_starts(8, 4)
