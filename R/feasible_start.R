# Finds a start that meets the constraints, by calls of their functions alone.

check_method_for_constraints <- function(method, control) {
  unusable <- c(
    "`step`" = is_given(control$step), "`mu`" = is_given(control$mu),
    "`prox`" = !is.null(control$prox), "method \"subspace\"" = method == "subspace",
    "method \"rgf\"" = method == "rgf"
  )
  if (any(unusable)) {
    abort(
      "`constraints` cannot be used with ", names(which(unusable))[1], ", under which a run keeps ",
      "to random steps; use method \"auto\" or \"quasi-newton\"."
    )
  }
}

repaired <- function(x, setup, levels) .Call(C_repair, x, c(setup, machine(1)), levels)

# Only the linear equalities that these constraints own, and no bounds.
equalities_of <- function(set, owners) {
  rows <- seq_len(set$linear)
  kept <- set$lower[rows] == set$upper[rows] & set$owner[rows] %in% owners
  set$lower <- replace(set$lower[rows], !kept, -Inf)
  set$upper <- replace(set$upper[rows], !kept, Inf)
  replace(set, "nonlinear", 0)
}

check_equalities <- function(constraints, set, start) {
  owners <- sort(unique(set$owner[seq_len(set$linear)]))
  holds <- function(owners) {
    setup <- list(n = length(start), tolerance = 1, constraints = equalities_of(set, owners))
    repaired(start, setup, NULL)$is_feasible
  }
  for (k in if (!holds(owners)) owners) {
    if (holds(owners[owners <= k])) next
    abort(
      "The linear equalities of ", constraint_label(constraints, k), " contradict ",
      if (holds(k)) "those of the constraints before it" else "each other", "."
    )
  }
}

# How much each row changes over a tenth of the variables' sizes. Excesses in these units can be
# compared, whatever the constraints' own.
row_scales <- function(setup, start, levels) {
  set <- setup$constraints
  at <- function(x) c(linear_levels(set, x), levels(x))
  centre <- at(start)
  changes <- lapply(1:4, function(k) {
    change <- abs(at(into_box(start + set$sizes * sin(k * 1:setup$n) / 10, setup)) - centre)
    replace(change, !is.finite(change), 0)
  })
  scales <- do.call(pmax, changes)
  ifelse(scales > 0, scales, ifelse(centre != 0, abs(centre), 1))
}

# A run within the search for a start, which is not one for zosub_last().
inner_run <- function(start, fn, setup, control, ...) {
  settings <- list(
    maxeval = if (setup$n > 1000) 2000 else 5000 + 100 * setup$n, maxtime = control$maxtime,
    parscale = if (!is.null(setup$unit)) replace(setup$unit, setup$unit == 0, 1),
    progress = FALSE, threads = 1, tolerance = control$tolerance, errors = control$errors, ...
  )
  last <- session$last
  on.exit(session$last <- last)
  zosub_optimize(start, fn, lower = setup$lower, upper = setup$upper, control = settings)$par
}

# Minimises the squared excesses. The search is global where that is affordable, unless the rows are
# all linear, and so have no other minimum.
least_infeasible <- function(setup, start, levels, scales, control) {
  set <- setup$constraints
  objective <- zosub_composite(function(x) excesses(set, x, levels) / scales)
  is_global <- set$nonlinear > 0 && setup$n <= 100
  inner_run(start, objective, setup, control, target = 1e-24 * objective(start), global = is_global)
}

# Newton's method can fling a point far out, where the objective is huge. A run from there would
# judge its accuracy by that.
drawn_in <- function(x, start, setup, control) {
  distance <- function(x) sqrt(mean(((x - start) / setup$constraints$sizes)^2))
  for (round in 1:2) {
    if (setup$constraints$nonlinear == 0 || setup$n > 400 || distance(x) < 10) break
    x <- inner_run(
      shaped(x, setup), distance, setup, control,
      target = 5, constraints = control$constraints
    )
  }
  as.vector(x)
}

# What rounding leaves of a zero would pass for the variable's size.
without_dust <- function(x, start) {
  replace(x, x != start & abs(x) < 1e-14 * max(abs(x - start)), 0)
}

# Without `parscale`, the start is the only guide to the variables' sizes. A spread of five
# times either way may be chance, as may any among many variables; the rest counts nearly in full.
with_units <- function(setup, sizes) {
  is_free <- rep_len(setup$unit %||% 1, setup$n) > 0
  if (setup$n <= 400 && any(is_free)) {
    relative <- sizes / stats::median(sizes[is_free])
    setup$unit <- ifelse(is_free, (relative / pmin(pmax(relative, 1 / 5), 5))^0.75, 0)
  }
  setup
}

with_constraints <- function(state, control) {
  constraints <- control$constraints
  setup <- state$setup
  start <- state$fields$start
  set <- setup$constraints <- new_constraint_set(constraints, start, setup)
  if (is.null(control$parscale)) setup <- with_units(setup, set$sizes)
  levels <- levels_hook(constraints, setup, control$errors == "reject")
  found <- repaired(start, setup, levels)
  if (!found$is_feasible) {
    check_equalities(constraints, set, start)
    scales <- row_scales(setup, start, levels)
    nearest <- least_infeasible(setup, start, levels, scales, control)
    found <- repaired(nearest, setup, levels)
  }
  if (found$is_feasible) {
    near <- without_dust(drawn_in(found$par, start, setup, control), start)
    dusted <- repaired(into_box(near, setup), setup, levels)
    state$fields$start <- if (dusted$is_feasible) dusted$par else found$par
  } else {
    state$fields$start <- nearest
    worst <- which.max(abs(excesses(set, nearest, levels)) / scales)
    setup$unmet <- row_label(constraints, set, worst)
  }
  state$setup <- setup
  state
}
