# Convex problems with kinks, on seeds that played no part in the tuning.
#
#   Rscript bench/kinks.R
#
# Rewrites bench/results/kinks.md. Needs quadprog, lpSolve, quantreg and glmnet.
sets <- c("problems", "kinked_problems")
for (file in c(sets, "kink_sketches", "solvers", "tables")) {
  source(file.path("bench", paste0(file, ".R")))
}
options(matprod = "blas")

rounded <- function(table) format(round(table, 2), nsmall = 2, trim = TRUE)

drawn_section <- function(each) {
  chosen <- list(
    zosub = solvers$zosub, "r-algorithm" = r_algorithm, "dilated bundle" = dilated_bundle
  )
  seeds <- fresh_seeds(400)
  kinds <- vapply(seeds, function(seed) kinked_problem(seed)$kind, "")
  scores <- in_parallel(seeds, function(seed) {
    p <- kinked_problem(seed)
    vapply(chosen, function(solver) score(solver, p, each * length(p$start), seed)[[1]], 0)
  })
  means <- rbind(rowsum(t(scores), kinds) / c(table(kinds)), all = rowMeans(scores))
  text <- paste(
    "The mean score, as in comparison.md, on 400 problems of 2 to 40 variables from",
    "`kinked_problems.R`. The other two methods are in `kink_sketches.R`."
  )
  section(paste("Drawn kinks in", each, "n calls"), text, rounded(means), "kind")
}

medium_section <- function() {
  scores <- in_parallel(fresh_seeds(4), function(seed) {
    vapply(medium_problems(100, seed), function(p) score(solvers$zosub, p, 1e4, seed)[[1]], 0)
  })
  means <- cbind(zosub = c(rowMeans(scores), mean = mean(scores)))
  text <- "The mean score in 100 n calls, on four draws of `medium_problems(100)`."
  section("A hundred variables", text, rounded(means), "problem")
}

variation_section <- function() {
  runs <- in_parallel(fresh_seeds(2), function(seed) {
    p <- total_variation_problem(100, seed)
    fit <- zosub::zosub_optimize(p$start, p$fn)
    longer <- zosub::zosub_optimize(p$start, p$fn, control = list(maxeval = 1e6))
    c(
      "above the minimum" = sprintf("%.0e", fit$value / p$minimum - 1), code = fit$convergence,
      "code with a million" = longer$convergence, "calls then" = longer$counts[[1]]
    )
  })
  colnames(runs) <- fresh_seeds(2)
  text <- paste(
    "`sum((x - s)^2) / 2 + 2 * sum(abs(diff(x)))` in 100 variables, from zero, within the default",
    "100,000 calls, and again with a million allowed."
  )
  section("Total variation", text, t(runs), "seed")
}

writeLines(con = "bench/results/kinks.md", c(
  "# Convex problems with kinks", "",
  "Written by `Rscript bench/kinks.R`, on seeds from 1,001. The tuning used those up to 1,000.", "",
  drawn_section(30), drawn_section(100), medium_section(), variation_section()
))
