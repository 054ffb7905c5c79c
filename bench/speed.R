# Every speed and memory target, each beside its peer and its limit.
#
#   Rscript bench/speed.R [NEWSGROUPS]
#
# NEWSGROUPS is the 20 Newsgroups training file in LIBSVM format; without it, those parts are left
# out. Needs dqrng, a current e1071, SparseM, nloptr, minqa, quantreg and lpSolve, and Linux.
source("bench/common.R")
source("bench/speed_steps.R")
set.seed(1)

trivial <- function(x) x[1] * x[1] + abs(x[2])
paper_settings <- list(step = 1e-6, mu = 1e-8)

milliseconds <- function(seconds) paste(signif(1000 * seconds, 3), "ms")

copy_seconds <- local({
  code <- file.path(tempdir(), "copy.c")
  file.copy("bench/copy.c", code)
  system2(file.path(R.home("bin"), "R"), c("CMD", "SHLIB", shQuote(code)), stdout = FALSE)
  dyn.load(sub("[.]c$", .Platform$dynlib.ext, code))
  function(n) .C("copy_seconds", as.integer(n), seconds = 0)$seconds
})

in_copies <- function(seconds, n = 1e6) {
  paste0(milliseconds(seconds), ", or ", signif(seconds / copy_seconds(n), 2), " memory copies")
}

# The time of one iteration, from the run's own clock, leaving out the set-up.
iteration_seconds <- function(par, fn, iterations, ...) {
  control <- utils::modifyList(c(paper_settings, maxit = iterations), list(...))
  history <- zosub_optimize(par, fn, method = "subspace", control = control)$history
  stats::median(diff(history$seconds) / diff(history$iteration))
}

in_child <- function(code, variables = character()) {
  script <- tempfile()
  writeLines(deparse(code), script)
  system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, env = variables)
}

# Faulting in a new 8 MB vector can cost more than the draws. A run reuses its memory, so the second
# case has glibc do the same for all three samplers.
sampler <- function() {
  timing <- quote({
    source("bench/common.R")
    samplers <- list(zosub:::fast_normals, rnorm, dqrng::dqrnorm)
    cat(sapply(samplers, function(draw) seconds_for(function() draw(1e6), 61)), sep = "\n")
  })
  reuse <- paste0(c("MALLOC_MMAP_THRESHOLD_=", "MALLOC_TRIM_THRESHOLD_="), "1000000000")
  for (memory in c("new", "reused")) {
    seconds <- as.numeric(in_child(timing, if (memory == "reused") reuse))
    label <- paste0("A million normals into ", memory, " memory, times ")
    report(paste0(label, "rnorm"), seconds[2] / seconds[1], 20, detail = in_copies(seconds[1]))
    report(paste0(label, "dqrnorm"), seconds[3] / seconds[1], 5)
  }
}

large_closure <- function() {
  start <- rep(1, 1e6)
  literal <- seconds_for(function() plain_subspace(start, trivial, 1, 100, 1e-6), 2)
  rgf <- seconds_for(function() plain_rgf(start, trivial, 5, 1e-6), 3) / 5
  with_r <- iteration_seconds(start, trivial, 30, dim = 100)
  fast <- iteration_seconds(start, trivial, 300, dim = 100, rng = "fast")
  default <- seconds_for(
    function() {
      zosub_optimize(start, function(x) trivial(x) + x[1e6], control = list(maxeval = 1000))
    },
    3
  ) / 1000
  report("n = 1e6, rng R, times forming P", literal / with_r, 100, detail = milliseconds(with_r))
  report("n = 1e6, rng fast, times forming P", literal / fast, 1000, detail = milliseconds(fast))
  report("n = 1e6, rng fast, times plain RGF", rgf / fast, 15, detail = in_copies(fast))
  report(
    "n = 1e6, default call, times plain RGF per evaluation", rgf / 2 / default, 10,
    detail = in_copies(default)
  )
}

scaling <- function() {
  for (n in 10^(5:7)) {
    seconds <- iteration_seconds(rep(1, n), trivial, 3e8 / n, rng = "fast")
    label <- paste0("n = ", n, ", nanoseconds an iteration for each variable")
    report(label, 1e9 * seconds / n, detail = in_copies(seconds, n))
  }
}

overhead <- function(n) {
  centre <- rnorm(n)
  calls <- 0
  fn <- function(x) {
    calls <<- calls + 1
    sum(abs(cumsum(x - centre)))
  }
  start <- numeric(n)
  budget <- 30000
  per_call <- function(work) {
    calls <<- 0
    seconds_for(work, 1) / calls
  }
  bare <- function() for (k in seq_len(budget)) fn(start)
  ours <- function() zosub_optimize(start, fn, control = list(maxeval = budget))
  pairs <- replicate(15, c(per_call(bare), per_call(ours)))
  base <- stats::median(pairs[1, ])
  peers <- list(
    optim = function() {
      optim(start, fn, method = "L-BFGS-B", control = list(maxit = budget / n / 3))
    },
    nloptr = function() {
      nloptr::nloptr(
        start, fn,
        opts = list(algorithm = "NLOPT_LN_SBPLX", maxeval = budget, xtol_rel = 0)
      )
    },
    minqa = function() {
      suppressWarnings(
        minqa::bobyqa(
          start, fn,
          control = list(maxfun = n + 300, npt = n + 2, rhobeg = 1, rhoend = 1e-9)
        )
      )
    }
  )
  detail <- toString(paste(names(peers), signif(sapply(peers, per_call) / base, 3)))
  label <- paste0("n = ", n, ", default call over a bare loop of ", signif(1e6 * base, 2), " us")
  report(label, stats::median(pairs[2, ] / pairs[1, ]), 1.5, at_most = TRUE, detail = detail)
}

peak_megabytes <- function(n, ...) {
  code <- bquote(splice = TRUE, {
    fit <- zosub::zosub_optimize(rep(1, .(n)), function(x) sum(abs(x)), ..(list(...)))
    cat(grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
  })
  as.numeric(gsub("\\D", "", in_child(code))) / 1024
}

memory <- function() {
  given <- peak_megabytes(
    1e7,
    method = "subspace", control = c(paper_settings, maxit = 20, rng = "fast")
  )
  automatic <- peak_megabytes(1e7, method = "subspace", control = list(maxit = 20, rng = "fast"))
  report("Peak MB, subspace at n = 1e7, given step", given, 1000, at_most = TRUE)
  report("Peak MB, subspace at n = 1e7, automatic step", automatic, 1000, at_most = TRUE)
  for (budget in c(300, 6000)) {
    peak <- peak_megabytes(1e6, control = list(maxeval = budget))
    report(
      paste("Peak MB, default call at n = 1e6,", budget, "evaluations"), peak, 500,
      at_most = TRUE
    )
  }
  peak <- peak_megabytes(1e6, method = "quasi-newton", control = list(maxeval = 1000))
  report("Peak MB, its quasi-Newton stage at n = 1e6", peak, 500, at_most = TRUE)
}

linear <- function() {
  x <- matrix(rnorm(200 * 50000), 200)
  y <- drop(x %*% rnorm(50000))
  to_a_tenth <- function(fn) {
    seconds_for(
      function() zosub_optimize(numeric(50000), fn, control = list(target = sum(abs(y)) / 10)), 1
    )
  }
  fast <- to_a_tenth(zosub_linear(x, function(predictor) sum(abs(y - predictor))))
  plain <- to_a_tenth(function(b) sum(abs(y - x %*% b)))
  report(
    "200 x 50,000 LAD, zosub_linear() times the closure", plain / fast, 10,
    detail = milliseconds(fast)
  )
}

reader <- function(path) {
  plain <- tempfile()
  writeLines(readLines(path), plain)
  zosub_read_libsvm(plain)
  ours <- seconds_for(function() zosub_read_libsvm(plain))
  limit <- seconds_for(function() readBin(plain, "raw", file.size(plain)))
  detail <- paste0(milliseconds(ours), "; reading the bytes takes ", milliseconds(limit))
  report(
    "Reader, times e1071", seconds_for(function() e1071::read.matrix.csr(plain), 1) / ours, 10,
    detail = detail
  )
}

newsgroups <- function(path) {
  data <- read_newsgroups(path)
  objective <- zosub_softmax(data$x, data$y)
  plain <- plain_softmax(data$x, data$y)
  start <- zosub_start(objective)
  set.seed(1)
  control <- list(dim = 10, step = 10, mu = 1e-8, rng = "fast", maxit = 5000)
  before <- seconds_for(function() plain_rgf(c(start), plain, 5, 0.1), 3) / 5
  ours <- system.time(
    fit <- zosub_optimize(start, objective, method = "subspace", control = control)
  )[[3]] / 5000
  after <- seconds_for(function() plain_rgf(c(start), plain, 5, 0.1), 3) / 5
  detail <- in_copies(ours, length(start))
  report("Newsgroups, 5,000 iterations, value by plain R", plain(fit$par), 2.87, at_most = TRUE)
  report(
    "Newsgroups, iteration rate, times plain RGF", (before + after) / 2 / ours, 40,
    detail = detail
  )
  set.seed(1)
  fit <- zosub_optimize(start, objective, control = list(maxeval = 10000))
  report("Newsgroups, default call, value after 10,000", plain(fit$par), 2.2, at_most = TRUE)
  # RGF at its best step takes this many iterations to reach 2.2.
  by_rgf <- 15000 * (before + after) / 2
  set.seed(1)
  seconds <- system.time(fit <- zosub_optimize(start, objective, control = list(target = 2.2)))[[3]]
  report(
    "Newsgroups, default call, times sooner at 2.2 than plain RGF", by_rgf / seconds, 100,
    detail = paste(signif(seconds, 2), "s and", fit$counts[[1]], "evaluations")
  )
}

sampler()
large_closure()
scaling()
for (n in c(100, 1000)) overhead(n)
memory()
linear()
step_costs()
for (path in commandArgs(trailingOnly = TRUE)) {
  reader(path)
  newsgroups(path)
}
