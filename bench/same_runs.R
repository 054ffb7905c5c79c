# Whether two installed versions make the same seeded runs, and what an evaluation costs in each.
#
#   Rscript bench/same_runs.R LIBRARY LIBRARY [SETTING ...]
for (file in c("problems", "unseen", "awkward")) source(file.path("bench", paste0(file, ".R")))

problems <- c(
  medium_problems(20), medium_problems(100), wide_problems(5000), noisy_problems(20),
  noisy_problems(100), uneven_problems(50), unseen_problems(40), regression_problems(),
  bounded_problems(30), awkward_problems()
)

seeded_run <- function(p, method, ...) {
  set.seed(1)
  budget <- if (length(p$start) > 1000) 2500 else min(500 * length(p$start), 2e4)
  fit <- zosub::zosub_optimize(
    p$start, p$observe,
    method = method, lower = p$lower, upper = p$upper, control = list(maxeval = budget, ...)
  )
  fields <- c("par", "value", "counts", "message", "last", "spent", "noise")
  c(unclass(fit)[fields], fit$history[c("iteration", "evaluations", "value")])
}

settings <- list(
  auto = list("auto"), "auto, 4 samples" = list("auto", samples = 4),
  subspace = list("subspace", rng = "fast"),
  "quasi-newton" = list("quasi-newton"),
  "given step" = list("subspace", step = 1e-4, rng = "fast")
)

microseconds_each <- function() {
  centre <- seq_len(100) / 100
  cheap <- function(x) sum(abs(cumsum(x - centre)))
  set.seed(1)
  began <- Sys.time()
  fit <- zosub::zosub_optimize(numeric(100), cheap, control = list(maxeval = 30000))
  1e6 * as.double(Sys.time() - began, units = "secs") / fit$counts[[1]]
}

with_version <- function(library, work) {
  parallel::mcparallel({
    loadNamespace("zosub", library)
    work()
  })
}

arguments <- commandArgs(trailingOnly = TRUE)
libraries <- arguments[1:2]
for (name in if (length(arguments) > 2) arguments[-(1:2)] else names(settings)) {
  work <- function() lapply(problems, function(p) do.call(seeded_run, c(list(p), settings[[name]])))
  runs <- parallel::mccollect(lapply(libraries, with_version, work))
  cat(
    name, ": ", sum(mapply(identical, runs[[1]], runs[[2]])), " of ", length(problems),
    " identical\n", sep = ""
  )
}
timed <- function(library) {
  parallel::mccollect(
    with_version(library, function() min(replicate(5, microseconds_each())))
  )[[1]]
}
cat(
  "Microseconds an evaluation:",
  signif(apply(replicate(15, sapply(libraries, timed)), 1, min), 3), "\n"
)
