# One sitting of a run: from a state to a result, keeping what was done if it is cut short.

run <- function(state, objective, cluster = NULL) {
  # The objective's draws go on from where they were, and the session's are put back after.
  restore <- if (is.null(state$fn_seed)) kinds_restorer() else seed_restorer()
  on.exit(restore())
  if (!is.null(state$fn_seed)) set_session_seed(state$fn_seed)
  # Errors in later calls than this are rejected. The start's is never one of them.
  setup <- c(
    state$setup, reject_after = if (state$control$errors == "reject") state$setup$start_call
  )
  ledger <- new_ledger(state$residuals)
  if (!uses_cluster(cluster, objective, setup)) {
    spec <- oracle_spec(objective, setup, ledger)
  } else {
    job <- new_job(cluster)
    on.exit(end_job(job), add = TRUE)
    spec <- cluster_spec(job, objective, setup, ledger)
  }
  watched_advance(state, spec, ledger, objective$spec[["loss"]])
}

watched_advance <- function(state, spec, ledger, loss) {
  progress <- new_progress(state)
  saver <- new_checkpointer(state$control$checkpoint)
  first_seed <- session_seed()
  result_from <- function(fields) {
    state$fields <- fields
    state$residuals <- ledger$best
    if (!identical(session_seed(), first_seed)) state$fn_seed <- session_seed()
    new_result(state)
  }
  tick <- function(fields) {
    if (!is.null(progress)) progress$update(fields)
    if (!is.null(saver)) saver$update(result_from(fields))
  }
  outbox <- new.env()
  conclude <- function(finished) {
    fit <- result_from(outbox$fields)
    if (!finished) session$last <- fit
    if (!is.null(progress)) progress$close(outbox$fields)
    if (!is.null(saver)) saver$close(fit)
    fit
  }
  on.exit(if (!is.null(outbox$fields)) conclude(finished = FALSE))
  hooks <- new_hooks(state, ledger, loss, if (!is.null(progress) || !is.null(saver)) tick)
  .Call(C_advance, state$fields, full_setup(state), spec, hooks, NULL, outbox)
  fit <- conclude(finished = TRUE)
  on.exit()
  fit
}
