# Models of R's own data sets, whose settings are to be tuned. Their least errors are not known.

setting_problem <- function(fn, lower, upper, whole = FALSE) {
  list(fn = fn, observe = fn, lower = lower, upper = upper, whole = rep_len(whole, length(lower)))
}

cross_validated <- function(data, error_of, folds = 4) {
  fold <- rep_len(seq_len(folds), nrow(data))
  function(x) {
    mean(vapply(seq_len(folds), function(k) error_of(x, data[fold != k, ], data[fold == k, ]), 0))
  }
}

tree_error <- function(x, train, test) {
  settings <- list(cp = 10^x[1], minsplit = x[2], minbucket = x[3], maxdepth = x[4], xval = 0)
  tree <- rpart::rpart(medv ~ ., train, control = c(settings, maxcompete = 0, maxsurrogate = 0))
  mean((stats::predict(tree, test) - test$medv)^2)
}

kernel_ridge_error <- function(data) {
  data <- scale(stats::na.omit(data))
  function(x) {
    distances <- as.matrix(stats::dist(t(t(data[, -1]) * 10^x[-1])))
    inverse <- solve(exp(-distances^2) + diag(10^x[1], nrow(data)))
    mean((inverse %*% data[, 1] / diag(inverse))^2)
  }
}

network_error <- function(x, train, test) {
  weights <- x[3] * sin(seq_len(9 * x[2] + 1)^2)
  network <- nnet::nnet(
    train[1:7], train$type == "Yes",
    size = x[2], decay = 10^x[1], Wts = weights, maxit = x[4], entropy = TRUE, trace = FALSE
  )
  chance <- pmin(pmax(stats::predict(network, test[1:7]), 1e-6), 1 - 1e-6)
  -mean(log(ifelse(test$type == "Yes", chance, 1 - chance)))
}

forecast_error <- function(x) {
  series <- log(datasets::AirPassengers)
  mean(vapply(1955:1958, FUN.VALUE = 0, function(year) {
    fit <- stats::HoltWinters(stats::window(series, end = c(year, 12)), x[1], x[2], x[3])
    mean(abs(stats::predict(fit, 24) - stats::window(series, year + 1, c(year + 2, 12))))
  }))
}

neighbours_error <- function(data) {
  features <- scale(data[1:9])
  is_same <- outer(data$type, data$type, "==")
  function(x) {
    nearness <- exp(-as.matrix(stats::dist(t(t(features) * 10^x), "manhattan")))
    diag(nearness) <- 0
    1 - mean(rowSums(nearness * is_same) / (rowSums(nearness) + 1e-300))
  }
}

smoother_error <- function(x, train, test) {
  curve <- stats::lowess(train$times, train$accel, f = 10^x[1], iter = x[2], delta = 0)
  mean(abs(stats::approx(curve, xout = test$times, rule = 2, ties = mean)$y - test$accel))
}

model_problems <- function() {
  pima <- data.frame(scale(MASS::Pima.tr[1:7]), type = MASS::Pima.tr$type)
  list(
    "rpart on Boston" = setting_problem(
      cross_validated(MASS::Boston, tree_error), c(-5, 2, 1, 1), c(-0.5, 100, 50, 20), 1:4 > 1
    ),
    "Kernel ridge on airquality" = setting_problem(
      kernel_ridge_error(datasets::airquality), c(-6, rep(-3, 5)), c(2, rep(1, 5))
    ),
    "nnet on Pima.tr" = setting_problem(
      cross_validated(pima, network_error), c(-5, 1, 0.01, 5), c(2, 8, 2, 60), 1:4 %% 2 == 0
    ),
    "HoltWinters on AirPassengers" = setting_problem(forecast_error, rep(0.001, 3), rep(1, 3)),
    "Weighted neighbours on fgl" = setting_problem(
      neighbours_error(MASS::fgl), rep(-2, 9), rep(1.5, 9)
    ),
    "lowess on mcycle" = setting_problem(
      cross_validated(MASS::mcycle, smoother_error), c(-1.5, 0), c(0, 6), c(FALSE, TRUE)
    )
  )
}
