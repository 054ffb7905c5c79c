# Bounds that are `ratio` times as wide as the start is large.

# The answer is near the start: a certified fit, or a kinked function from zeros.
near_start_problem <- function(ratio, seed) {
  if (seed %% 2 == 1) {
    p <- kinked_problem(seed, c(2, 3, 5, 8))
    reach <- pmax(ratio / 2, 1.1 * abs(p$answer))
  } else {
    fits <- jittered_starts(nist_problems(), seed)
    p <- fits[[seed %/% 2 %% length(fits) + 1]]
    reach <- ratio / 2 * abs(p$start)
  }
  modifyList(p, list(lower = -reach, upper = reach))
}

# The answer is anywhere, and the start is in a corner.
across_box_problem <- function(ratio, seed) {
  p <- tuning_problem(seed)
  stretched <- function(fn) function(x) fn(p$lower + (p$upper - p$lower) * x / ratio)
  start <- runif(length(p$start), 1, 1.3)
  problem(stretched(p$fn), start, 0, stretched(p$observe), 0, ratio, scale = 1)
}
