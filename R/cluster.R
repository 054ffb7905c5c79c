# The master's side of a run on a cluster. R/worker.R is the other.

# A model with one direction an iteration has one product to make, and carries it along.
uses_cluster <- function(cluster, objective, setup) {
  !is.null(cluster) && (is.null(objective$spec$design) || !setup$has_step || setup$samples > 1)
}

# A run's stay on the workers, to be ended by end_job() whatever happens.
new_job <- function(cluster) {
  list2env(list(
    id = new_tag(), transport = new_transport(cluster), workers = length(cluster),
    pids = rep(NA, length(cluster))
  ))
}

call_all <- function(job, fun, ...) job$transport$call(fun, rep(list(list(...)), job$workers))

end_job <- function(job) {
  end <- sendable(home = baseenv(), function(id) {
    if (isNamespaceLoaded("zosub")) asNamespace("zosub")$worker_end(id)
  })
  job$transport$close(end, list(job$id), job$pids)
}

# Seeing a worker's temporary folder shows that its process id means the same here. On Windows a
# signal would kill it.
local_pid <- function(worker) {
  here <- .Platform$OS.type == "unix" && identical(worker$host, Sys.info()[["nodename"]])
  if (here && dir.exists(worker$folder)) worker$pid else NA
}

greet_workers <- function(job) {
  greet <- sendable(home = baseenv(), function(id, library) {
    found <- requireNamespace("zosub", lib.loc = c(library, .libPaths()), quietly = TRUE)
    list(
      id = id, version = if (found) getNamespaceVersion("zosub"),
      pid = Sys.getpid(), host = Sys.info()[["nodename"]], folder = tempdir()
    )
  })
  version <- getNamespaceVersion("zosub")
  workers <- call_all(job, greet, job$id, dirname(getNamespaceInfo("zosub", "path")))
  for (worker in workers) {
    if (!is.list(worker) || !identical(worker[["id"]], job$id)) {
      abort("`cluster` is answering earlier calls, as it does after an interrupt. Make a new one.")
    }
    if (!identical(worker$version, version)) {
      abort("Every worker of `cluster` needs zosub ", version, " installed.")
    }
  }
  job$pids <- vapply(workers, local_pid, 0)
}

begin_job <- function(job, objective, setup) {
  greet_workers(job)
  functions <- c(objective$spec[c("fn", "restrict", "loss")], objective$dots)
  globals <- globals_used(functions)
  job$sent_pointers <- length(globals$with_pointers) > 0 || holds_pointer(functions)
  setup[c("constraints", "starts")] <- NULL
  setup$worker_key <- portable_worker_key(setup$worker_key)
  begin <- sendable(function(...) worker_begin(...))
  replies <- call_all(job, begin, job$id, objective, setup, globals)
  for (reply in replies) if (inherits(reply, "condition")) stop(reply)
  for (name in unique(unlist(replies))) {
    warn(
      "The workers of `cluster` keep their own ", quoted(name), ", though yours differs: it holds ",
      "an external pointer, which cannot be sent."
    )
  }
}

raise_from_worker <- function(failure, job) {
  if (job$sent_pointers) {
    failure$message <- paste0(
      failure$message, "\nThe objective uses an external pointer, which does not survive the trip ",
      "to a worker. Make that object on each worker, with parallel::clusterEvalQ()."
    )
  }
  stop(failure)
}

is_reply <- function(reply) is.list(reply) && is.double(reply$values)

cluster_spec <- function(job, objective, setup, ledger) {
  begin_job(job, objective, setup)
  evaluate <- sendable(function(...) worker_evaluate(...))
  failure <- NULL
  raise <- function() {
    on.exit(failure <<- NULL)
    raise_from_worker(failure, job)
  }
  dispatch <- function(tasks) {
    if (!is.null(failure)) raise()
    replies <- job$transport$call(evaluate, lapply(tasks, list, job$id))
    if (!all(vapply(replies, is_reply, NA))) lost_worker("it sent no values")
    # The values before a failure are handed over first, and the next call raises it.
    failed <- Position(function(reply) !is.null(reply$failure), replies, nomatch = length(replies))
    failure <<- replies[[failed]]$failure
    values <- unlist(lapply(replies[seq_len(failed)], `[[`, "values"))
    ledger$latest <- do.call(c, lapply(replies[seq_len(failed)], `[[`, "residuals"))
    if (length(values) == 0) raise()
    structure(values, positions = unlist(lapply(replies[seq_len(failed)], `[[`, "positions")))
  }
  columns <- if (isTRUE(setup$vectorized)) most_columns(setup$n)
  list(kind = "cluster", dispatch = dispatch, workers = job$workers, columns = columns)
}
