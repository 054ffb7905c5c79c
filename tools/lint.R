# Lints all the R code in the source tree, vignettes included. The package must be installed.
library(zosub)
lints <- lintr::lint_dir(".")
print(lints)
quit(status = as.integer(length(lints) > 0))
