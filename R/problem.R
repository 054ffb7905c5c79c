# The start and the box, checked and in the plain form that C reads.

check_par <- function(par) {
  if (!is.numeric(par) || length(par) == 0) refuse("par", "one or more numbers", par)
  if (length(par) >= .Machine$integer.max) abort("`par` can have at most 2,147,483,646 elements.")
  check_finite(par, "par")
}

par_attributes <- function(par) {
  kept <- attributes(par)
  kept[intersect(c("dim", "dimnames", "names"), names(kept))]
}

shaped <- function(values, setup) {
  if (length(setup$attributes) > 0) attributes(values) <- setup$attributes
  values
}

check_length <- function(values, name, n) {
  if (length(values) != 1 && length(values) != n) {
    abort("`", name, "` must have length 1 or ", n, ", as `par` has, not ", length(values), ".")
  }
}

# Where the `given` names stand among those `wanted`; NULL if the elements go by position. `subject`
# and `whose` say in a warning what has each set of names.
name_positions <- function(given, wanted, subject, whose = "`par`") {
  known <- given %in% setdiff(wanted, c("", NA))
  if (!any(known) || identical(given, wanted)) {
    return(NULL)
  }
  odd <- given[!known | given %in% c(given[duplicated(given)], wanted[duplicated(wanted)])]
  if (length(odd) == 0) {
    return(match(given, wanted))
  }
  warn(
    subject, " has some names of ", whose, ", but is taken by position, since ", quoted(odd[1]),
    " does not match one element to one of those."
  )
  NULL
}

# The values in the order of the names `wanted`, with `default` for those that they leave out; NULL
# if they go by position.
by_name <- function(values, wanted, default, ...) {
  at <- name_positions(names(values), wanted, ...)
  if (!is.null(at)) replace(rep(default, length(wanted)), at, values)
}

by_variable <- function(values, name, par, default) {
  by_name(values, names(par), default, paste0("`", name, "`"))
}

# One value for all variables, or one for each; those that names leave out get `default`.
for_variables <- function(values, name, par, default) {
  values <- by_variable(values, name, par, default) %||% values
  check_length(values, name, length(par))
  as.double(values)
}

check_bound <- function(bound, name, par, unbounded) {
  bound <- bound %||% unbounded
  if (!is.numeric(bound) && !identical(bound, NA)) refuse(name, "numeric", bound)
  check_elements(bound, !is.na(bound) & bound != -unbounded, name, paste("be finite or", unbounded))
  for_variables(bound, name, par, unbounded)
}

# An empty list when there are no bounds.
check_box <- function(lower, upper, par) {
  n <- length(par)
  lower <- check_bound(lower, "lower", par, -Inf)
  upper <- check_bound(upper, "upper", par, Inf)
  if (all(lower == -Inf) && all(upper == Inf)) {
    return(list())
  }
  box <- list(lower = rep_len(lower, n), upper = rep_len(upper, n))
  at <- which(box$lower > box$upper)[1]
  if (!is.na(at)) {
    abort(
      "`lower` must not exceed `upper`, but element ", at, " has ", describe(box$lower[at]),
      " above ", describe(box$upper[at]), "."
    )
  }
  box
}

into_box <- function(values, box) {
  if (is.null(box$lower)) {
    return(values)
  }
  with_whole_numbers(pmin(pmax(values, box$lower), box$upper), box)
}

start_in_box <- function(par, box) {
  start <- into_box(as.double(par), box)
  if (!is.null(box$lower) && any(start != par)) {
    warn("`par` is outside the bounds, and was moved to the nearest point within them.")
  }
  start
}

# Each variable's parscale, 0 if it is fixed or a whole number; NULL when all are 1.
variable_units <- function(parscale, box, par) {
  fixed <- replace(box$lower == box$upper, box$whole, TRUE)
  if (is.null(parscale) && !any(fixed)) {
    return(NULL)
  }
  replace(rep_len(for_variables(parscale %||% 1, "parscale", par, 1), length(par)), fixed, 0)
}

# `whole` are the positions of the whole numbers.
new_domain <- function(par, lower, upper, parscale, whole = NULL) {
  box <- check_box(lower, upper, par)
  if (length(whole) > 0) box <- whole_box(box, whole, par)
  unit <- variable_units(parscale, box, par)
  if (!is.null(box$whole)) {
    box$relaxed_unit <- rep_len(for_variables(parscale %||% 1, "parscale", par, 1), length(par))
  }
  c(box, list(n = length(par), attributes = par_attributes(par), unit = unit))
}
