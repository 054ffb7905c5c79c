# Checks that includes in src/ point only down the layers, that a solver is known only to the policy
# and by one header, that src/Makevars lists every file, and that R/ uses only the fields that C
# documents for it.

folders_of <- function(parent) list.dirs(file.path("src", parent), FALSE, FALSE)
solvers <- file.path("solvers", folders_of("solvers"))
beneath <- c(
  list(
    host = NULL, reader = NULL, kernels = "host", numerics = "kernels", core = "kernels",
    objectives = "core", constraints = "core", search = c("constraints", "numerics"),
    probes = "search", policy = "probes", driver = "search", paper = "driver",
    "outer/certify" = c("policy", "driver"), outer = "outer/certify",
    "outer/multistart" = "outer", "outer/integer" = "outer",
    boundary = c("outer", "paper", "objectives", "reader"), . = "boundary"
  ),
  sapply(solvers, function(solver) "probes", simplify = FALSE)
)
reach_of <- function(layer) c(layer, unlist(lapply(beneath[[layer]], reach_of)))
# The headers by which one file calls on the modules above or beside it.
doors <- list(
  "policy/local.c" = c(
    "solvers/bundle/bundle_method.h", "solvers/cma_es/cma_es.h", "solvers/surrogate/surrogate.h",
    "solvers/gauss_newton/gauss_newton.h", "solvers/subspace/subspace_method.h",
    "solvers/stochastic_approximation/stochastic_approximation.h"
  ),
  "outer/auto.c" = c("outer/multistart/multistart.h", "outer/integer/integer.h")
)

files <- list.files("src", "[.][ch]$", recursive = TRUE)
faults <- character()
for (file in files) {
  lines <- readLines(file.path("src", file))
  included <- sub('#include "(.*)"', "\\1", grep('^#include "', lines, value = TRUE))
  upward <- included[!dirname(included) %in% reach_of(dirname(file))]
  upward <- setdiff(upward, doors[[file]])
  if (file %in% doors[["policy/local.c"]]) upward <- setdiff(included, "search/stage.h")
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
  modules <- "run|gate|search|batch|history|findings|noise"
  pattern <- paste0('fields[$]\\K[a-z_.]+|"\\K(', modules, ')[.][a-z_]+(?=")')
  used <- unlist(regmatches(code, gregexpr(pattern, code, perl = TRUE)))
  faults <- c(faults, paste(file, "uses the field", setdiff(used, documented), recycle0 = TRUE))
}
writeLines(faults)
quit(status = as.integer(length(faults) > 0))
