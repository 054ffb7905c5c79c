# Budgets of 5 to 30 calls a variable, on seeds that played no part in the tuning.
#
#   Rscript bench/costly.R
#
# Rewrites bench/results/costly.md. Needs minqa, smoof and NISTnls.
source("bench/problems.R")
source("bench/solve.R")
source("bench/solvers.R")
source("bench/tables.R")

snapped <- function(p, x) replace(x, p$whole, round(x[p$whole]))

in_box <- function(p, shares) snapped(p, p$lower + (p$upper - p$lower) * shares)

# The lowest of the first `budget` calls that `search` makes.
lowest_call <- function(p, budget, search) {
  seen <- list(calls = 0, value = Inf, par = p$start)
  observed <- function(x) {
    if ((seen$calls <<- seen$calls + 1) > budget) stop("budget spent")
    value <- p$observe(x)
    if (value < seen$value) seen[c("value", "par")] <<- list(value, x)
    value
  }
  try(suppressWarnings(search(observed)), silent = TRUE)
  seen$par
}

# BOBYQA works in the unit box if there is one, and whole numbers are rounded for it.
searches <- list(
  zosub = function(p, budget, ...) solve_problem(p, maxeval = budget, ...)$par,
  BOBYQA = function(p, budget) {
    control <- list(npt = 2 * length(p$start) + 1, rhoend = 1e-10)
    lowest_call(p, budget, function(fn) {
      if (!is_bounded(p)) {
        return(minqa::bobyqa(p$start, fn, control = c(control, rhobeg = 1)))
      }
      start <- (p$start - p$lower) / (p$upper - p$lower)
      minqa::bobyqa(start, function(u) fn(in_box(p, u)), 0, 1, c(control, rhobeg = 0.25))
    })
  },
  random = function(p, budget) {
    lowest_call(p, budget, function(fn) {
      fn(p$start)
      while (is_bounded(p)) fn(in_box(p, runif(length(p$start))))
    })
  }
)

# The mean score and its standard error, for each of the searches.
drawn_row <- function(problems_of, seeds, each, searches) {
  scores <- in_parallel(seeds, function(seed) {
    rowMeans(rbind(sapply(problems_of(seed), function(p) {
      vapply(searches, FUN.VALUE = 0, function(search) {
        set.seed(1000 + seed)
        gap_score(p, search(p, each * length(p$start)))
      })
    })))
  })
  scores <- matrix(scores, length(searches), dimnames = list(names(searches)))
  apply(scores, 1, function(x) sprintf("%.2f (%.2f)", mean(x), sd(x) / sqrt(length(x))))
}

tuning <- function(seed) list(tuning_problem(seed))
kinked <- function(seed) list(kinked_problem(seed, c(2, 3, 5, 8, 12)))
bbob <- function(seed) do.call(c, lapply(c(2, 5, 10), bbob_problems, instance = seed))

drawn <- rbind(
  "Tuning, 10 n" = drawn_row(tuning, fresh_seeds(600), 10, searches),
  "BBOB in 2, 5 and 10 variables, 5 n" = drawn_row(bbob, fresh_seeds(6), 5, searches),
  "The same, 10 n" = drawn_row(bbob, fresh_seeds(6), 10, searches),
  "The same, 30 n" = drawn_row(bbob, fresh_seeds(6), 30, searches),
  "Kinks, up to 12 variables, 10 n" = c(drawn_row(kinked, fresh_seeds(400), 10, searches[1:2]), "")
)

model_row <- function(p) {
  n <- length(p$lower)
  errors <- in_parallel(fresh_seeds(8), function(seed) {
    set.seed(seed)
    p$start <- in_box(p, runif(n))
    c(p$fn(p$start), vapply(searches, function(search) p$fn(search(p, max(10 * n, 30))), 0))
  })
  c(settings = n, setNames(signif(rowMeans(errors), 4), c("start", names(searches))))
}
models <- t(sapply(model_problems(), model_row))

in_rounds <- function(share) {
  function(p, budget) searches$zosub(p, 4 * floor(share * budget), samples = 4)
}
rounds <- list(serial = searches$zosub, "30%" = in_rounds(0.3), "40%" = in_rounds(0.4))
batches <- rbind(
  Tuning = drawn_row(tuning, fresh_seeds(200), 10, rounds),
  Kinks = drawn_row(kinked, fresh_seeds(200), 10, rounds)
)

with_and_without <- list(searches$zosub, function(p, budget) {
  unbounded <- modifyList(p, list(upper = Inf, observe = function(x) p$observe(pmin(x, p$upper))))
  pmin(searches$zosub(unbounded, budget), p$upper)
})
range_row <- function(ratio) {
  cells <- lapply(list(near_start_problem, across_box_problem), function(draw) {
    drawn_row(function(seed) list(draw(ratio, seed)), fresh_seeds(100), 10, with_and_without)
  })
  answers <- rep(c("answer near the start:", "answer anywhere:"), each = 2)
  setNames(unlist(cells), paste(answers, c("both", "lower")))
}
ranges <- t(sapply(c("10" = 10, "100" = 100, "2,000" = 2000, "10,000" = 1e4), range_row))

time_row <- function(n) {
  times <- vapply(fresh_seeds(15), FUN.VALUE = numeric(2), function(seed) {
    set.seed(seed)
    root <- 10^seq(0, 1, length.out = n) * random_rotation(n)
    centre <- rnorm(n)
    fn <- function(x) sum(log(cosh(root %*% (x - centre) / 3)) + (x - centre)^2)
    fit <- zosub::zosub_optimize(numeric(n), fn)
    is_opening <- fit$history$stage == "surrogate"
    last <- fit$history[max(which(is_opening)), ]
    1000 * c(last$seconds / last$evaluations, max(fit$history$seconds))
  })
  setNames(signif(apply(times, 1, median), 2), c("ms a call", "ms for the whole run"))
}
times <- t(sapply(c("2" = 2, "5" = 5, "10" = 10, "16" = 16), time_row))

writeLines(con = "bench/results/costly.md", c(
  "# Costly functions", "", "Written by `Rscript bench/costly.R`, on seeds from 1,001.", "",
  section("Drawn problems", paste(
    "The mean log10 of the gap that is left, and its standard error; lower is better. BOBYQA is",
    "minqa's, in the unit box with a first radius of a quarter, or of 1 where there is no box."
  ), drawn, "problems"),
  section("Real models", paste(
    "The mean validation error after 10 calls a setting, and at least 30, from eight random",
    "starts. No model played a part in the tuning."
  ), models, "model"),
  section("Batches", paste(
    "Scores of a serial run of 10 n calls, and of `samples = 4` in a share of as many rounds. A",
    "round is four calls."
  ), batches, "problems"),
  section("Wide bounds", paste(
    "Scores at 10 n calls where the range is so many times the start's size, with both bounds and",
    "with only the lower one declared. A range of over 3,000 times is ignored."
  ), ranges, "ratio"),
  section("Own time", paste(
    "Medians for default runs on a cheap smooth closure, whose calls are included: the time for",
    "each call of the surrogate, and to convergence."
  ), times, "variables")
))
