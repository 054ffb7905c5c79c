# Draws and summarises the curves of experiments.R.

method_colours <- c(
  "RGF" = "#000000", "d = 10" = "#D55E00", "d = 50" = "#0072B2", "d = 100" = "#009E73",
  "default" = "#CC79A7"
)
variant_dashes <- c(best = 1, default = 1, matched = 2, exact = 3)

each_curve <- function(curves) {
  key <- paste(curves$variant, curves$method)
  split(curves, factor(key, unique(key)))
}

# The tables name their data by file and size.
in_words <- function(data) {
  sub("^news20-bydate-train[^,]*", "the newsgroups", sub(", .*", "", data))
}

curve_label <- function(curve) {
  if (curve$variant == "default") {
    return("the default call")
  }
  note <- c(best = "", matched = ", matched", exact = ", exact")[[curve$variant]]
  paste0(curve$method, ", step ", curve$step, note)
}

draw_curves <- function(curves, against, main, log = "") {
  old <- par(mar = c(4, 4, 3, 12))
  on.exit(par(old))
  plot(curves[[against]], curves$value, type = "n", xlab = against, ylab = "value", log = log)
  title(main, cex.main = 0.9)
  pieces <- each_curve(curves)
  starts <- lapply(pieces, utils::head, 1)
  colours <- method_colours[vapply(starts, `[[`, "", "method")]
  dashes <- variant_dashes[vapply(starts, `[[`, "", "variant")]
  draw <- function(curve, ...) lines(curve[[against]], curve$value, lwd = 1.5, ...)
  Map(draw, pieces, lty = dashes, col = colours)
  legend(
    grconvertX(1, "npc"), grconvertY(1, "npc"), vapply(starts, curve_label, ""),
    col = colours, lty = dashes, lwd = 1.5, bty = "n", cex = 0.7, xpd = TRUE
  )
}

final_rows <- function(curves) do.call(rbind, lapply(each_curve(curves), utils::tail, 1))

seconds_to_reach <- function(curve, level) {
  at <- which(curve$value <= level)[1]
  stats::approx(curve$value[at - 1:0], curve$seconds[at - 1:0], level)$y
}

# RGF's time over each other curve's, to the lowest value that both reach and for an evaluation.
# Above 1, RGF is slower. Each is set beside RGF with the same inner solver.
time_ratios <- function(curves) {
  pieces <- each_curve(curves)
  rows <- lapply(Filter(function(curve) curve$method[1] != "RGF", pieces), function(curve) {
    rgf <- pieces[[if (curve$variant[1] %in% c("exact", "default")) "exact RGF" else "best RGF"]]
    level <- max(min(rgf$value), min(curve$value))
    pace <- function(curve) max(curve$seconds) / max(curve$evaluations)
    data.frame(
      curve = curve_label(curve[1, ]), value = signif(level, 3),
      to_that_value = seconds_to_reach(rgf, level) / seconds_to_reach(curve, level),
      per_evaluation = pace(rgf) / pace(curve)
    )
  })
  do.call(rbind, unname(rows))
}
