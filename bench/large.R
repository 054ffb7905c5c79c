# Wide problems with hidden structure: the default call, which learns its subspaces, beside
# `method = "subspace"`, which draws each afresh.
#
#   Rscript bench/large.R
#
# Writes bench/results/large.md, and the calls against n that the vignette draws.
for (file in c("problems", "structured", "solvers", "tables")) {
  source(file.path("bench", paste0(file, ".R")))
}
options(matprod = "blas")

budget <- 3000
seeds <- 1:3

# The score, and the calls at which a thousandth of the gap was left.
measure <- function(problems_of, n, chosen = TRUE) {
  rows <- lapply(seeds, function(seed) {
    problems <- problems_of(n, seed)[chosen]
    lapply(c("zosub", "subspace"), function(solver) {
      scores <- vapply(problems, score, numeric(3), solver = solvers[[solver]], budget, seed)
      data.frame(
        solver, n,
        problem = names(problems), score = scores["score", ], calls = scores["thousandth", ] * n
      )
    })
  })
  do.call(rbind, unlist(rows, recursive = FALSE))
}

score_table <- function(rows, columns) {
  by <- list(factor(rows$problem, unique(rows$problem)), columns)
  shown <- function(solver) {
    kept <- rows$solver == solver
    tapply(rows$score[kept], lapply(by, `[`, kept), mean)
  }
  ours <- shown("zosub")
  cells <- ifelse(is.na(ours), "", sprintf("%.2f (%.2f)", ours, shown("subspace")))
  markdown_table(cbind(problem = rownames(cells), cells))
}

large <- rbind(
  do.call(rbind, lapply(10^(3:5), measure, problems_of = large_problems)),
  measure(large_problems, 1e6, "few")
)
structured <- measure(structured_problems, 3000)
means <- stats::aggregate(cbind(score) ~ solver + n, structured, mean)
structured <- rbind(structured, cbind(means, problem = "mean", calls = NA))
size_of <- function(rows) {
  labels <- paste("n =", format(rows$n, big.mark = ",", scientific = FALSE, trim = TRUE))
  factor(labels, unique(labels))
}
writeLines(con = "bench/results/large.md", c(
  "# Wide problems with hidden structure", "",
  strwrap(width = 100, paste(
    "Written by `Rscript bench/large.R`. Each cell is the score of the default call after 3,000",
    "evaluations, as in [comparison.md](comparison.md), and in brackets that of",
    "`method = \"subspace\"`. Both sets of problems were used in the tuning."
  )), "",
  score_table(large, size_of(large)), score_table(structured, size_of(structured))
))
calls <- stats::aggregate(calls ~ problem + n, large[large$solver == "zosub", ], stats::median)
utils::write.csv(calls, "inst/benchmarks/calls.csv", row.names = FALSE)
