# The Hessian by central differences. Near a bound the stencil moves inward; a fixed variable gets
# zeros.
difference_hessian <- function(value_at, par, domain, ndeps = NULL) {
  x <- as.double(par)
  n <- length(x)
  check_memory(as.double(n)^2, "`hessian = TRUE`")
  lower <- domain$lower %||% rep(-Inf, n)
  upper <- domain$upper %||% rep(Inf, n)
  unit <- domain$unit %||% rep(1, n)
  widest <- (upper - lower) / 2
  # A variable with step h, probed around the nearest centre that leaves room for it.
  inward <- function(i, h) pmin(pmax(x[i], lower[i] + h), upper[i] - h)
  at <- function(i, h, sides) value_at(into_box(replace(x, i, inward(i, h) + sides * h), domain))
  bend <- function(i, h) at(i, h, 1) - 2 * at(i, h, 0) + at(i, h, -1)

  free <- which(unit > 0)
  steps <- pmin(rep_len(ndeps %||% 1e-4, n) * unit, widest)
  if (is.null(ndeps)) {
    size <- abs(value_at(x))
    for (i in free) {
      bend_of <- function(h) bend(i, h)
      longest <- min(widest[i], 0.1 * max(abs(x[i]), unit[i]))
      first <- min(1e-4 * if (abs(x[i]) < 1e-100) unit[i] else abs(x[i]), longest)
      steps[i] <- local_step(bend_of, fitting_step(bend_of, first, 1e-8 * max(size, 1), longest))
    }
  }
  hessian <- matrix(0, n, n, dimnames = list(names(par), names(par)))
  for (i in free) {
    hessian[i, i] <- bend(i, steps[i]) / steps[i]^2
    for (j in free[free < i]) {
      corner <- function(...) at(c(i, j), steps[c(i, j)], c(...))
      twist <- corner(1, 1) - corner(1, -1) - corner(-1, 1) + corner(-1, -1)
      hessian[i, j] <- hessian[j, i] <- twist / (4 * steps[i] * steps[j])
    }
  }
  hessian
}

# A step whose second difference is near `wanted`, far above rounding. A variable that happens to
# be near zero says nothing of its scale, so the search has room to cross any range of doubles.
fitting_step <- function(bend, step, wanted, longest) {
  too_short <- 0
  too_long <- Inf
  for (attempt in 1:64) {
    size <- abs(bend(step))
    factor <- if (is.finite(size)) min(max(sqrt(wanted / size), 0.01), 100) else 0.1
    if ((factor > 1 / 3 && factor < 3) || (factor > 1 && step == longest)) break
    if (factor > 1) too_short <- step else too_long <- step
    if (too_long < 2 * too_short) {
      return(too_short)
    }
    step <- min(step * factor, longest)
    if (step <= too_short || step >= too_long) step <- sqrt(too_short) * sqrt(too_long)
  }
  step
}

# A function of small values gets too long a step above. It is shortened while the estimates draw
# together, as they do until rounding takes over.
local_step <- function(bend, step) {
  curvature <- function(shrunk) bend(step / shrunk) / (step / shrunk)^2
  estimates <- c(curvature(1), curvature(4))
  for (attempt in 1:16) {
    apart <- abs(diff(estimates))
    if (!isTRUE(apart > 1e-5 * abs(estimates[1]))) break
    estimates <- c(estimates[2], curvature(16))
    if (!isTRUE(abs(diff(estimates)) < apart / 4 && estimates[1] != 0)) break
    step <- step / 4
  }
  step
}
