# Problems that the default method was not fitted to. The first three families guard against a
# change that costs them; the last has played no part in any choice.

unseen_problems <- function(n, seed = 1) {
  set.seed(seed)
  truth <- rnorm(n)
  zero <- numeric(n)
  x <- matrix(rnorm(4 * n * n), 4 * n) %*% chol(0.6^abs(outer(1:n, 1:n, "-")))
  units <- exp(rnorm(n))
  y <- drop(x %*% truth)
  scaled <- function(b) x %*% (units * b)
  dirty <- y + rt(4 * n, 1)
  huber <- function(b) sum(ifelse(abs(r <- dirty - scaled(b)) < 1, r^2 / 2, abs(r) - 0.5))
  huber_slope <- function(b) -units * drop(crossprod(x, pmin(pmax(dirty - scaled(b), -1), 1)))
  huber_fit <- optim(
    zero, huber, huber_slope,
    method = "BFGS", control = list(reltol = 0, maxit = 1e4)
  )
  label <- runif(4 * n) < plogis(y / 3)
  logistic <- function(b) {
    -mean(plogis((2 * label - 1) * x %*% b, log.p = TRUE)) + 0.02 * sum(abs(b))
  }
  logistic_fit <- glmnet::glmnet(
    x, label, "binomial",
    lambda = 0.02, intercept = FALSE, standardize = FALSE, thresh = 1e-14
  )
  ranks <- seq(-1, 1, length.out = 4 * n)
  corners <- matrix(rnorm(n * n), n)
  corners <- rbind(corners, -colMeans(corners))
  corners <- t(corners / sqrt(rowSums(corners^2)))
  list(
    huber = problem(huber, zero, huber_fit$value),
    logistic_lasso = problem(logistic, zero, logistic(as.numeric(logistic_fit$beta))),
    rank_dispersion = problem(function(b) sum(ranks * sort(y - scaled(b))), zero, 0),
    tube = problem(function(b) sum(pmax(abs(y - scaled(b)) - 0.1, 0)), zero, 0),
    censored = problem(function(b) sum(abs(pmax(y, 0) - pmax(x %*% b, 0))), rnorm(n) / 10, 0),
    phase_retrieval = problem(function(b) sum(abs((x %*% b)^2 - y^2)), truth + rnorm(n) / 2, 0),
    nuclear_norm = problem(function(b) sum(svd(matrix(y - x %*% b, 8), 0, 0)$d), zero, 0),
    enclosing_ball = problem(function(b) max(colSums((corners + truth - b)^2)), zero, 1),
    fused = problem(function(b) sum(abs(b - truth)) + 2 * sum(abs(diff(b - truth))), zero, 0),
    exact_penalty = problem(function(b) 10 * sum(pmax(x %*% b - y, 0)) - sum(x %*% b - y), zero, 0)
  )
}

# Quantile regressions on R's data sets, with the columns as they come.
regression_problems <- function(seed = 1) {
  level <- c(0.5, 0.25, 0.9)[seed]
  regression <- function(formula, data) {
    frame <- model.frame(formula, data)
    x <- model.matrix(formula, frame)
    y <- model.response(frame)
    fn <- function(b) {
      residual <- y - x %*% b
      sum(residual * (level - (residual < 0)))
    }
    exact <- suppressWarnings(quantreg::rq.fit(x, y, level)$coefficients)
    problem(fn, numeric(ncol(x)), fn(exact))
  }
  list(
    swiss = regression(Fertility ~ ., swiss), savings = regression(sr ~ ., LifeCycleSavings),
    airquality = regression(Ozone ~ ., airquality), trees = regression(Volume ~ ., trees),
    rock = regression(perm ~ ., rock), attitude = regression(rating ~ ., attitude),
    quakes = regression(mag ~ ., quakes), judges = regression(RTEN ~ ., USJudgeRatings)
  )
}

# Each has its minimum planted at a point with two thirds of its variables on a bound.
bounded_problems <- function(n, seed = 1) {
  set.seed(seed)
  side <- rep_len(c(-1, 0, 1), n)
  answer <- ifelse(side == 0, runif(n, -0.8, 0.8), side)
  pressure <- -side * rexp(n)
  mixing <- matrix(rnorm(2 * n * n), 2 * n) / sqrt(n)
  stretched <- mixing %*% diag(10^seq(0, 1.5, length.out = n))
  boxed <- function(bowl) {
    problem(
      function(x) bowl(x - answer) + sum(pressure * (x - answer)), numeric(n), 0,
      lower = -1,
      upper = 1
    )
  }
  list(
    quadratic = boxed(function(d) sum((mixing %*% d)^2)),
    stretched = boxed(function(d) sum((stretched %*% d)^2)),
    log_cosh = boxed(function(d) sum(log(cosh(2 * mixing %*% d)))),
    valley = boxed(function(d) sum(20 * (d[-1] - d[-n]^2)^2 + d[-n]^2)),
    l1 = boxed(function(d) sum(abs(mixing %*% d))),
    maximum = boxed(function(d) max(abs(stretched %*% d)))
  )
}

# More of the kinds in bench/awkward.R, with data and shapes of other sorts.
unseen_awkward_problems <- function() {
  set.seed(2)
  or_else <- function(height, fn) {
    function(x) if (is.finite(value <- suppressWarnings(fn(x)))) value else height
  }
  counts <- c(40, 0, 25, 35)
  uniform <- runif(30, 2, 7)
  x <- cbind(1, scale(mtcars[c("wt", "hp", "qsec")]))
  misfit <- function(b) sum((mtcars$mpg - x %*% b)^2)
  pooled <- sum(lm.fit(cbind(1, x[, 2] + x[, 3], x[, 4]), mtcars$mpg)$residuals^2)
  covariance <- crossprod(matrix(rnorm(49), 7))
  treated <- Puromycin[Puromycin$state == "treated", ]
  growth <- Orange[Orange$Tree == 1, ]
  by_nls <- function(formula, data) deviance(nls(formula, data))
  lag <- function(k) sum((sin(1:50 / 4 - 3) - sin((1:50 - round(k[1])) / 4) * k[2])^2)
  petals <- function(t) mean(findInterval(iris$Petal.Length, sort(t)) + 1 != unclass(iris$Species))
  list(
    support = awkward(
      or_else(1e8, function(p) -sum(dunif(uniform, p[1], p[2], TRUE))), c(0, 10),
      30 * log(diff(range(uniform)))
    ),
    shares = awkward(
      function(p) if (any(p <= 0) || sum(p) >= 1) 99999 else -sum(counts * log(c(p, 1 - sum(p)))),
      rep(0.25, 3), -sum(counts[-2] * log(counts[-2] / 100))
    ),
    ordered_fit = awkward(
      walled(misfit, function(b) b[2] < b[3], .Machine$double.xmax), c(0, 1, 0, 0), pooled
    ),
    ellipsoid = awkward(
      walled(function(w) -sum(w), function(w) sum(w * covariance %*% w) > 1, 0), rep(0.01, 7),
      -sqrt(sum(solve(covariance)))
    ),
    outside_disc = awkward(
      walled(function(x) sum((x - c(0.3, 0.4))^2), function(x) sum(x^2) < 1, Inf), c(-1, 2), 0.25
    ),
    product = awkward(
      walled(function(x) sum(1:3 * x), function(x) any(x < 0) || prod(x) < 6, 1e20), rep(5, 3),
      3 * 36^(1 / 3)
    ),
    budget_150 = awkward(
      walled(function(x) sum((x - 1 - 1:150 %% 2)^2), function(x) sum(x) > 75, 1e10), numeric(150),
      150, within = 0.15
    ),
    equality = awkward(function(x) sum((x - 1:4)^2) + 1e5 * abs(x[1] + x[4] - 1), numeric(4), 8),
    saturating = awkward(
      function(b) sum((treated$rate - b[1] * (1 - exp(-exp(b[2]) * treated$conc)))^2), c(1, 5),
      by_nls(rate ~ SSasympOrig(conc, a, b), treated)
    ),
    orange = awkward(
      function(b) sum((growth$circumference - b[1] / (1 + exp((b[2] - growth$age) / b[3])))^2),
      c(100, 10, 10),
      by_nls(circumference ~ SSlogis(age, a, b, c), growth)
    ),
    dead_unit = awkward(
      function(b) sum((pmax(b[1] + b[2] * 1:10, 0) - pmax(1:10 - 4, 0))^2), c(-5, -1), 0
    ),
    lag = awkward(lag, c(7, 0.5), 0, lower = 0, upper = c(20, 3)),
    thresholds = awkward(petals, c(1, 2), 7 / 150, lower = 0, upper = 7),
    floors = awkward(function(x) sum(abs(floor(x / 1000) - c(12, -7, 30))), c(500, 500, 500), 0),
    sample_size = awkward(
      function(n) abs(power.t.test(ceiling(n), 0.5)$power - power.t.test(64, 0.5)$power), 10, 0,
      lower = 2, upper = 500
    ),
    integrated = awkward(
      function(b) sum((b - 1:3)^2 * 10^(0:2)), numeric(3), 0, within = 1e-3,
      observe = function(b) round(sum((b - 1:3)^2 * 10^(0:2)), 3)
    )
  )
}
