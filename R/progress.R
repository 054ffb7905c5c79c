share_done <- function(fields, limits) {
  min(1, max(
    fields$gate.evaluations / limits$maxeval, fields$run.iterations / max(limits$maxit, 1),
    fields$run.seconds / limits$maxtime
  ))
}

progress_line <- function(fields, state) {
  share <- share_done(fields, limits(state$control, state$setup$n))
  filled <- floor(20 * share)
  paste0(
    if (share > 0) {
      paste0("[", strrep("=", filled), strrep(" ", 20 - filled), "] ", floor(100 * share), "%  ")
    },
    with_commas(fields$gate.evaluations), " evaluations  best ",
    format(user_value(fields$gate.best_value, state$setup))
  )
}

# Returns `update` and `close`, both functions of C's fields; NULL if no bar is wanted.
new_progress <- function(state) {
  shown <- isTRUE(state$control$progress)
  if (!(state$control$progress %||% interactive())) {
    return(NULL)
  }
  due <- (state$fields$run.seconds %||% 0) + 2
  update <- function(fields) {
    shown <<- shown || fields$run.seconds >= due
    if (shown) message("\r", format(progress_line(fields, state), width = 72), appendLF = FALSE)
  }
  list(update = update, close = function(fields) {
    update(fields)
    if (shown) message()
  })
}
