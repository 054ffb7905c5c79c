# The master's side of a run on a cluster. R/worker.R is the other.

# A model with one direction an iteration has one product to make, and carries it along.
uses_cluster <- function(cluster, objective, setup) {
  !is.null(cluster) && (is.null(objective$spec$design) || !setup$has_step || setup$samples > 1)
}

# A function to send: free of byte code and source, since a message that outgrows one packet can
# wait 40 ms for an acknowledgement.
sendable <- function(fun, home = asNamespace("zosub")) {
  as.function(c(formals(fun), body(utils::removeSource(fun))), envir = home)
}

over_cluster <- function(expression) {
  tryCatch(expression, error = function(e) {
    abort(
      "A worker of `cluster` has died or cannot be reached (", conditionMessage(e), "). ",
      "zosub_last() has any run that was under way."
    )
  })
}

# An interrupt leaves replies unread, and each later call would get the one before its own.
drop_stale_replies <- function(cluster, token) {
  receive <- utils::getFromNamespace("recvData", "parallel")
  for (k in seq_along(cluster)) {
    reply <- try(parallel::clusterCall(cluster[k], identity, token)[[1]], silent = TRUE)
    for (attempt in 1:100) {
      if (identical(reply, token)) break
      reply <- receive(cluster[[k]])$value
    }
  }
}

load_on_workers <- function(cluster) {
  load <- function(library) {
    found <- requireNamespace("zosub", lib.loc = c(library, .libPaths()), quietly = TRUE)
    if (found) getNamespaceVersion("zosub")
  }
  library <- dirname(getNamespaceInfo("zosub", "path"))
  versions <- over_cluster(parallel::clusterCall(cluster, sendable(load, baseenv()), library))
  if (!all(vapply(versions, identical, NA, getNamespaceVersion("zosub")))) {
    abort("Every worker of `cluster` needs zosub ", getNamespaceVersion("zosub"), " installed.")
  }
}

begin_job <- function(cluster, objective, setup) {
  session$jobs_begun <- session$jobs_begun + 1
  id <- paste(Sys.getpid(), session$jobs_begun)
  over_cluster(drop_stale_replies(cluster, id))
  load_on_workers(cluster)
  globals <- globals_used(c(objective$spec[c("fn", "restrict")], objective$dots))
  begin <- sendable(function(...) worker_begin(...))
  failures <- over_cluster(
    parallel::clusterCall(cluster, begin, id, objective, setup, globals, session$abandoned)
  )
  for (failure in failures) if (inherits(failure, "condition")) stop(failure)
  id
}

is_reply <- function(reply) is.list(reply) && is.double(reply$values)

cluster_spec <- function(cluster, objective, setup) {
  id <- begin_job(cluster, objective, setup)
  evaluate <- sendable(function(...) worker_evaluate(...))
  waiting <- FALSE
  failure <- NULL
  dispatch <- function(tasks) {
    if (!is.null(failure)) stop(failure)
    waiting <<- TRUE
    replies <- over_cluster({
      replies <- parallel::clusterApply(cluster, tasks, evaluate, id)
      if (!all(vapply(replies, is_reply, NA))) abort("it sent no values")
      replies
    })
    waiting <<- FALSE
    # The values before a failure are handed over first, and the next call raises it.
    failed <- Position(function(reply) !is.null(reply$failure), replies, nomatch = length(replies))
    failure <<- replies[[failed]]$failure
    values <- unlist(lapply(replies[seq_len(failed)], `[[`, "values"))
    if (length(values) == 0) stop(failure)
    values
  }
  close <- function() {
    if (waiting) {
      session$abandoned <- c(session$abandoned, id)
    } else {
      try(
        parallel::clusterCall(cluster, sendable(function(...) worker_end(...)), id),
        silent = TRUE
      )
    }
  }
  list(kind = "cluster", dispatch = dispatch, workers = length(cluster), close = close)
}
