between <- zosub_constraint

subject_to <- function(constraints, par, fn, ..., control = list(), mode = every_mode$auto) {
  run_as(mode, par, fn, ..., control = c(control, list(constraints = constraints)))
}

to_twos <- function(x) sum((x - 2)^2)
unit_ball <- between(function(x) sum(x^2), upper = 1)
