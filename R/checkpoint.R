saved_run <- function(path) {
  fit <- tryCatch(suppressWarnings(readRDS(path)), error = function(e) NULL)
  if (inherits(fit, "zosub") && is.list(fit)) fit
}

# The full path, so that the objective may change the working directory.
check_checkpoint <- function(path) {
  if (is.null(path)) {
    return(NULL)
  }
  cannot <- function(why) abort("`checkpoint` cannot be written to ", quoted(path), ": ", why, ".")
  if (!dir.exists(dirname(path))) cannot("its folder does not exist")
  if (dir.exists(path)) cannot("it is a folder")
  if (isTRUE(file.size(path) > 0) && is.null(saved_run(path))) {
    cannot("that would replace a file that is not a checkpoint")
  }
  trial <- partial_file(path)
  on.exit(unlink(trial))
  if (!suppressWarnings(file.create(trial))) cannot("no file can be made in its folder")
  file.path(normalizePath(dirname(path)), basename(path))
}

# Rerunning a script after a crash must not wipe out the run that it should have resumed.
first_checkpoint <- function(path) {
  path <- check_checkpoint(path)
  if (!is.null(path) && identical(saved_run(path)[["convergence"]], 5L)) {
    kept <- paste0(path, ".previous")
    file.rename(path, kept)
    message("The unfinished run in `checkpoint` was moved to ", quoted(kept), ".")
  }
  path
}

# A path that came with a saved run may not exist here, and that is no reason to refuse the run.
inherited_checkpoint <- function(path) {
  tryCatch(check_checkpoint(path), error = function(e) {
    warn(conditionMessage(e), " The run goes on without one.")
    NULL
  })
}

partial_file <- function(path) paste0(path.expand(path), ".", Sys.getpid(), ".part")

# By write and rename, so that the file is always a whole checkpoint, old or new. Returns the
# cause of a failure, or NULL.
write_checkpoint <- function(fit, path) {
  partial <- partial_file(path)
  on.exit(unlink(partial))
  tryCatch(
    {
      saveRDS(fit, partial, compress = FALSE)
      file.rename(partial, path)
      NULL
    },
    warning = conditionMessage,
    error = conditionMessage
  )
}

# Returns `update` and `close`, which take the result so far and evaluate it only if they save.
new_checkpointer <- function(path) {
  if (is.null(path)) {
    return(NULL)
  }
  due <- 0
  failing <- FALSE
  save <- function(result) {
    began <- proc.time()[["elapsed"]]
    failure <- write_checkpoint(result, path)
    ended <- proc.time()[["elapsed"]]
    due <<- ended + max(1, 20 * (ended - began))
    if (!is.null(failure) && !failing) warn("The `checkpoint` could not be saved: ", failure)
    failing <<- !is.null(failure)
  }
  list(update = function(result) if (proc.time()[["elapsed"]] >= due) save(result), close = save)
}

read_checkpoint <- function(path) {
  if (!file.exists(path) || dir.exists(path)) abort("`fit` names no file: ", quoted(path), ".")
  fit <- tryCatch(readRDS(path), error = identity, warning = identity)
  if (inherits(fit, "condition")) {
    abort("`fit` names a file that is damaged or is no checkpoint: ", conditionMessage(fit), ".")
  }
  fit
}
