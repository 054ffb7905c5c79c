#' Plot the progress of an optimisation
#'
#' `plot()` draws the value against the work done, and `lines()` adds another run to that plot.
#'
#' @param x A result of [zosub_optimize()].
#' @param against A string: the column of `history` for the horizontal axis. `lines()` defaults to
#'   that of the last `plot()`. For a run with a [`record`][zosub_control], `plot()` also takes
#'   `"par"`, and draws the value of every call against each variable in a panel of its own.
#' @param which Names or positions of the variables for those panels; by default the first 12.
#' @param show A string: `"best"` for the best value so far, or `"iterate"` for the value at the
#'   iterate, which can rise.
#' @param baseline A number to subtract from the values, such as a known minimum. With
#'   `log = "y"`, that shows how fast the gap closes.
#' @param xlab,ylab,type Strings, as for [plot.default()].
#' @param ... Further arguments to [plot.default()] or [lines()].
#' @param stages `TRUE` to colour the curve by the [stage][zosub-stages] that took the evaluations.
#' @returns `x`, invisibly.
#' @examples
#' f <- function(x) sum(abs(cumsum(x) - 1))
#' control <- list(maxeval = 2000)
#' plot(zosub_optimize(numeric(20), f, control = control), log = "y", stages = TRUE)
#' lines(zosub_optimize(numeric(20), f, method = "subspace", control = control), col = "red")
#' @export
plot.zosub <- function(x, against = c("evaluations", "iteration", "seconds", "par"),
                       show = c("best", "iterate"), baseline = 0,
                       xlab = NULL, ylab = NULL, type = "l", ..., stages = FALSE,
                       which = NULL) {
  check_flag(stages, "stages")
  against <- check_choice(against, "against", c("evaluations", "iteration", "seconds", "par"))
  if (against == "par") {
    return(plot_record(x, which, baseline, xlab, ylab, ...))
  }
  curve <- progress_curve(x, against, show, baseline)
  session$plot_axis <- curve$xlab
  graphics::plot(
    curve$x, curve$y,
    xlab = xlab %||% curve$xlab, ylab = ylab %||% curve$ylab,
    type = if (length(curve$x) == 1) "p" else type, ...
  )
  if (stages) mark_stages(curve, x$history$stage)
  invisible(x)
}

#' @rdname plot.zosub
#' @importFrom graphics lines
#' @export
lines.zosub <- function(x, against = NULL, show = c("best", "iterate"), baseline = 0, ...) {
  curve <- progress_curve(x, against %||% session$plot_axis %||% "evaluations", show, baseline)
  graphics::lines(curve$x, curve$y, ...)
  invisible(x)
}

progress_curve <- function(fit, against, show, baseline) {
  against <- check_choice(against, "against", c("evaluations", "iteration", "seconds"))
  best <- check_choice(show, "show", c("best", "iterate")) == "best"
  if (!is_number(baseline)) refuse("baseline", "a number", baseline)
  if (is.na(fit$value)) abort("`x` has nothing to plot: the run has no values yet.")
  list(
    x = fit$history[[against]],
    y = (if (best) fit$history$value else fit$iterate_values) - baseline,
    xlab = against,
    ylab = paste0(
      if (best) "best value" else "value at the iterate", if (baseline != 0) " less baseline"
    )
  )
}

# Each stage keeps its colour from one plot to the next.
mark_stages <- function(curve, stage) {
  known <- unique(stats::na.omit(stage_names()))
  shown <- intersect(known, stage[-1])
  if (length(shown) == 0) {
    return(invisible())
  }
  colours <- stats::setNames(
    grDevices::palette.colors(length(known) + 2, "Polychrome 36")[-(1:2)], known
  )
  last <- length(stage)
  graphics::segments(
    curve$x[-last], curve$y[-last], curve$x[-1], curve$y[-1], col = colours[stage[-1]], lwd = 3
  )
  graphics::legend("topright", legend = shown, col = colours[shown], lwd = 3, bty = "n")
}

plot_record <- function(fit, which, baseline, xlab, ylab, ...) {
  record <- fit[["record"]]
  if (is.null(record)) abort("`x` has no record to plot; run it with `record = TRUE` in `control`.")
  if (!is_number(baseline)) refuse("baseline", "a number", baseline)
  if (!any(is.finite(record$value))) abort("`x` has nothing to plot: the run has no values yet.")
  labels <- parameter_labels(fit$par)
  which <- which %||% utils::head(seq_along(labels), 12)
  at <- positions_among(labels, which)
  if (anyNA(at) || length(at) == 0) refuse("which", "names or positions of `par`", which)
  if (length(at) > 1) {
    before <- graphics::par(mfrow = grDevices::n2mfrow(length(at)), mar = c(4, 4, 1, 1))
    on.exit(graphics::par(before))
  }
  for (i in at) {
    graphics::plot(
      record$par[, i], record$value - baseline,
      xlab = xlab %||% labels[i], ylab = ylab %||% "value", ...
    )
    graphics::abline(v = fit$par[i], lty = 2)
  }
  invisible(fit)
}
