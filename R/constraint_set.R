# The constraints as one set of rows, in the form that src/boundary/constraint_set.c reads: first
# those of the matrices, then the values of the functions. `owner` and `element` say where each row
# came from.

are_of_kind <- function(constraints, test) {
  which(vapply(constraints, function(constraint) !is.null(constraint) && test(constraint$g), NA))
}

nonlinear_ones <- function(constraints) are_of_kind(constraints, is.function)

# The entries of a matrix, in any order.
entries_of <- function(g) {
  if (isS4(g)) {
    return(list(row = g@i + 1L, column = rep.int(seq_len(ncol(g)), diff(g@p)), value = g@x))
  }
  at <- which(g != 0) - 1
  list(row = at %% nrow(g) + 1, column = at %/% nrow(g) + 1, value = g[at + 1])
}

# The projection squares the rows' condition, so equalities that are all but dependent get their
# weak directions as further rows. Returns those rows and their levels, or NULL.
weak_equalities <- function(g, range) {
  equal <- which(range$lower == range$upper)
  if (length(equal) < 2 || length(equal)^2 * as.double(ncol(g)) > 1e8) {
    return(NULL)
  }
  rows <- as.matrix(g[equal, , drop = FALSE])
  sizes <- pmax(apply(abs(rows), 1, max), .Machine$double.xmin)
  parts <- svd(rows / sizes)
  weak <- which(parts$d < 1e-5 * parts$d[1] & parts$d > 1e-13 * parts$d[1])
  levels <- drop(crossprod(parts$u, range$lower[equal] / sizes))[weak]
  if (length(weak) > 0 && all_finite(levels)) {
    list(rows = t(parts$v[, weak, drop = FALSE]) * parts$d[weak], levels = levels)
  }
}

linear_part <- function(constraints, k, n) {
  g <- constraints[[k]]$g
  label <- constraint_label(constraints, k)
  # A constraint that was saved may come to a process that has yet to load Matrix.
  if (isS4(g)) loadNamespace("Matrix")
  if (ncol(g) != n) {
    abort(
      "The matrix of ", label, " must have ", with_commas(n), " columns, one for each element of ",
      "`par`, not ", with_commas(ncol(g)), "."
    )
  }
  range <- range_of(constraints[[k]], nrow(g), label)
  element <- seq_len(nrow(g))
  weak <- weak_equalities(g, range)
  if (!is.null(weak)) {
    g <- check_data(rbind(g, weak$rows), "g")
    range <- lapply(range, c, weak$levels)
    length(element) <- nrow(g)
  }
  c(entries_of(g), range, list(owner = rep(k, nrow(g)), element = element))
}

gathered <- function(parts, field) as.double(unlist(lapply(parts, `[[`, field), use.names = FALSE))

row_fields <- c("lower", "upper", "owner", "element")

# Long rows go last, where they do not widen the envelope of the others.
linear_rows <- function(constraints, chosen, n) {
  parts <- lapply(chosen, linear_part, constraints = constraints, n = n)
  counts <- vapply(parts, function(part) length(part$owner), 0)
  row <- gathered(parts, "row") + rep(cumsum(counts) - counts, lengths(lapply(parts, `[[`, "row")))
  sizes <- tabulate(row, sum(counts))
  by_row <- order(sizes > max(8, sqrt(n)))
  by_entry <- order(order(by_row)[row])
  c(
    lapply(stats::setNames(nm = row_fields), function(field) gathered(parts, field)[by_row]),
    list(
      linear = sum(counts), start = as.integer(cumsum(c(0, sizes[by_row]))),
      column = as.integer(gathered(parts, "column")[by_entry] - 1),
      value = gathered(parts, "value")[by_entry]
    )
  )
}

# `count` is NULL at the first call.
checked_levels <- function(value, constraints, k, count = NULL) {
  if (isS4(value) && inherits(value, "Matrix")) value <- Matrix::as.matrix(value)
  is_numbers <- is.atomic(value) && length(value) > 0 && is_numeric_or_missing(value)
  if (is_numbers && length(value) == 1 && !is.finite(value)) value <- rep(value, count %||% 1)
  if (!is_numbers || length(value) != (count %||% length(value))) {
    abort(
      "`g` of ", constraint_label(constraints, k), " must return ",
      if (is.null(count)) "one or more numbers" else paste(count, "numbers, as it did at first"),
      ", but it returned ", describe(value), "."
    )
  }
  as.double(value)
}

nonlinear_part <- function(constraints, k, par) {
  label <- constraint_label(constraints, k)
  levels <- checked_levels(constraints[[k]]$g(par), constraints, k)
  if (!all_finite(levels)) abort("`g` of ", label, " must be finite at the start, but it is not.")
  origin <- list(owner = rep(k, length(levels)), element = seq_along(levels))
  c(range_of(constraints[[k]], length(levels), label), origin)
}

# A variable that starts at or next to zero is taken to be as large as a typical one.
expected_sizes <- function(start, domain) {
  unit <- rep_len(domain$unit %||% 1, domain$n)
  typical <- sqrt(mean((start / unit)[unit > 0]^2))
  unit[unit == 0] <- 1
  if (!is_positive(typical)) typical <- 1
  ifelse(abs(start) > 1e-8 * typical * unit, abs(start), typical * unit)
}

new_constraint_set <- function(constraints, start, domain) {
  set <- linear_rows(constraints, are_of_kind(constraints, Negate(is.function)), domain$n)
  parts <- lapply(nonlinear_ones(constraints), function(k) {
    nonlinear_part(constraints, k, shaped(start, domain))
  })
  for (field in row_fields) set[[field]] <- c(set[[field]], gathered(parts, field))
  set$nonlinear <- length(set$owner) - set$linear
  check_memory(3 * set$nonlinear * as.double(domain$n), "The gradients of `constraints`")
  c(set, list(sizes = expected_sizes(start, domain)))
}

# A function of x that gives the values of all the functions.
levels_hook <- function(constraints, setup, rejects_errors = FALSE) {
  ones <- nonlinear_ones(constraints)
  counts <- tabulate(setup$constraints$owner, length(constraints))
  level_of <- function(k, par) {
    g <- constraints[[k]]$g
    value <- if (rejects_errors) tryCatch(g(par), error = function(e) NaN) else g(par)
    is_plain <- is.double(value) && !is.object(value) && length(value) == counts[k]
    if (is_plain) value else checked_levels(value, constraints, k, counts[k])
  }
  function(x) {
    par <- shaped(x, setup)
    levels <- numeric()
    for (k in ones) levels <- c(levels, level_of(k, par), use.names = FALSE)
    levels
  }
}

linear_levels <- function(set, x) {
  levels <- numeric(set$linear)
  sizes <- diff(set$start)
  levels[sizes > 0] <- rowsum(set$value * x[set$column + 1], rep.int(seq_along(sizes), sizes))
  levels
}

# How far each row is out of its range.
excesses <- function(set, x, levels) {
  values <- c(linear_levels(set, x), levels(x))
  values - pmin(pmax(values, set$lower), set$upper)
}

row_label <- function(constraints, set, row) {
  owner <- set$owner[row]
  part <- if (sum(set$owner == owner) > 1 && !is.na(set$element[row])) {
    paste(if (row <= set$linear) "row" else "element", with_commas(set$element[row]), "of ")
  }
  paste0(part, constraint_label(constraints, owner))
}
