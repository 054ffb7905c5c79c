# Draws and summarises the curves of experiments.R.

method_colours <- c(
  "RGF" = "#000000", "d = 10" = "#D55E00", "d = 50" = "#0072B2", "d = 100" = "#009E73"
)

each_curve <- function(curves) {
  key <- paste(curves$variant, curves$method)
  split(curves, factor(key, unique(key)))
}

# Curves of the first variant are solid, and any others dashed.
draw_curves <- function(curves, against, main, log = "", corner = "topright") {
  plot(curves[[against]], curves$value, type = "n", xlab = against, ylab = "value", log = log)
  title(main, cex.main = 0.85)
  starts <- curves[curves$iteration == 0, ]
  dashes <- ifelse(starts$variant == starts$variant[1], 1, 2)
  colours <- method_colours[starts$method]
  Map(
    function(curve, ...) lines(curve[[against]], curve$value, ...),
    each_curve(curves),
    lty = dashes, col = colours, lwd = 1.5
  )
  labels <- paste0(
    starts$method, ", step ", starts$step, ifelse(dashes == 2, paste0(", ", starts$variant), "")
  )
  legend(corner, labels, col = colours, lty = dashes, lwd = 1.5, bty = "n", cex = 0.7)
}

final_rows <- function(curves) do.call(rbind, lapply(each_curve(curves), utils::tail, 1))

seconds_to_reach <- function(curve, level) {
  at <- which(curve$value <= level)[1]
  stats::approx(curve$value[at - 1:0], curve$seconds[at - 1:0], level)$y
}

# RGF's time over each subspace's, to the lowest value that both reach; above 1 favours the
# subspace.
time_ratios <- function(curves) {
  pieces <- each_curve(curves)
  rows <- lapply(Filter(function(curve) curve$method[1] != "RGF", pieces), function(curve) {
    rgf <- pieces[[paste(curve$variant[1], "RGF")]]
    level <- max(min(rgf$value), min(curve$value))
    pace <- function(curve) max(curve$seconds) / max(curve$iteration)
    data.frame(
      solver = curve$variant[1], method = curve$method[1], value = signif(level, 3),
      to_that_value = seconds_to_reach(rgf, level) / seconds_to_reach(curve, level),
      per_iteration = pace(rgf) / pace(curve)
    )
  })
  do.call(rbind, unname(rows))
}
