# Attacks, policies and `prox`, on seeds that played no part in the tuning.
#
#   Rscript bench/applied.R
#
# Rewrites bench/results/applied.md.
source("bench/problems.R")
source("bench/solve.R")
source("bench/solvers.R")
source("bench/tables.R")

# One variable at a time, either way, kept if it gains (SimBA: Guo and others, 2019).
simba <- function(p) {
  x <- p$start
  best <- p$observe(x)
  stride <- 2 * p$radius / sqrt(length(x))
  repeat {
    for (i in sample.int(length(x))) {
      for (way in sample(c(-stride, stride))) {
        tried <- p$project(replace(x, i, x[i] + way))
        value <- if (any(tried != x)) p$observe(tried) else Inf
        if (value >= best) next
        x <- tried
        best <- value
        break
      }
    }
  }
}

# The better half of eight pairs, over the spread of their values (Mania and others, 2018).
augmented_random_search <- function(step, width) {
  function(p, budget) {
    x <- p$start
    for (k in seq_len(budget %/% 16)) {
      ways <- matrix(rnorm(8 * length(x)), ncol = 8)
      pairs <- apply(width * ways, 2, function(u) c(p$observe(x + u), p$observe(x - u)))
      kept <- order(pmin(pairs[1, ], pairs[2, ]))[1:4]
      move <- ways[, kept] %*% (pairs[1, kept] - pairs[2, kept]) / sd(pairs[, kept])
      if (all(is.finite(move))) x <- x - step / 4 * drop(move)
    }
    x
  }
}

# Up to the first that is within the limit and meets the goal; 10 n if none of 5 n does.
calls_to_goal <- function(attack, p) {
  n <- length(p$start)
  calls <- 0
  p$control$target <- NULL
  p$observe <- function(x) {
    value <- p$fn(x)
    is_met <- value <= p$goal && max(abs(p$project(x) - x)) < 1e-9
    if ((calls <<- calls + 1) > 5 * n || is_met) stop(errorCondition("over", class = "over"))
    value
  }
  is_over <- tryCatch(is.null(attack(p)), over = function(condition) TRUE)
  if (is_over && calls <= 5 * n) calls else 10 * n
}

attackers <- list(zosub = function(p) solve_problem(p, maxeval = 1e6), SimBA = simba)
attacked <- in_parallel(fresh_seeds(400), function(seed) {
  p <- attack_problem(seed)
  calls <- vapply(attackers, FUN.VALUE = 0, function(attack) {
    set.seed(1000 + seed)
    calls_to_goal(attack, p)
  })
  c(calls, n = length(p$start), is_shuffled = p$is_shuffled, is_box = is.null(p$control$prox))
})
attack_row <- function(kept) {
  calls <- attacked[names(attackers), kept]
  failures <- colSums(t(calls) > 5 * attacked["n", kept])
  typical <- sprintf("%.0f; %d fail", exp(rowMeans(log(calls))), failures)
  c(runs = sum(kept), setNames(typical, names(attackers)))
}
is_shuffled <- attacked["is_shuffled", ] == 1
is_box <- attacked["is_box", ] == 1
attacks <- t(sapply(FUN = attack_row, list(
  All = is_box | !is_box, "Smooth weights" = !is_shuffled, "Shuffled pixels" = is_shuffled,
  "In a box" = is_box, "In a ball, by `prox`" = !is_box
)))

by_zosub <- function(...) function(p, budget) solve_problem(p, maxeval = budget, ...)$par

# Random search gets the better of two settings on each problem.
learner_row <- function(problem_of, seeds, budget_of, steps, widths) {
  searches <- c(by_zosub(), by_zosub(seeds = "common"), Map(augmented_random_search, steps, widths))
  scores <- in_parallel(seeds, function(seed) {
    p <- problem_of(seed)
    vapply(searches, FUN.VALUE = 0, function(search) {
      set.seed(1000 + seed)
      max(gap_score(p, search(p, budget_of(p))), p$floor %||% -8)
    })
  })
  better <- pmin(scores[3, ], scores[4, ])
  scores <- rbind(independent = scores[1, ], common = scores[2, ], ARS = better)
  apply(scores, 1, function(x) {
    sprintf("%.2f (%.2f); %d", mean(x), sd(x) / sqrt(length(x)), sum(x > 0))
  })
}
episodic_row <- function(name) {
  problem_of <- function(seed) c(episodic_problems(seed)[[name]], floor = -2)
  budget_of <- function(p) if (length(p$start) > 10) 1000 else 300
  learner_row(problem_of, fresh_seeds(30), budget_of, c(0.05, 0.3), c(0.1, 0.5))
}
policies <- rbind(
  "Regulators, 16 to 225 gains" = learner_row(
    policy_problem, fresh_seeds(80), function(p) 60 * length(p$start), c(0.005, 0.01), 0.02
  ),
  t(sapply(FUN = episodic_row, c(
    "Cart-pole, 4 weights" = "cart_pole_4", "Cart-pole, 72 weights" = "cart_pole_72",
    "Pendulum, 3 weights" = "pendulum_3", "Pendulum, 40 weights" = "pendulum_40"
  )))
)

ball_row <- function(n) {
  shares <- in_parallel(fresh_seeds(4), function(seed) {
    vapply(c(auto = "auto", subspace = "subspace"), FUN.VALUE = 0, function(method) {
      set.seed(seed)
      slopes <- rnorm(n)
      p <- problem(function(x) sum(slopes * x), numeric(n), -sqrt(sum(slopes^2)))
      solve_problem(p, method = method, prox = onto_unit_ball, maxeval = 5000)$value / p$minimum
    })
  })
  setNames(sprintf("%.1f%%", 100 * rowMeans(shares)), rownames(shares))
}
sizes <- c(100, 784, 1000, 1001, 2000, 1e4, 1e5)
balls <- t(sapply(setNames(sizes, format(sizes, big.mark = ",", scientific = FALSE)), ball_row))

proximal_row <- function(n) {
  scores <- in_parallel(fresh_seeds(if (n < 200) 10 else 2), function(seed) {
    vapply(proximal_problems(n, seed), function(p) gap_score(p, by_zosub()(p, 20 * n)), 0)
  })
  means <- matrix(sprintf("%.1f", rowMeans(scores)), ncol = 2)
  setNames(paste(means[, 1], means[, 2], sep = "; "), sub(".*[.]", "", rownames(scores))[1:5])
}
sizes <- c(6, 30, 150, 1000, 1001)
proximal <- t(sapply(setNames(sizes, format(sizes, big.mark = ",")), proximal_row))

writeLines(con = "bench/results/applied.md", c(
  "# Attacks, policies and `prox`", "",
  "Written by `Rscript bench/applied.R`, on seeds from 1,001.", "",
  section("Attacks", paste(
    "The geometric mean of the calls that push a random network's output down to a goal, on images",
    "of 256 to 2,025 pixels. A run fails after 5 n calls, and then counts as 10 n."
  ), attacks, "problems"),
  section("Policies", paste(
    "The mean log10 of the gap that is left, its standard error, and the runs that end above their",
    "start. There are 80 regulators, with 60 n calls. The other tasks have 30 draws, 300 calls or",
    "1,000 for a network, and a floor of -2. Augmented random search (ARS) draws independently,",
    "and is given the better of two steps on each problem."
  ), policies, "task"),
  section("A linear function on a ball", paste(
    "The share of the possible gain in 5,000 calls, by `prox`. The slopes have no order."
  ), balls, "variables"),
  section("Sets and penalties", paste(
    "Scores at 20 n calls on a smooth loss, and on a kinked one. The first two columns are one",
    "problem, given by `lower` and `upper` and by `prox`."
  ), proximal, "variables")
))
