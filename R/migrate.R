# Brings a state that an earlier release saved up to the present format.

migrated <- function(state) {
  if (state$format < 2) {
    state$fields <- fields_in_format_2(state$fields)
    state$setup[c("global", "start_call")] <- list(FALSE, 1)
    state$control[c("global", "errors")] <- list(FALSE, "stop")
  }
  if (state$format < 3) state$fields <- fields_in_format_3(state$fields)
  state$format <- state_format
  state
}

# Format 1 named its fields after other modules. The first pattern that matches applies.
format_2_names <- c(
  "survey[.]noise" = "noise.level", "survey[.]" = "noise.", "scout[.]" = "first_step.",
  "walk[.]length" = "search.step_length", "walk[.]longest" = "search.longest_step",
  "walk[.]hold" = "search.hold", "walk[.]previous" = "search.workspace",
  "walk[.]" = "random_steps.", "constraint[.]" = "multipliers.", "axes[.]" = "coordinates.",
  "newton[.]" = "bfgs.", "whitened[.]" = "conjugate.",
  "gradient[.]is_whitened" = "gradient.is_conjugate", "wide[.]searching" = "filtering.searching",
  "wide[.]" = "alternation.", "search[.]" = "convergence.", "paper[.]surveyed" = "paper.has_width",
  "tuned[.]has_axes" = "search.has_coordinates", "tuned[.]walk_until" = "search.handover_at",
  "tuned[.]walk_evaluations" = "tuned.subspace_evaluations",
  "tuned[.](noise_at|not_finite)" = "search.\\1"
)

renamed <- function(name, renamings) {
  patterns <- paste0("^", names(renamings))
  at <- Position(function(pattern) grepl(pattern, name), patterns)
  if (is.na(at)) name else sub(patterns[at], renamings[[at]], name)
}

# A restart chose its rise after its first sweep, which the poll now does before it.
restart_rise <- function(fields) {
  values <- c(fields$gate.start_value, fields$gate.best_value)
  if (fields$restart.rise > 0) fields$restart.rise else 1e-4 * max(abs(values), -diff(values))
}

fields_in_format_2 <- function(fields) {
  names(fields) <- vapply(names(fields), renamed, "", format_2_names, USE.NAMES = FALSE)
  # It kept no record of where evaluations went.
  fields$history.stages <- rep(NA_integer_, length(fields$history.table) / 5)
  fields$history.charged <- fields$gate.evaluations
  stage <- fields$tuned.stage
  if (is.null(stage)) {
    return(fields)
  }
  # Its one noise stage had a sequel, where there are now several; its others keep their ids.
  fields$run.stage <- if (stage == 0) c(0L, 8:10)[fields$tuned.after_survey + 1] else stage
  opened <- c(fields$run.stage, 1:2, if (fields$search.has_coordinates == 1) 3:7)
  fields$tuned.opened <- as.integer(0:31 %in% opened)
  fields$noise.repeated <- as.integer(fields$run.stage != 0)
  fields$convergence.polled_change <- max(fields$restart.rise, 0)
  if (stage == 7) fields[c("convergence.polled_change", "convergence.rise")] <- restart_rise(fields)
  fields$zero_test.visited <- fields$search.has_coordinates * (stage != 3)
  fields
}

# Format 2 had room for 32 stages, where there are now 48.
fields_in_format_3 <- function(fields) {
  by_stage <- intersect(c("tuned.opened", "history.spent", "history.recent"), names(fields))
  fields[by_stage] <- lapply(fields[by_stage], function(field) c(field, integer(16)))
  fields
}
