skip_unless_installed_copy <- function() {
  installed <- file.exists(file.path(getNamespaceInfo("zosub", "path"), "Meta"))
  testthat::skip_if_not(installed, "other processes need an installed copy")
}

# Runs code in a new R process that has this copy of the package attached.
in_child <- function(code, wait = TRUE) {
  skip_unless_installed_copy()
  script <- tempfile(fileext = ".R")
  attach <- bquote(library(zosub, lib.loc = .(dirname(getNamespaceInfo("zosub", "path")))))
  writeLines(c(deparse(attach), deparse(code)), script)
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script), wait = wait, stderr = FALSE)
}

wait_until <- function(ready, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (!isTRUE(ready()) && Sys.time() < deadline) Sys.sleep(0.02)
  testthat::expect_true(ready())
}

with_cluster <- function(cluster, use) {
  on.exit(for (k in seq_along(cluster)) try(parallel::stopCluster(cluster[k]), silent = TRUE))
  use(cluster)
}

socket_cluster <- function() {
  skip_unless_installed_copy()
  parallel::makePSOCKcluster(2)
}

compiled_symbol <- local({
  library <- NULL
  function() {
    if (is.null(library)) {
      source <- file.path(tempdir(), "distance.c")
      file.copy(system.file("examples", "distance.c", package = "zosub"), source)
      path <- file.path(tempdir(), paste0("distance", .Platform$dynlib.ext))
      arguments <- c("CMD", "SHLIB", "-o", shQuote(path), shQuote(source))
      status <- system2(file.path(R.home("bin"), "R"), arguments, stdout = FALSE)
      testthat::skip_if_not(status == 0, "no C compiler")
      library <<- dyn.load(path)
    }
    getNativeSymbolInfo("l1_distance", library)
  }
})
