# Reads archives that unpack to over 2 GiB, and checks the reader's peak memory. For Linux.
library(zosub)

# The rows, the sum of the entries, and the megabytes of the matrix and of the reader at its peak.
read_apart <- function(path) {
  code <- bquote({
    peak <- function() {
      as.numeric(
        gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
      ) / 1024
    }
    loadNamespace("Matrix")
    before <- peak()
    x <- zosub::zosub_read_libsvm(.(path))$x
    cat(nrow(x), format(sum(x@x), digits = 15), object.size(x) / 2^20, peak() - before, sep = "\n")
  })
  writeLines(deparse(code), script <- tempfile())
  figures <- as.numeric(system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE))
  stats::setNames(figures, c("rows", "sum", "matrix", "peak"))
}

check_archive <- function(command, line, total, rows = 2500) {
  on.exit(unlink(path))
  packer <- pipe(paste(command, ">", shQuote(path <- tempfile())), "w")
  for (row in seq_len(rows)) writeLines(line, packer)
  close(packer)
  figures <- read_apart(path)
  cat(
    command, round(rows * nchar(line) / 2^20), "MB of text:", paste(names(figures), round(figures)),
    "\n"
  )
  stopifnot(
    figures[["rows"]] == rows, figures[["sum"]] == rows * total,
    figures[["peak"]] < figures[["matrix"]] + 200
  )
}

padded <- paste("1 1:2", strrep(" ", 1e6))
for (command in c("bzip2", "xz -0")) check_archive(command, padded, 2)
check_archive("gzip -1", paste(1, paste0(1:5e4, ":0.500000000000", collapse = " ")), 2.5e4)
