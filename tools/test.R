# Installs the source tree in a temporary library and runs the tests, or those whose file names
# match the first argument. Run from the top of the source tree.
source("tools/library.R")
install_missing(c("Matrix", "testthat"))
dir.create(library <- tempfile("library"))
install_tree(library)

# A few slow tests are skipped on CRAN, and others draw fewer cases there.
if (!nzchar(Sys.getenv("NOT_CRAN"))) Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  package = "zosub", load_package = "installed", filter = if (length(filter) > 0) filter[1],
  reporter = "summary", stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed
cat(
  sum(!failed & !skipped), " passed, ", sum(failed), " failed, ", sum(skipped), " skipped\n",
  sep = ""
)
quit(status = as.integer(any(failed)))
