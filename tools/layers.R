# Checks that includes in src/ point only down the layers, and that src/Makevars lists every file.

beneath <- list(
  kernels = NULL, reader = NULL, core = "kernels", objectives = "core", constraints = "core",
  driver = "constraints", numerics = "driver", stages = "numerics", methods = "stages",
  boundary = c("methods", "objectives", "reader"), . = "boundary"
)
reach_of <- function(layer) c(layer, unlist(lapply(beneath[[layer]], reach_of)))

files <- list.files("src", "[.][ch]$", recursive = TRUE)
faults <- character()
for (file in files) {
  lines <- readLines(file.path("src", file))
  included <- sub('#include "(.*)"', "\\1", grep('^#include "', lines, value = TRUE))
  upward <- included[!dirname(included) %in% reach_of(dirname(file))]
  if (!dirname(file) %in% c("boundary", ".") && any(grepl("<Rinternals.h>", lines))) {
    upward <- c(upward, "Rinternals.h")
  }
  faults <- c(faults, paste(file, "includes", upward, recycle0 = TRUE))
}
listed <- scan("src/Makevars", "", quiet = TRUE)
unlisted <- setdiff(sub("[.]c$", ".o", files), listed)
faults <- c(faults, paste("src/Makevars lacks", unlisted, recycle0 = TRUE))
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
