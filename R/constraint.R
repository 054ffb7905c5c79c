#' A constraint on the parameters
#'
#' Asks for `lower <= g(par) <= upper`. Give one, or a list of them, as `control$constraints` of
#' [zosub_optimize()]. They can be linear or not, smooth or kinked, and equalities where `lower`
#' equals `upper`. There is no penalty to choose, and their units do not matter.
#'
#' @section What holds:
#' A start that is not feasible is first moved to a point that is, by calls of `g` alone; and
#' farther inside, clear of the bounds and inequalities, if `fn` is not finite there. If none is
#' found, the run ends at the least infeasible point with code 6, and its message names the
#' constraint that is broken most. Otherwise `par` is the best feasible point, and only such points
#' count toward `target`. The result's `violation` is the most by which `par` breaks a constraint,
#' in that one's units.
#'
#' With whole numbers the start is sought by fixing them a few at a time, which suits the rows of
#' a transport or assignment problem. On hard ones, code 6 does not prove that there is none.
#'
#' If a limit ends the run before it has a start, the code is 1, `value` is `NA`, `par` need not be
#' feasible, and the message says so. [zosub_resume()] goes on with the search.
#'
#' Matrices hold to rounding. Functions usually do too, and always to a hundredth of
#' `control$tolerance`, as a share of their size plus the sum of `abs(par * gradient)`. Raise
#' `tolerance` if an equality cannot be computed so finely. A value of `g` that depends on fixed
#' variables alone may be off by a few roundings of those. A `g` that is found to be random at the
#' start is refused, and an error in `g` is passed on with the constraint's name.
#'
#' @section Multipliers:
#' The result's `multipliers` has a vector for each constraint, named as its values or rows are. An
#' element is the change in `value` for a unit rise in the limit that binds, and 0 where none does;
#' `summary()` lists those that bind. They come from the last steps, and are usually good to four
#' digits or more. Where constraints are redundant they are one choice among many, and whole numbers
#' count as fixed. They are `NA` until the run is close to a minimum, under noise, sometimes at a
#' kink inside `g`, and as a rule for a composite whose `loss` is written in R.
#'
#' @section What probes may break:
#' Neither `fn` nor `g` is ever called outside the bounds, so state as a bound whatever can be one.
#' Every other constraint, linear equalities included, is broken by the probes that take differences
#' or measure noise: by up to about a millionth of a variable, and by more under noise. All other
#' probes are repaired, that is moved onto the feasible set, before `fn` sees them. If repair fails
#' or would cost too much, `fn` gets the point as it is, which may be far outside, and its value is
#' set aside. That is rare with up to 400 variables, but can be common with more. Where `fn` or `g`
#' has no value, let it return `NA`.
#'
#' @section Cost:
#' `counts` and `maxeval` count calls of `fn` only. A function `g` is always called in this process,
#' even with a `cluster`. With up to 400 variables it is called a few times as often as `fn`. With
#' more, the first steps can each need several of its gradients, which comes to hundreds of its
#' calls for each of `fn`. So if you can project on the set, as on a ball, give that as
#' `control$prox`: it also needs fewer calls of `fn`. Beyond a first 500 calls for each variable,
#' probes get about eight for each of `fn`, and one whose repair would take more is set aside. The
#' iterate, the search for a start, and moves of whole numbers are not so rationed.
#'
#' Each gradient of `g` takes a call for each variable. A matrix is never differenced, so prefer
#' one. And rather than the largest of several values, return them all: each kink inside `g` that a
#' step meets costs another of its gradients, and many such kinks may leave the last digit out of
#' reach.
#'
#' With up to 400 variables, and ten million entries in the constraints' gradients, each step solves
#' a dense quadratic programme that allows for kinks. Beyond that the programme is sparse, and does
#' not. Under a few linear constraints or an ordering, each step then takes memory and time in
#' proportion to the variables. Limits on second differences are repaired some ten times more
#' slowly. Rows that overlap more than their neighbours take memory by the square of the number that
#' bind, up to about 14,000.
#'
#' Constraints work with [zosub_composite()], and with the methods `"auto"` and `"quasi-newton"`.
#' The paper's methods, `step`, `mu` and `prox` are refused.
#'
#' @param g A function of the parameters that returns a numeric vector. Or a matrix, dense or
#'   sparse, that stands for `g %*% par`; a vector is taken as its one row. If all its column names
#'   are those of `par`, they go by name and may leave variables out.
#' @param lower,upper Numeric vectors, of length 1 or one for each value of `g`. If all their names
#'   are those of the values, or of a matrix's rows, they go by name and may leave some out. A
#'   constraint with no finite limit gets a warning.
#' @param ... Further arguments to a function `g`. It does not get those of the objective.
#' @returns An object of class `zosub_constraint`.
#' @examples
#' # Median regression with coefficients that rise, and sum to one
#' x <- scale(stackloss[3:1])
#' y <- scale(stackloss$stack.loss)
#' constraints <- list(
#'   rising = zosub_constraint(diff(diag(3)), lower = 0),
#'   total = zosub_constraint(rep(1, 3), 1, 1)
#' )
#' zosub_optimize(numeric(3), function(b) sum(abs(y - x %*% b)),
#'   control = list(constraints = constraints)
#' )
#'
#' # The highest point of a disc, along a slope
#' disc <- zosub_constraint(function(p) sum(p^2), upper = 1)
#' zosub_optimize(c(0, 0), sum, control = list(constraints = disc, maximize = TRUE))$par
#' @export
zosub_constraint <- function(g, lower = -Inf, upper = Inf, ...) {
  if (is.function(g)) {
    own <- c(names(formals(g))[-1], "lower", "upper")
    given <- intersect(argument_names(sys.call(), parent.frame()), own)
    check_no_clash(given, c("lower", "upper"), "`g`")
  } else if (...length() > 0) {
    abort("`g` of the constraint is a matrix, which takes no arguments, but `...` has some.")
  }
  constraint <- new_constraint(
    if (is.function(g)) with_arguments(g, list(...)) else check_constraint_matrix(g),
    check_range_end(lower, "lower", -Inf), check_range_end(upper, "upper", Inf)
  )
  ends <- constraint[c("lower", "upper")]
  if (!is.function(g)) {
    constraint <- in_order_of(constraint, rownames(constraint$g), "the constraint")
    range_of(constraint, nrow(constraint$g), "the constraint")
  } else if (is.null(names(ends$lower)) && is.null(names(ends$upper))) {
    range_of(constraint, max(lengths(ends)), "the constraint")
  }
  if (all(is.infinite(unlist(ends)))) {
    warn(
      "The constraint has no finite `lower` or `upper`, so it has no effect. For g(par) <= 0, ",
      "give `upper = 0`; for g(par) >= 0, `lower = 0`."
    )
  }
  constraint
}

new_constraint <- function(g, lower, upper) {
  structure(list(g = g, lower = lower, upper = upper), class = "zosub_constraint")
}

with_arguments <- function(g, dots) {
  if (length(dots) == 0) {
    return(g)
  }
  eval(quote(function(par) g(par, ...)), call_frame(dots, list(g = g)))
}

check_constraint_matrix <- function(g) {
  if (isS4(g) && inherits(g, "sparseVector")) g <- Matrix::t(methods::as(g, "CsparseMatrix"))
  if ((is.numeric(g) || is.logical(g)) && length(dim(g)) < 2) {
    g <- matrix(g, 1, dimnames = if (!is.null(names(g))) list(NULL, names(g)))
  }
  if (!is.matrix(g) && !is.data.frame(g) && !isS4(g)) refuse("g", "a function or a matrix", g)
  if (!isS4(g) && anyNA(g)) {
    at <- which(is.na(g), arr.ind = TRUE)[1, ]
    abort(
      "`g` of the constraint must be finite, but it has NA in row ", at[1], ", column ", at[2], "."
    )
  }
  withCallingHandlers(check_data(g, "g"), error = function(e) {
    abort(sub("^`g`", "`g` of the constraint", conditionMessage(e)))
  })
}

check_range_end <- function(end, name, unbounded) {
  end <- as_plain(end) %||% unbounded
  if (!is_numeric_or_missing(end)) {
    abort("`", name, "` of the constraint must be numeric, not ", describe(end), ".")
  }
  at <- which(is.na(end) | end == -unbounded)[1]
  if (!is.na(at)) {
    abort(
      "`", name, "` of the constraint must be finite or ", unbounded, ", but element ", at, " is ",
      describe(end[[at]]), "."
    )
  }
  stats::setNames(as.double(end), element_names(end))
}

# Puts limits that go by name in the order of the `names` of the values of `g`. Here and below,
# `label` names the constraint in messages.
in_order_of <- function(constraint, names, label) {
  unbounded <- c(lower = -Inf, upper = Inf)
  for (end in names(unbounded)) {
    constraint[[end]] <- aligned(
      constraint[[end]], list(names = names), length(names), unbounded[[end]],
      paste0("`", end, "` of ", label), "`g`",
      may_relabel = TRUE
    )
  }
  constraint
}

# `lower` and `upper` for each of so many values.
range_of <- function(constraint, count, label) {
  ends <- constraint[c("lower", "upper")]
  for (name in names(ends)[!lengths(ends) %in% c(1, count)]) {
    abort(
      "`", name, "` of ", label, " must have length 1", if (count != 1) paste(" or", count),
      ", one for each value of `g`, not ", length(ends[[name]]), "."
    )
  }
  ends <- lapply(ends, rep_len, count)
  at <- which(ends$lower > ends$upper)[1]
  if (!is.na(at)) {
    abort(
      "`lower` of ", label, " must not exceed `upper`, but element ", at, " has ",
      describe(ends$lower[at]), " above ", describe(ends$upper[at]), "."
    )
  }
  ends
}

#' @export
print.zosub_constraint <- function(x, ...) {
  shape <- if (is.function(x$g)) "a function" else paste("a", nrow(x$g), "by", ncol(x$g), "matrix")
  cat("<zosub constraint, ", shape, ">\n", sep = "")
  invisible(x)
}

# As `control` keeps them: a list, or NULL if it is empty.
check_constraints <- function(value, name) {
  if (inherits(value, "zosub_constraint")) value <- list(value)
  rule <- "made by zosub_constraint(), or a list of such"
  if (!is.list(value) || is.object(value)) refuse(name, rule, value)
  for (k in which(!vapply(value, inherits, NA, c("zosub_constraint", "NULL")))) {
    abort("`", name, "` must be ", rule, ", but element ", k, " is ", describe(value[[k]]), ".")
  }
  if (!all(vapply(value, is.null, NA))) value
}

# By its name in the list, or else its position.
constraint_label <- function(constraints, k) {
  name <- names(constraints)[k]
  paste("constraint", if (isTRUE(nzchar(name, keepNA = TRUE))) quoted(name) else k)
}
