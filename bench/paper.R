# Reruns the paper's experiments at full size, and writes the curves that the vignette draws.
#
#   Rscript bench/paper.R --softmax=SCOTUS,news20 --logistic=news20.binary --random --scaling
#
# --softmax=FILES   Figure 1, for each LIBSVM file
# --logistic=FILES  Figure 2; of more than two classes, the later half is the positive one
# --random          Figure 2 on the paper's 100 x 1,000,000 random data
# --scaling         iterations to a fixed accuracy as n grows
# --unit-rows       set non-zeros to 1 and scale rows to unit length, as raw word counts need
# --iterations=N    the length of Figure 1's curves (20000); Figure 2's on a file have half as many
# --keep-steps      time Figure 2 at the steps in its stored table, without racing them again
# --default-only    redraw only the default call's curves, beside the stored ones
# --out=FOLDER      where the tables go (inst/paper)
#
# Everything runs on one thread, so that times compare methods and nothing else. Figure 2 is drawn
# against time, so it needs a quiet machine.
source("bench/common.R")
source("inst/paper/experiments.R")

arguments <- commandArgs(trailingOnly = TRUE)
flags <- "random|scaling|unit-rows|keep-steps|default-only"
known <- paste0("^--((softmax|logistic|iterations|out)=.+|", flags, ")$")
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

# All but the default call's.
stored_curves <- function(figure, name) {
  table <- utils::read.csv(file.path(folder, paste0(figure, ".csv")))
  if (!name %in% table$data) stop("No curves are stored for ", name, ".", call. = FALSE)
  table[table$data == name & table$variant != "default", -1]
}

stored_steps <- function(name) {
  curves <- stored_curves("figure2", name)
  curves$step[curves$variant == "best" & curves$iteration == 0]
}

figure2 <- function(name, data, delta, maxit, guess) {
  name <- label(name, data$x)
  control <- list(threads = 1, maxit = maxit)
  curves <- if (flag("default-only")) {
    stored_curves("figure2", name)
  } else if (flag("keep-steps")) {
    robust_experiment(data, delta, control, stored_steps(name))
  } else {
    robust_experiment(data, delta, control, robust_steps(data, delta, control, guess))
  }
  default <- default_curve(robust_objective(data, delta), curves, threads = 1)
  save_table(rbind(curves, default), "figure2", name)
}

if (flag("random")) figure2("random Gaussian data", random_data(100, 1e6), 1e-2, 300, 1e-4)

for (path in option("logistic")) {
  data <- read_data(path)
  data$y <- data$y > stats::median(unique(data$y))
  figure2(basename(path), data, 1e-3, iterations %/% 2, 0.1)
}

for (path in option("softmax")) {
  data <- read_data(path)
  objective <- zosub_softmax(data$x, data$y, lambda = 1e-6)
  name <- label(basename(path), data$x)
  curves <- if (flag("default-only")) {
    stored_curves("figure1", name)
  } else {
    softmax_experiment(objective, list(threads = 1, maxit = iterations), 0.1, matched = 10)
  }
  default <- default_curve(objective, curves, threads = 1)
  save_table(rbind(curves, default), "figure1", name)
}

if (flag("scaling")) save_table(do.call(rbind, lapply(10^(2:5), iterations_to_accuracy)), "scaling")
