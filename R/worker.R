# What runs on a cluster's workers. A job stays there for the length of a run.

# Whether two objects are the same but for their pointers, whose addresses are not serialised.
same_apart_from_pointers <- function(a, b) {
  bytes <- function(x) serialize(if (is.function(x)) sendable(x, baseenv()) else x, NULL)
  identical(bytes(a), bytes(b))
}

# Returns the condition if the objective cannot be opened here, and otherwise the names of any
# globals that stay the worker's own though the caller's differ.
worker_begin <- function(id, objective, setup, globals) {
  tryCatch(error = identity, {
    own <- names(globalenv())
    kept <- intersect(globals$with_pointers, own)
    loans <- c(
      globals$own[!names(globals$own) %in% kept],
      globals$attached[!names(globals$attached) %in% own]
    )
    ledger <- new_ledger()
    session$jobs[[id]] <- list(
      spec = oracle_spec(objective, setup, ledger, gathers = TRUE), setup = c(setup, machine(1)),
      loans = list2env(loans, parent = emptyenv()), ledger = ledger,
      answer = if (isTRUE(setup$vectorized)) task_evaluator(objective, setup)
    )
    Filter(
      function(name) !same_apart_from_pointers(globals$own[[name]], get(name, globalenv())), kept
    )
  })
}

# Moves variables from one environment to another, active or locked as they were.
move_bindings <- function(names, from, to) {
  for (name in names[vapply(names, exists, NA, envir = from, inherits = FALSE)]) {
    if (bindingIsActive(name, from)) {
      makeActiveBinding(name, activeBindingFunction(name, from), to)
    } else {
      assign(name, from[[name]], envir = to)
    }
    if (bindingIsLocked(name, from)) lockBinding(name, to)
    rm(list = name, envir = from)
  }
}

# The caller's globals stand in for the worker's only while a task lasts, so that nothing is left
# behind however the run ends. mirai also sets globals of its own for each task.
with_loans <- function(loans, expression) {
  names <- names(loans)
  own <- new.env(parent = emptyenv())
  move_bindings(names, globalenv(), own)
  on.exit({
    move_bindings(names, globalenv(), loans)
    move_bindings(names, own, globalenv())
  })
  move_bindings(names, loans, globalenv())
  expression
}

# A vectorized objective has one stream for its whole task.
work_on <- function(task, job, tally) {
  if (is.null(job$answer)) {
    return(.Call(C_work, task, job$setup, job$spec, tally))
  }
  key <- job$setup$worker_key
  set_session_seed(key[1])
  set.seed((key[2] + task$call) %% .Machine$integer.max)
  reply <- job$answer(task)
  job$ledger$latest <- reply$residuals
  list2env(c(reply, done = length(reply$values)), tally)
  NULL
}

worker_evaluate <- function(task, id) {
  job <- session$jobs[[id]]
  restore <- seed_restorer()
  on.exit(restore())
  tally <- new.env()
  job$ledger$latest <- list()
  failure <- tryCatch(
    with_loans(job$loans, work_on(task, job, tally)),
    error = identity,
    interrupt = function(condition) simpleError("A worker of `cluster` was interrupted.")
  )
  done <- seq_len(tally$done %||% 0)
  list(
    values = as.double(tally$values[done]), positions = as.double(tally$positions[done]),
    residuals = job$ledger$latest, failure = failure
  )
}

worker_end <- function(id) {
  session$jobs[[id]] <- NULL
  TRUE
}
