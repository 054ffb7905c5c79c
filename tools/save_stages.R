# Saves a run in the middle of each stage of the installed release, as a fixture for later ones.
#
#   Rscript tools/save_stages.R FILE
library(zosub)
source("tests/testthat/helper-saved.R")

path <- commandArgs(trailingOnly = TRUE)[1]
if (file.exists(path)) stop("A fixture is never written again: ", path)

# The stage, and each small integer that says how far into it the run is.
position_of <- function(fit) {
  fields <- fit$state$fields
  marks <- "stage$|sequel$|after_survey$|phase$|searching$|pushing$|averaging$|whitened$|rescaling$"
  paste(unlist(fields[grep(marks, names(fields))]), collapse = " ")
}

saved_positions <- function(problem) {
  set.seed(1)
  fit <- zosub_optimize(
    problem$start, problem$observe,
    lower = problem$lower, control = c(problem$control, maxeval = 2)
  )
  saved <- list()
  stride <- ceiling(length(problem$start) / 100)
  while (fit$convergence == 1 && fit$counts[[1]] < 6000) {
    if (is.null(saved[[position_of(fit)]])) saved[[position_of(fit)]] <- fit
    fit <- zosub_resume(fit, problem$observe, control = list(maxeval = fit$counts[[1]] + stride))
  }
  unname(saved)
}

saveRDS(lapply(saved_problems, saved_positions), path, compress = "xz")
