# Lints all the R code in the source tree, vignettes included. Undefined names are left to R CMD
# check, since lintr cannot follow the source() calls of the scripts.
lints <- lintr::lint_dir(".")
print(lints)
quit(status = as.integer(length(lints) > 0))
