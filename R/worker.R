# What runs on a cluster's workers. A job stays there for the length of a run.

# Returns the condition if the objective cannot be opened here.
worker_begin <- function(id, objective, setup, globals, abandoned) {
  lapply(abandoned, worker_end)
  tryCatch(
    {
      spec <- oracle_spec(objective, setup)
      lent <- globals[setdiff(names(globals), names(globalenv()))]
      list2env(lent, globalenv())
      session$jobs[[id]] <- list(spec = spec, setup = c(setup, machine(1)), lent = names(lent))
      TRUE
    },
    error = identity
  )
}

worker_evaluate <- function(task, id) {
  job <- session$jobs[[id]]
  seed <- session_seed()
  kinds <- if (is.null(seed)) RNGkind()
  on.exit({
    if (is.null(seed)) suppressWarnings(do.call(RNGkind, as.list(kinds)))
    set_session_seed(seed)
  })
  tally <- new.env()
  failure <- tryCatch(.Call(C_work, task, job$setup, job$spec, tally), error = identity)
  list(values = as.double(tally$values[seq_len(tally$done %||% 0)]), failure = failure)
}

worker_end <- function(id) {
  rm(list = intersect(session$jobs[[id]]$lent, names(globalenv())), envir = globalenv())
  session$jobs[[id]] <- NULL
  TRUE
}
