# A state is a list of `format`; the `setup` that is fixed for the run; the user's `control`; C's
# `fields`; `fn_seed`, where the objective's own random numbers stand; `search`, until a start that
# had to be moved has its value; the `record`, if asked for; the `signature` of the objective
# that gave the best value; and a `checksum` of the rest.

state_format <- 11L

new_state <- function(par, method, lower, upper, control, spec = NULL) {
  check_par(par)
  whole <- whole_positions(control$integer, par)
  domain <- new_domain(par, lower, upper, control$parscale, whole)
  check_par_fits(par, spec)
  # For its warning.
  if (!is.null(spec$design)) parameter_order(model_of(spec), domain)
  setup <- new_setup(domain, method, control, spec)
  if (length(whole) > 0) par <- rounded_start(par, whole, domain)
  fields <- list(start = start_in_box(par, domain), generator.position = first_position(setup$rng))
  check_record_fits(control, setup$n)
  setup$starts <- checked_starts(control$starts, par, domain, whole)
  setup$worker_key <- worker_key()
  if (control$seeds == "common") setup$seed_kind <- seed_kind()
  state <- list(format = state_format, setup = setup, control = storable(control), fields = fields)
  if (control$record) state$record <- empty_record(setup)
  if (!is.null(domain$lower) && any(fields$start != par)) state <- with_search(state, 0)
  if (!is.null(control$constraints)) state <- with_constraints(state)
  if (!is.null(control$known)) state <- with_known(state)
  if (is.null(state$search) && !is.null(setup$starts)) with_spare_starts(state) else state
}

# A cluster's connections mean nothing in another process.
storable <- function(control) {
  control <- unclass(control)
  control["cluster"] <- list(NULL)
  control
}

checksum <- function(value) .Call(C_checksum, value)

state_checksum <- function(state) checksum(state[names(state) != "checksum"])

sealed <- function(state) {
  state$sum_of_record <- record_checksum(state[["record"]])
  state$record <- NULL
  state$checksum <- state_checksum(state)
  state
}

check_format <- function(state, name) {
  format <- if (is.list(state)) state[["format"]]
  if (!is_number(format)) abort("`", name, "` is damaged: it has no state to go on from.")
  if (format > state_format) {
    abort(
      "`", name, "` was saved in format ", format, " by a newer zosub; this one reads up to ",
      state_format, ". Update the package."
    )
  }
}

# The state inside a result, in the present format, once it is known to be whole.
verified_state <- function(fit, name) {
  if (!inherits(fit, "zosub") || !is.list(fit)) refuse(name, "a result or state of zosub", fit)
  state <- fit[["state"]]
  check_format(state, name)
  if (!identical(state[["checksum"]], state_checksum(state))) {
    abort("`", name, "` is damaged or has been edited: its state fails its checksum.")
  }
  if (!is.null(state$sum_of_record)) {
    sum <- if (is.list(fit[["record"]])) record_checksum(fit$record, state$format)
    if (!identical(sum, state$sum_of_record)) {
      abort("`", name, "` has been edited: its `record` is not the run's.")
    }
    state$record <- fit$record
  }
  shown <- point_fields(state)
  for (field in names(shown)) {
    if (!identical(as.vector(fit[[field]]), as.vector(shown[[field]]))) {
      abort(
        "`", name, "` has been edited: its `", field, "` is not the run's. To go on from another ",
        "point, start a new run there."
      )
    }
  }
  with_feasible_best(migrated(state), state$format)
}
