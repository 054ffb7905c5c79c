# Whether code 0 means a minimum, on seeds that played no part in the tuning.
#
#   Rscript bench/claims.R
#
# Rewrites bench/results/claims.md. Needs minpack.lm, quadprog and lpSolve.
sets <- paste0(c("kinked", "exact", "careless", "flat"), "_problems")
for (file in c("problems", sets, "solvers", "tables")) {
  source(file.path("bench", paste0(file, ".R")))
}
options(warn = -1)

careless_section <- function() {
  runs <- in_parallel(fresh_seeds(600), function(seed) {
    p <- careless_problem(seed)
    fit <- solve_careless_problem(p)
    c(careless_outcome(p, fit), grepl("not unique", fit$message))
  })
  outcomes <- factor(runs[1, ], careless_outcomes)
  counts <- cbind(runs = table(outcomes), "not unique" = table(outcomes[runs[2, ] == "TRUE"]))
  text <- paste(
    "600 fits from `careless_problems.R`, with no settings. Right is the best fit with code 0, and",
    "unsure is that with another code. Honest is a worse fit with another code. The rest are worse",
    "fits with code 0: false if Nelder-Mead or Levenberg-Marquardt lowers it by a thousandth, flat",
    "if the curve is constant, and else local. The last column counts messages that say so."
  )
  section("Curve fits from careless starts", text, counts, "outcome")
}

exact_sections <- function() {
  runs <- in_parallel(fresh_seeds(1000), function(seed) {
    p <- exact_problem(seed)
    fit <- solve_exact_problem(p)
    before <- with(fit$history, evaluations[which(value - p$minimum <= 1e-6 * p$size)[1]])
    c(exact_outcome(p, fit), p$about$form, fit$counts[[1]] / before - 1)
  })
  counts <- cbind(runs = table(factor(runs[1, ], exact_outcomes)))
  text <- paste(
    "1,000 problems from `exact_problems.R`, with no settings. Right is within a millionth of the",
    "minimum with code 0, and unsure is that with another code. False is code 0 at over a",
    "ten-thousandth above it, or at a point that breaks a rule. Short is the rest."
  )
  ratios <- c(split(as.double(runs[3, ]), runs[2, ]), all = list(as.double(runs[3, ])))
  medians <- cbind(median = round(vapply(ratios, median, 0, na.rm = TRUE), 2))
  cost <- "There, the calls after the iteration that reached a millionth, over those before."
  c(
    section("Fits with exact answers", text, counts, "outcome"),
    section("What the test costs", cost, medians, "objective")
  )
}

flat_section <- function() {
  runs <- in_parallel(fresh_seeds(300), function(seed) {
    p <- flat_problem(seed)
    fit <- zosub::zosub_optimize(p$start, p$fn)
    c(paste0(p$kind, if (!p$has_minimum) " (no minimum)"), flat_outcome(fit), fit$counts[[1]])
  })
  counts <- cbind(
    table(runs[1, ], factor(runs[2, ], flat_outcomes)),
    "median calls" = round(tapply(as.double(runs[3, ]), runs[1, ], median))
  )
  text <- paste(
    "300 fits of 2 to 8 variables from `flat_problems.R`, with no settings, by their message.",
    "Those without a minimum should have run off, and the others have code 0 and not be unique."
  )
  section("Flat along a combination", text, counts, "kind")
}

writeLines(con = "bench/results/claims.md", c(
  "# What code 0 is worth", "",
  "Written by `Rscript bench/claims.R`, on seeds from 1,001. The tuning used those up to 1,000.",
  "", careless_section(), exact_sections(), flat_section()
))
