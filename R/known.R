# Points that were evaluated before the run. The setup holds them as src/core/problem.h describes.

# So many of the lowest that meet the constraints may be the answer. The rest only shape the model.
most_feasible_known <- 20

check_known <- function(value, name) {
  if (!is.list(value) || !all(c("value", "par") %in% names(value))) {
    refuse(name, "a data frame or list with `value` and `par`, as a result's `record` is", value)
  }
  values <- value[["value"]]
  points <- value[["par"]]
  if (!is_numeric_or_missing(values)) refuse("known$value", "numeric", values)
  if (is.data.frame(points)) points <- numeric_frame_matrix(points, "known$par")
  if (!is.numeric(points) || length(dim(points)) > 2) {
    refuse("known$par", "a numeric matrix with a point in each row", points)
  }
  if (!is.matrix(points)) points <- if (length(values) == 1) t(points) else as.matrix(points)
  if (nrow(points) != length(values)) {
    abort(
      "`known$par` must have a row for each of the ", with_commas(length(values)),
      " numbers in `known$value`, not ", with_commas(nrow(points)),
      if (ncol(points) == length(values)) "; try t()", "."
    )
  }
  check_finite(points, "known$par")
  list(value = as.double(values), par = points)
}

# As plain columns, with the variables in the order of `par`.
known_columns <- function(points, setup) {
  if (ncol(points) != setup$n) {
    abort(
      "`known$par` must have ", with_commas(setup$n), " columns, one for each element of `par`, ",
      "not ", with_commas(ncol(points)), "."
    )
  }
  given <- colnames(points)
  wanted <- variable_names(setup)
  if (has_labels(given) && has_labels(wanted) && !identical(given, wanted)) {
    odd <- given[!is_among(given, wanted) | duplicated(given)]
    if (length(odd) > 0) {
      abort(
        "`known$par` must have a column for each name in `par`, but has ", quoted(odd[1]),
        if (is_among(odd[1], wanted)) " twice." else ", which is not one of them."
      )
    }
    points <- points[, match(wanted, given), drop = FALSE]
  }
  matrix(as.double(t(points)), setup$n)
}

# NaN unless the run would evaluate x as it is.
violation_if_feasible <- function(x, state) {
  values_at <- values_hook(state$control$constraints, state$setup, rejects_errors(state))
  found <- repaired(x, state$setup, values_at)
  is_kept <- found$is_feasible && identical(found$par, x)
  if (is_kept) violation_at(state$setup$constraints, x, values_at) else NaN
}

known_violations <- function(columns, values, state) {
  is_in_box <- apply(columns, 2, function(x) all(into_box(x, state$setup) == x))
  is_allowed <- is.finite(values) & is_in_box
  violations <- ifelse(is_allowed & is.null(state$setup$constraints), 0, NaN)
  for (j in if (!is.null(state$setup$constraints)) intersect(order(values), which(is_allowed))) {
    if (sum(!is.nan(violations)) == most_feasible_known) break
    violations[j] <- violation_if_feasible(columns[, j], state)
  }
  violations
}

# The order of their distance from column `from`, in the variables' ranges.
nearest_first <- function(columns, from) {
  ranges <- apply(columns, 1, function(x) max(x) / 2 - min(x) / 2)
  distances <- colSums(((columns / 2 - columns[, from] / 2) / replace(ranges, ranges == 0, 1))^2)
  order(replace(distances, from, -1))
}

# A start that is known, or that would have to be moved, gives way to the lowest known point.
needs_other_start <- function(state, columns) {
  start <- state$fields$start
  any(colSums(columns != start) == 0) ||
    (!is.null(state$setup$constraints) && is.nan(violation_if_feasible(start, state)))
}

# Searches from several starts keep to their own basins, so the lowest point is only one more start.
with_known <- function(state) {
  known <- state$control$known
  columns <- known_columns(known$par, state$setup)
  if (ncol(columns) == 0) {
    return(state)
  }
  values <- replace(known$value * value_sign(state$setup), !is.finite(known$value), Inf)
  violations <- known_violations(columns, values, state)
  lowest <- order(is.nan(violations), values)[1]
  can_answer <- !is.nan(violations[lowest])
  if (!is.null(state$setup$starts)) {
    state$setup$starts <- c(state$setup$starts, if (can_answer) columns[, lowest])
    return(state)
  }
  if (can_answer && needs_other_start(state, columns)) {
    state$fields[c("start", "gate.best_violation")] <- list(columns[, lowest], violations[lowest])
    state$fields$run.seeks_start <- state$search <- NULL
  }
  at <- nearest_first(columns, lowest)
  state$setup[known_fields] <- list(as.vector(columns[, at]), values[at], violations[at])
  state
}

known_fields <- c("known_points", "known_values", "known_violations")
