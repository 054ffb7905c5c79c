# Checks that includes in src/ point only down the layers, that strategies keep to their own rooms,
# that src/Makevars lists every file, and that R/ uses only the fields that C documents for it.

rooms <- setdiff(list.dirs("src/auto", full.names = FALSE), c("", "shared"))
beneath <- c(
  list(
    host = NULL, reader = NULL, kernels = "host", numerics = "kernels", core = "kernels",
    objectives = "core", constraints = "core", driver = "constraints",
    probes = c("driver", "numerics"), paper = "probes", "auto/shared" = "probes",
    auto = "auto/shared", boundary = c("auto", "paper", "objectives", "reader"), . = "boundary"
  ),
  sapply(file.path("auto", rooms), function(room) "auto/shared", simplify = FALSE)
)
reach_of <- function(layer) c(layer, unlist(lapply(beneath[[layer]], reach_of)))
doors <- file.path("auto", rooms, paste0(rooms, ".h"))

files <- list.files("src", "[.][ch]$", recursive = TRUE)
faults <- character()
for (file in files) {
  lines <- readLines(file.path("src", file))
  included <- sub('#include "(.*)"', "\\1", grep('^#include "', lines, value = TRUE))
  upward <- included[!dirname(included) %in% reach_of(dirname(file))]
  if (dirname(file) == "auto") upward <- setdiff(upward, doors)
  if (file %in% doors) upward <- setdiff(included, "auto/shared/strategy.h")
  if (!dirname(file) %in% c("boundary", ".") && any(grepl("<Rinternals.h>", lines))) {
    upward <- c(upward, "Rinternals.h")
  }
  faults <- c(faults, paste(file, "includes", upward, recycle0 = TRUE))
}
listed <- scan("src/Makevars", "", quiet = TRUE)
unlisted <- setdiff(sub("[.]c$", ".o", files), listed)
faults <- c(faults, paste("src/Makevars lacks", unlisted, recycle0 = TRUE))

documented <- sub("^ {5}([a-z_.]+).*", "\\1", readLines("src/driver/fields.h"))
for (file in setdiff(list.files("R", full.names = TRUE), "R/migrate.R")) {
  code <- readLines(file)
  pattern <- 'fields[$]\\K[a-z_.]+|"\\K(run|gate|batch|history|findings|noise)[.][a-z_]+(?=")'
  used <- unlist(regmatches(code, gregexpr(pattern, code, perl = TRUE)))
  faults <- c(faults, paste(file, "uses the field", setdiff(used, documented), recycle0 = TRUE))
}
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
