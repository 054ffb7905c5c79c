library(testthat)
library(zosub)

test_check("zosub")
