# What the objective constructors share: each returns a function of the parameters that also
# carries a `spec`, from which a run opens the faster oracle.

new_objective <- function(spec) {
  force(spec)
  structure(
    function(par, ...) {
      given <- list(par = par, dots = list(...))
      if (...length() > 0) given <- as_written(given, argument_names(sys.call(), parent.frame()))
      objective_value(bind_dots(spec, given$dots), given$par)
    },
    class = c(paste0("zosub_", spec$kind), "zosub_objective", "function")
  )
}

# R gives `p = 1` to `par`, and the point that came first to `...`. This changes them back.
as_written <- function(given, names) {
  clash <- abbreviations(names, "par")
  first <- match("", names(given$dots) %||% "")
  if (length(clash) == 0 || is.na(first)) {
    return(given)
  }
  dots <- c(given$dots[-first], stats::setNames(list(given$par), clash))
  list(par = given$dots[[first]], dots = dots)
}

objective_value <- function(objective, par) {
  if (!is.numeric(par) || length(par) == 0) refuse("par", "one or more numbers", par)
  check_par_fits(par, objective$spec)
  setup <- list(n = length(par), attributes = par_attributes(par))
  oracle_values(oracle_spec(objective, setup), setup, as.double(par), 1)
}

parameter_count <- function(spec) spec$outputs * (spec$design$features + as.double(spec$bias))

check_par_fits <- function(par, spec) {
  if (is.null(spec$design)) {
    return(invisible())
  }
  if (length(par) != parameter_count(spec)) {
    abort(
      "`par` must have ", with_commas(parameter_count(spec)), " elements for this objective, not ",
      with_commas(length(par)), ". zosub_start() gives the right shape."
    )
  }
  if (spec$outputs > 1 && is.matrix(par) && ncol(par) > 1 && nrow(par) != spec$outputs) {
    abort("`par` must have a row for each of the ", spec$outputs, " classes, not ", nrow(par), ".")
  }
}

#' Starting values for a model objective
#'
#' @param objective A function made by [zosub_softmax()], [zosub_robust_logistic()] or
#'   [zosub_linear()].
#' @returns Zeros in the shape of the objective's parameters, named after the columns of its data
#'   if they have names.
#' @examples
#' zosub_start(zosub_softmax(iris[1:4], iris$Species))
#' @export
zosub_start <- function(objective) {
  spec <- objective_spec(objective)
  if (is.null(spec$design)) {
    refuse(
      "objective", "made by zosub_softmax(), zosub_robust_logistic() or zosub_linear()", objective
    )
  }
  names <- spec$design$names
  if (spec$bias && !is.null(names)) names <- c(names, "(bias)")
  zeros <- numeric(parameter_count(spec))
  if (spec$kind != "softmax") {
    return(stats::setNames(zeros, names))
  }
  matrix(zeros, spec$outputs, dimnames = list(as.character(spec$classes), names))
}

#' @export
print.zosub_objective <- function(x, ...) {
  spec <- objective_spec(x)
  size <- if (!is.null(spec$design)) {
    paste0(
      ": ", with_commas(parameter_count(spec)), " parameters, ", with_commas(spec$design$rows),
      if (is.null(spec$design$dense)) " sparse" else " dense", " rows"
    )
  }
  cat("<zosub objective, ", chartr("_", " ", spec$kind), size, ">\n", sep = "")
  invisible(x)
}
