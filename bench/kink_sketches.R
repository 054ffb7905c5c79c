# Two plain methods for kinks, as yardsticks. Each is a solver for score(), which stops it.

forward_gradient <- function(fn, x, value, least) {
  vapply(seq_along(x), FUN.VALUE = 0, function(i) {
    probe <- replace(x, i, x[i] + 1e-8 * max(abs(x[i]), least))
    (fn(probe) - value) / (probe[i] - x[i])
  })
}

# Shrinks the metric's root threefold along a change of gradient.
dilated <- function(root, change) {
  along <- drop(crossprod(root, change))
  size <- sum(along^2)
  if (is.finite(size) && size > 0) root - 2 / 3 * tcrossprod(root %*% along, along) / size else root
}

downhill <- function(root, gradient) {
  along <- drop(crossprod(root, gradient))
  -drop(root %*% along) / sqrt(sum(along^2))
}

# Shor's r-algorithm: step on until the value rises, stay there, and dilate.
r_algorithm <- function(fn, p, budget) {
  x <- p$start
  value <- fn(x)
  least <- max(abs(x), 0.1) / 10
  root <- diag(length(x))
  gradient <- forward_gradient(fn, x, value, least)
  stride <- max(sqrt(sum(x^2)), 1) / 10
  repeat {
    direction <- downhill(root, gradient)
    for (k in 1:200) {
      x <- x + stride * direction
      before <- value
      value <- fn(x)
      if (k %% 3 == 0) stride <- 1.2 * stride
      if (!(value < before)) break
    }
    if (k == 1) stride <- 0.9 * stride
    old <- gradient
    gradient <- forward_gradient(fn, x, value, least)
    root <- dilated(root, gradient - old)
  }
}

# The weights w, summing to one, that minimise w' products w / 2 + w' errors.
plane_weights <- function(products, errors) {
  size <- sqrt(pmax(diag(products), 1e-300))
  count <- length(errors)
  for (ridge in 10^c(-13, -10, -7, -4)) {
    weights <- tryCatch(error = function(e) NA, quadprog::solve.QP(
      products / outer(size, size) + ridge * diag(count), -errors / size / min(size),
      cbind(min(size) / size, diag(count)), c(1, numeric(count)), 1
    )$solution)
    if (all(is.finite(weights))) {
      return(prop.table(pmax(weights / size, 0)))
    }
  }
  as.numeric(seq_len(count) == which.min(errors))
}

# A line is a list of steps `at`, their `values`, and the `stride` for the next.
stepped_until_rise <- function(along, value, stride, is_first) {
  line <- list(at = 0, values = value, stride = stride)
  for (k in 1:200) {
    line$at[k + 1] <- line$at[k] + line$stride
    line$values[k + 1] <- along(line$at[k + 1])
    growth <- if (is_first) 2 else if (k %% 3 == 0) 1.2 else if (k > 3) 1.5 else 1
    line$stride <- growth * line$stride
    if (!(line$values[k + 1] < line$values[k])) break
  }
  line
}

backed_off <- function(line, along, slope) {
  line$stride <- 0.8 * line$stride
  for (j in 1:6) {
    if (line$values[2] <= line$values[1] + 3 * abs(slope) * line$at[2]) break
    line$at[2] <- line$at[2] / 3
    line$values[2] <- along(line$at[2])
    line$stride <- line$stride / 2
    if (line$values[2] < line$values[1]) {
      line$at[3] <- 3 * line$at[2]
      line$values[3] <- along(line$at[3])
      break
    }
  }
  line
}

# Brackets the minimum along a line, and gives the trial just past it.
past_the_minimum <- function(along, value, slope, stride, is_first, halvings) {
  line <- stepped_until_rise(along, value, stride, is_first)
  if (length(line$at) == 2) line <- backed_off(line, along, slope)
  at <- line$at
  values <- line$values
  for (j in seq_len(halvings)) {
    b <- which.min(values)
    if (b == length(at)) break
    if (b > 1 && at[b + 1] - at[b] < at[b] - at[b - 1]) b <- b - 1
    at <- append(at, (at[b] + at[b + 1]) / 2, b)
    values <- append(values, along(at[b + 1]), b)
  }
  b <- min(which.min(values) + 1, length(at))
  list(step = at[b], value = values[b], stride = line$stride)
}

# The direction is the best mixture of up to n + 10 kept gradients, in the dilated metric.
dilated_bundle <- function(fn, p, budget) {
  x <- p$start
  n <- length(x)
  found <- list(value = fn(x), stride = max(sqrt(sum(x^2)), 1) / 10)
  least <- max(abs(x), 0.1) / 10
  root <- diag(n)
  gradient <- forward_gradient(fn, x, found$value, least)
  planes <- matrix(gradient)
  points <- matrix(x)
  values <- found$value
  idle <- 0
  repeat {
    is_first <- ncol(planes) == 1
    reach <- 4 * found$stride / sqrt(sum(crossprod(root, gradient)^2))
    errors <- abs(found$value - values - colSums(planes * (x - points)))
    products <- reach * crossprod(crossprod(root, planes))
    weights <- if (is_first) 1 else plane_weights(products, errors)
    mixed <- drop(planes %*% weights)
    direction <- downhill(root, mixed)
    found <- past_the_minimum(
      function(t) fn(x + t * direction), found$value, sum(gradient * direction), found$stride,
      is_first, min(4, n %/% 5)
    )
    x <- x + found$step * direction
    gradient <- forward_gradient(fn, x, found$value, least)
    root <- dilated(root, gradient - mixed)
    idle <- c(ifelse(weights > 1e-9, 0, idle + 1), 0)
    kept <- if (length(idle) > n + 10) -which.max(idle) else TRUE
    planes <- cbind(planes, gradient)[, kept]
    points <- cbind(points, x)[, kept]
    values <- c(values, found$value)[kept]
    idle <- idle[kept]
  }
}
