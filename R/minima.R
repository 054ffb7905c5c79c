# Further starts, and the minima that a run with several searches has found.

check_starts <- function(value, name) {
  if (!is.numeric(value) || length(dim(value)) > 2 || length(value) == 0) {
    refuse(name, "a numeric matrix with a start in each column", value)
  }
  check_finite(value, name)
  value
}

# As plain columns within the box. A vector is one start, or with one variable several.
checked_starts <- function(starts, par, box, whole) {
  if (is.null(starts)) {
    return(NULL)
  }
  if (!is.matrix(starts)) starts <- if (length(par) == 1) t(unname(starts)) else as.matrix(starts)
  if (nrow(starts) != length(par)) {
    abort(
      "`starts` must have ", with_commas(length(par)), " rows, one for each element of `par`, not ",
      with_commas(nrow(starts)), if (ncol(starts) == length(par)) "; try t(starts)", "."
    )
  }
  at <- name_positions(rownames(starts), names(par), "`starts`")
  starts <- unname(starts[order(at %||% seq_along(par)), , drop = FALSE]) + 0
  starts[whole, ] <- pmin(pmax(starts[whole, ], -largest_whole), largest_whole)
  allowed <- apply(starts, 2, into_box, box)
  if (any(allowed != starts)) {
    warn(
      "`starts` has points outside the bounds", if (length(whole) > 0) " or with fractions",
      ", which were moved to the nearest that are allowed."
    )
  }
  as.vector(allowed)
}

has_episodes <- function(setup) setup$global || !is.null(setup$starts)

# The answer comes first. It stands for the minimum that it has refined, if there is one.
minima_of <- function(state) {
  fields <- state$fields
  setup <- state$setup
  if (!has_episodes(setup)) {
    return(NULL)
  }
  kept <- seq_len(fields$minima.count)
  values <- fields$minima.values[kept]
  times <- fields$minima.times[kept]
  points <- matrix(fields$minima.points, setup$n)[, kept, drop = FALSE]
  if (is.finite(fields$gate.best_value) && is.null(setup$unmet)) {
    own <- kept == fields$minima.of_best
    others <- setdiff(order(values), which(own))
    values <- c(fields$gate.best_value, values[others])
    times <- c(sum(times[own]), times[others])
    points <- cbind(fields$gate.best, points[, others, drop = FALSE])
  }
  minima <- list2DF(list(value = user_value(values, setup), times = times))
  minima$par <- point_rows(points, setup)
  minima
}
