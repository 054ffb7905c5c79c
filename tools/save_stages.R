# Saves a run in the middle of each stage of the installed release, as a fixture for later ones.
#
#   Rscript tools/save_stages.R FILE
library(zosub)
source("tests/testthat/helper-saved.R")

path <- commandArgs(trailingOnly = TRUE)[1]
if (file.exists(path)) stop("A fixture is never written again: ", path)

# Each small integer that says how far into a stage the run is.
marks_of <- function(fit) {
  fields <- fit$state$fields
  marks <- "phase$|searching$|pushing$|averaging$|is_conjugate$|rescaling$|is_near$|current$"
  marks <- unlist(fields[grep(marks, names(fields))])
  paste(names(marks), marks)
}

# A position is a stage with the marks that have just changed. Each is saved once, in the first
# problem of its kind that comes to it.
seen <- character()
saved_positions <- function(problem) {
  set.seed(1)
  control <- c(problem$control, maxeval = 2)
  fit <- zosub_optimize(problem$start, problem$observe, lower = problem$lower, control = control)
  kind <- c(names(problem$control), class(problem$fn)[1], length(problem$start) > 1000)
  saved <- list()
  stride <- ceiling(length(problem$start) / 100)
  before <- NULL
  while (fit$convergence == 1 && fit$counts[[1]] < 3000) {
    position <- toString(c(kind, fit$state$fields$run.stage, setdiff(marks_of(fit), before)))
    if (!position %in% seen) saved <- c(saved, list(fit))
    seen <<- union(seen, position)
    before <- marks_of(fit)
    fit <- zosub_resume(fit, problem$observe, control = list(maxeval = fit$counts[[1]] + stride))
  }
  saved
}

saveRDS(Filter(length, lapply(saved_problems, saved_positions)), path, compress = "xz")
