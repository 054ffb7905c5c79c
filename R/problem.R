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

check_bound <- function(bound, name, n, unbounded) {
  bound <- bound %||% unbounded
  if (!is.numeric(bound) && !identical(bound, NA)) refuse(name, "numeric", bound)
  check_length(bound, name, n)
  check_elements(bound, !is.na(bound) & bound != -unbounded, name, paste("be finite or", unbounded))
  as.double(bound)
}

# An empty list when there are no bounds.
check_box <- function(lower, upper, n) {
  lower <- check_bound(lower, "lower", n, -Inf)
  upper <- check_bound(upper, "upper", n, Inf)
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
  if (is.null(box$lower)) values else pmin(pmax(values, box$lower), box$upper)
}

start_in_box <- function(par, box) {
  start <- into_box(as.double(par), box)
  if (!is.null(box$lower) && any(start != par)) {
    warn("`par` is outside the bounds, and was moved to the nearest point within them.")
  }
  start
}

# Each variable's parscale, 0 if it is fixed; NULL when all are 1.
variable_units <- function(parscale, box, n) {
  fixed <- box$lower == box$upper
  if (is.null(parscale) && !any(fixed)) {
    return(NULL)
  }
  check_length(parscale %||% 1, "parscale", n)
  replace(rep_len(parscale %||% 1, n), fixed, 0)
}

new_domain <- function(par, lower, upper, parscale) {
  check_par(par)
  n <- length(par)
  box <- check_box(lower, upper, n)
  c(box, list(n = n, attributes = par_attributes(par), unit = variable_units(parscale, box, n)))
}
