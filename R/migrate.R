# Brings a state that an earlier release saved up to the present format. It keeps the fields that
# last (see src/driver/fields.h). Without the others, a self-tuning run finishes its batch and goes
# on from its best point.

lasting_modules <- c(
  "run", "generator", "batch", "gate", "residuals", "repaired", "feasibility", "history",
  "findings", "noise", "model", "paper", "search", "minima", "multipliers", "sensitivity"
)

# The oldest format whose solvers and outer methods had the fields that they have now.
solvers_format <- 11L

lasting_fields <- function(fields) fields[sub("[.].*", "", names(fields)) %in% lasting_modules]

migrated <- function(state) {
  if (state$format >= state_format) {
    return(state)
  }
  if (state$format < 2) {
    state$fields <- fields_in_format_2(state$fields)
    state$setup[c("global", "start_call")] <- list(FALSE, 1)
    state$control[c("global", "errors")] <- list(FALSE, "stop")
  }
  if (state$format < 3) state$fields <- fields_in_format_3(state$fields)
  if (state$format < 4) state$fields <- fields_in_format_4(state$fields)
  if (state$format < 5) {
    added <- list(seeds = "independent", integer = NULL, starts = NULL, record = FALSE)
    state$control[names(added)] <- added
  }
  if (state$format < 7) state$setup$is_by_position <- TRUE
  if (state$format < 8) state$fields <- fields_in_format_8(state$fields)
  if (state$format < 9) state$fields <- fields_in_format_9(state$fields, !is.null(state$fn_seed))
  if (state$format < 10) state$control[c("known", "patience")] <- list(NULL)
  if (state$format < 11) state$control$vectorized <- FALSE
  if (state$format < solvers_format) state$fields <- lasting_fields(state$fields)
  state$format <- state_format
  state
}

# Each name of `renamings` is a pattern for the start of a field's name.
renamed <- function(fields, renamings) {
  for (old in names(renamings)) {
    names(fields) <- sub(paste0("^", old), renamings[[old]], names(fields))
  }
  fields
}

# Format 1 named its fields after other modules, and kept no record of where evaluations went.
fields_in_format_2 <- function(fields) {
  fields <- renamed(fields, c(
    "survey[.]noise" = "noise.level", "survey[.]" = "noise.", "axes[.]" = "coordinates.",
    "walk[.]length" = "search.step_length", "paper[.]surveyed" = "paper.has_width",
    "tuned[.]has_axes" = "search.has_coordinates",
    "tuned[.]walk_evaluations" = "tuned.subspace_evaluations"
  ))
  fields$history.stages <- rep(NA_integer_, length(fields$history.table) / 5)
  fields$history.charged <- fields$gate.evaluations
  if (!is.null(fields$tuned.stage)) {
    fields$run.stage <- fields$tuned.stage
    fields$noise.repeated <- as.integer(fields$tuned.stage != 0 || fields$tuned.after_survey != 0)
  }
  fields
}

# Format 2 had room for 32 stages, where there are now 48.
fields_in_format_3 <- function(fields) {
  by_stage <- intersect(c("history.spent", "history.recent"), names(fields))
  fields[by_stage] <- lapply(fields[by_stage], function(field) c(field, integer(16)))
  fields
}

# Format 3 left R to work out the findings, and the points that were waiting, from the stages' own
# fields.
fields_in_format_4 <- function(fields) {
  accounts <- paste0("tuned.", c("no", "model", "subspace", "descent", "evolution"), "_evaluations")
  fields$findings.spent <- unname(vapply(accounts, function(name) fields[[name]] %||% 0, 0))
  is_steps <- fields$run.status == 12 && fields$gate.scatter == 0
  fields$findings.noise <- if (fields$noise.reach > 0 && !is_steps) fields$noise.level else 0
  if (isTRUE(fields$steep.count > 0)) {
    steep <- fields$steep.members[seq_len(fields$steep.count)]
    fields$findings.steep <- c(steep, integer(min(length(fields$run.x), 65536) - length(steep)))
  }
  is_repaired <- !is.null(fields$repaired.end) && !fields$batch.may_break
  ready <- if (is_repaired) fields$repaired.end else fields$batch.count
  fields$run.wanted <- if (fields$run.phase == 1) max(0L, ready - fields$batch.done) else 0L
  renamed(fields, c(
    "steep[.]count" = "findings.steep_count", "contest[.]steep_gain" = "findings.steep_gain",
    "convergence[.]runaway" = "findings.runaway", "batch[.]toll" = "batch.repair_cost",
    "coordinates[.]sticky" = "batch.sticky", "coordinates[.](scale|origin)" = "handover.\\1",
    "search[.]has_coordinates" = "handover.has_scales", "sweep[.]felt" = "handover.has_mattered",
    "search[.]trusts_model" = "handover.model_holds",
    "search[.](step_length|population)" = "handover.\\1"
  ))
}

# Format 7 had one search for the whole run, whose fields were the gate's and the handover's.
fields_in_format_8 <- function(fields) {
  fields <- fields[!startsWith(names(fields), "search.")]
  copied <- c(
    calls = "evaluations", start_value = "start_value", milestone = "milestone",
    improved_at = "improved_at"
  )
  for (name in names(copied)) {
    fields[[paste0("search.", name)]] <- fields[[paste0("gate.", copied[[name]])]]
  }
  # The searches that were side by side are lost, so their starts are taken again.
  if (any(fields$scouts.starts > 0)) {
    fields$handover.starts_taken <- max(0L, min(setdiff(fields$scouts.starts, 0L)) - 2L)
  }
  renamed(fields, c(
    "gate[.]local" = "search.best", "gate[.]scatter" = "noise.scatter",
    "gate[.](margin|rival_margin|trusts_estimates|wants_means|tally)" = "search.\\1",
    "gate[.]varied" = "search.has_varied", "handover[.]starts_taken" = "run.starts_taken",
    "handover[.](scale|origin|has_mattered|has_scales|step_length|model_holds)" = "search.\\1",
    "balance[.]multipliers" = "multipliers.values", "balance[.]doubt" = "multipliers.gap",
    "balance[.]" = "multipliers.", "feasibility[.]base_levels" = "feasibility.base_values",
    "(feasibility[.].*)normals" = "\\1gradients"
  ))
}

# Format 8 kept no evidence of randomness but the scatter, and sizes only by way of the origin.
fields_in_format_9 <- function(fields, has_drawn) {
  fields$noise.has_differed <- as.integer(isTRUE(fields$noise.scatter > 0))
  fields$noise.draws <- as.integer(has_drawn && !isTRUE(fields$noise.repeated == 1))
  if (!is.null(fields$search.origin)) fields$search.first_size <- abs(fields$search.origin)
  renamed(fields, c(
    "noise[.]repeated" = "noise.is_measured", "noise[.]size" = "search.typical_size"
  ))
}

# In format 3 a global restart could take an unrepaired point for feasible. Such a point is barred
# from the rest of the batch, and if it is the best it is withdrawn for the nearest feasible one.
with_feasible_best <- function(state, format) {
  if (format != 3 || !state$setup$global || is.null(state$setup$constraints)) {
    return(state)
  }
  fields <- state$fields
  values_at <- values_hook(state$control$constraints, state$setup)
  mended <- function(x, violation) {
    found <- if (isTRUE(violation > 0)) repaired(x, state$setup, values_at)
    is_same <- isTRUE(found$is_feasible) && isTRUE(all.equal(found$par, x, tolerance = 1e-9))
    if (!is.null(found) && !is_same) if (found$is_feasible) found$par else x
  }
  if (!is.null(mended(fields$feasibility.base, fields$feasibility.base_violation))) {
    is_base <- fields$repaired.violations == fields$feasibility.base_violation
    fields$repaired.violations[is_base] <- fields$feasibility.base_violation <- NaN
  }
  best <- if (is.null(state$setup$unmet)) mended(fields$gate.best, fields$gate.best_violation)
  if (!is.null(best)) {
    fields[c("gate.best", "search.best")] <- list(best)
    fields[c("gate.best_value", "search.best_value")] <- Inf
  }
  state$fields <- fields
  state
}
