# How far the default call can be trusted: certified fits, small problems on short budgets, awkward
# objectives, and many minima.
#
#   Rscript bench/robustness.R
#
# Rewrites bench/results/robustness.md. Needs NISTnls, smoof, quantreg, nloptr, dfoptim, minqa and
# libcmaesr.
sets <- c("problems", "awkward", "awkward_more", "nist", "morewild", "bbob", "multimodal_problems")
for (file in c(sets, "solvers", "tables")) {
  source(file.path("bench", paste0(file, ".R")))
}
# Peers are stopped by an error when their budget is spent.
options(warn = -1, show.error.messages = FALSE)

nist_section <- function() {
  fitters <- list(
    zosub = function(start, fn) zosub::zosub_optimize(start, fn),
    "zosub, starts jittered by 3%" = function(start, fn) {
      zosub::zosub_optimize(start * runif(length(start), 0.97, 1.03), fn)
    },
    nlminb = function(start, fn) {
      with(nlminb(start, fn), list(value = objective, convergence = convergence))
    },
    nelder_mead = optim, bfgs = function(start, fn) optim(start, fn, method = "BFGS")
  )
  tally <- function(fitter) {
    outcomes <- in_parallel(nist_problems(), function(p) {
      rowMeans(sapply(1:5, function(seed) {
        set.seed(seed)
        fit <- tryCatch(
          fitter(p$start, p$fn), error = function(e) list(value = Inf, convergence = 1)
        )
        right <- nist_is_right(p, fit$value)
        c(right = right, "code 0 but wrong" = !right && fit$convergence == 0)
      }))
    })
    rowSums(outcomes)
  }
  text <- paste(
    "The 54 fits, as a scalar sum of squares, with no settings; the mean over seeds 1 to 5. Right",
    "means the certified sum to four digits, or 1e-15. Another local minimum counts as wrong."
  )
  section("NIST's certified fits", text, t(sapply(fitters, tally)), "solver")
}

morewild_section <- function(form) {
  chosen <- solvers[c(
    "zosub", "nelder_mead", "bfgs", "lbfgsb", "nlminb", "subplex", "hjk", "newuoa"
  )]
  counts <- in_parallel(chosen, function(solver) {
    from_start <- function(fn, start, budget) solver(fn, problem(fn, start, 0), budget)
    c(t(morewild_solved(from_start, form)))
  })
  rownames(counts) <- paste(rep(c("1e-3", "1e-7"), each = 3), "in", c(10, 30, 100))
  text <- "Of the 53 problems, those solved to a share of the gap in so many times n + 1 calls."
  section(paste("More and Wild,", form), text, t(counts), "solver")
}

awkward_section <- function(title, text, problems, family = function(names) names) {
  outcomes <- in_parallel(problems, function(p) {
    rowSums(sapply(1:20, function(seed) {
      set.seed(seed)
      fit <- zosub::zosub_optimize(p$start, p$observe, lower = p$lower, upper = p$upper)
      right <- p$fn(fit$par) - p$minimum <= p$within
      c(
        runs = 1, right = right, "code 0 but wrong" = !right && fit$convergence == 0,
        "out of budget" = fit$convergence == 1
      )
    }))
  })
  section(title, text, rowsum(t(outcomes), family(names(problems)), reorder = FALSE), "problems")
}

ipop <- function(fn, p, budget) {
  control <- libcmaesr::cmaes_control(
    algo = "aipop", max_fevals = budget, max_restarts = 20, seed = sample.int(1e6, 1)
  )
  n <- length(p$start)
  libcmaesr::cmaes(function(x) fn(x), p$start, rep(p$lower, n), rep(p$upper, n), control)$x
}

bbob_section <- function() {
  chosen <- list(
    "zosub, global" = zosub_solver(global = TRUE), "zosub, local" = solvers$zosub,
    "active IPOP-CMA-ES" = ipop
  )
  mean_score <- function(solver, n) {
    mean(sapply(1:3, function(instance) {
      in_parallel(bbob_problems(n, instance), function(p) score(solver, p, 1000 * n, instance)[[1]])
    }))
  }
  means <- sapply(c("n = 5" = 5, "n = 20" = 20), function(n) sapply(chosen, mean_score, n))
  text <- "The mean score, as in comparison.md, on instances 1 to 3, in 1,000 n calls."
  section("BBOB", text, format(round(means, 2), nsmall = 2), "solver")
}

multimodal_section <- function() {
  is_solved <- in_parallel(fresh_seeds(30), function(seed) {
    solves <- function(p) score(zosub_solver(global = TRUE), p, 15000, seed)[[1]] < -6
    sapply(multimodal_problems(seed), solves)
  })
  text <- "Runs under `global` that gain six digits in 15,000 calls, on seeds 1001 to 1030."
  table <- cbind(solved = rowSums(is_solved), runs = ncol(is_solved))
  section("Many minima", text, table, "problem")
}

writeLines(con = "bench/results/robustness.md", c(
  "# How far the default can be trusted", "", "Written by `Rscript bench/robustness.R`.", "",
  nist_section(), unlist(lapply(c("smooth", "nondiff", "wild3", "noisy3"), morewild_section)),
  awkward_section(
    "Walls, penalties, plateaus and steps",
    "The problems of `awkward.R`, which served for tuning, with no settings and seeds 1 to 20.",
    awkward_problems(), function(names) sub("[.].*", "", names)
  ),
  awkward_section(
    "Others of those kinds", "The same on problems that played no part in any choice.",
    more_awkward_problems()
  ),
  bbob_section(), multimodal_section()
))
