# The constraints' multipliers: see src/search/multipliers.h.

# Whether the run's estimate was made at the answer, and is good.
is_balanced <- function(fields, has_converged) {
  if (!isTRUE(is.finite(fields$multipliers.value))) {
    return(FALSE)
  }
  best <- fields$gate.best
  gap <- fields$multipliers.value - fields$gate.best_value + fields$multipliers.gap
  least <- if (has_converged) 1e-6 * abs(fields$gate.start_value - fields$gate.best_value) else 0
  is_near <- max(abs(fields$multipliers.point - best)) <= 0.05 * max(abs(best)) || gap <= least
  # A descent that begins at the answer has few steps in which to close the gap.
  allowance <- fields$multipliers.allowance * if (has_converged) 5 else 1
  is_near && fields$noise.scatter == 0 &&
    gap <= max(allowance, least, 1e-8 * abs(fields$gate.best_value))
}

# A vector for each constraint, from one with an element for each row of the set.
by_constraint <- function(rows, state) {
  set <- state$setup$constraints
  constraints <- state$control$constraints
  vectors <- lapply(seq_along(constraints), function(k) {
    own <- which(set$owner == k & !is.na(set$element))
    g <- constraints[[k]]$g
    names <- if (is.function(g)) set$value_names[[k]] else rownames(g)
    if (!is.null(g)) stats::setNames(rows[own][order(set$element[own])], names)
  })
  stats::setNames(vectors, names(constraints))
}

multipliers_of <- function(state, has_converged) {
  set <- state$setup$constraints
  if (is.null(set)) {
    return(NULL)
  }
  rows <- rep(NA_real_, length(set$owner))
  if (is_balanced(state$fields, has_converged)) {
    rows <- 0 - value_sign(state$setup) * state$fields$multipliers.values
    # Equalities that are all but dependent share theirs with the rows that were added for them.
    if (anyNA(set$element)) rows[set$lower == set$upper] <- NA
  }
  by_constraint(rows, state)
}

# A data frame of the constraints that bind; NULL if that is not known.
binding_constraints <- function(fit) {
  state <- fit$state
  multipliers <- unlist(fit[["multipliers"]], use.names = FALSE)
  if (all(is.na(multipliers))) {
    return(NULL)
  }
  set <- state$setup$constraints
  rows <- unlist(by_constraint(seq_along(set$owner), state))
  labels <- unlist(lapply(fit$multipliers, function(one) names(one) %||% character(length(one))))
  binds <- state$fields$multipliers.binds[rows] == 1
  label_of <- function(row) row_label(state$control$constraints, set, row)
  described <- vapply(rows[binds], label_of, "")
  named <- nzchar(labels[binds])
  described[named] <- paste0(described[named], " (", labels[binds][named], ")")
  data.frame(constraint = unname(described), multiplier = multipliers[binds])
}
