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
    wanted <- 1e-8 * max(abs(value_at(x)), 1)
    for (i in free) {
      steps[i] <- fitting_step(function(h) bend(i, h), x[i], unit[i], wanted, widest[i])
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

# A step whose second difference is near `wanted`: far above rounding, and still local.
fitting_step <- function(bend, x, unit, wanted, widest) {
  step <- min(1e-4 * if (x == 0) unit else abs(x), widest)
  for (attempt in 1:8) {
    size <- abs(bend(step))
    factor <- if (is.finite(size)) min(max(sqrt(wanted / size), 0.01), 100) else 0.1
    if (factor > 1 / 3 && factor < 3) break
    step <- min(step * factor, widest, 0.1 * max(abs(x), unit))
  }
  step
}
