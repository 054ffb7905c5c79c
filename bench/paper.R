# Reruns the paper's experiments at full size, and writes the curves that the vignette draws.
#
#   Rscript bench/paper.R --softmax=SCOTUS,news20 --logistic=news20.binary --random --scaling
#
# --softmax=FILES   Figure 1, for each LIBSVM file
# --logistic=FILES  Figure 2; of more than two classes, the later half is the positive one
# --random          Figure 2 on the paper's 100 x 1,000,000 random data
# --scaling         iterations to a fixed accuracy as n grows
# --unit-rows       set non-zeros to 1 and scale rows to unit length, as raw word counts need
# --iterations=N    the length of each final curve on a file (20000)
# --out=FOLDER      where the tables go (inst/paper)
#
# Everything runs on one thread, so that times compare methods and nothing else.
source("bench/common.R")
source("inst/paper/experiments.R")

arguments <- commandArgs(trailingOnly = TRUE)
known <- "^--((softmax|logistic|iterations|out)=.+|random|scaling|unit-rows)$"
if (length(arguments) == 0 || !all(grepl(known, arguments))) {
  stop("Give one or more of the options listed at the top of bench/paper.R.", call. = FALSE)
}
flag <- function(name) paste0("--", name) %in% arguments
option <- function(name, default = character()) {
  given <- sub("^[^=]*=", "", arguments[startsWith(arguments, paste0("--", name, "="))])
  if (length(given) == 0) default else unlist(strsplit(given, ",", fixed = TRUE))
}
iterations <- as.numeric(option("iterations", 20000))
folder <- option("out", "inst/paper")
stopifnot(dir.exists(folder), file.exists(c(option("softmax"), option("logistic"))))

read_data <- function(path) {
  data <- zosub_read_libsvm(path)
  if (flag("unit-rows")) data$x <- unit_rows(data$x)
  data
}

label <- function(name, x) paste0(name, ", ", paste(prettyNum(dim(x), ","), collapse = " x "))

# Each table is written as soon as it is complete. Rows for other data stay.
save_table <- function(table, name, data = NULL) {
  path <- file.path(folder, paste0(name, ".csv"))
  if (!is.null(data)) {
    earlier <- if (file.exists(path)) utils::read.csv(path)
    table <- rbind(earlier[earlier$data != data, ], cbind(data = data, table))
  }
  utils::write.csv(table, path, row.names = FALSE)
  message("Wrote ", path, if (!is.null(data)) paste(" for", data))
}

one_thread <- function(...) list(threads = 1, ...)

if (flag("random")) {
  data <- random_data(100, 1e6)
  curves <- robust_experiment(
    data$x, data$y, 1e-2, 1e-4, one_thread(maxit = 15), one_thread(maxit = 60)
  )
  save_table(curves, "figure2", label("random Gaussian data", data$x))
}

for (path in option("logistic")) {
  data <- read_data(path)
  positive <- data$y > stats::median(unique(data$y))
  curves <- robust_experiment(
    data$x, positive, 1e-3, 1, one_thread(maxit = iterations %/% 20), one_thread(maxit = iterations)
  )
  save_table(curves, "figure2", label(basename(path), data$x))
}

for (path in option("softmax")) {
  data <- read_data(path)
  curves <- softmax_experiment(
    data$x, data$y, one_thread(maxit = iterations %/% 5), one_thread(maxit = iterations),
    matched = 10
  )
  save_table(curves, "figure1", label(basename(path), data$x))
}

if (flag("scaling")) save_table(do.call(rbind, lapply(10^(2:5), iterations_to_accuracy)), "scaling")
