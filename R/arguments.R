# Extra arguments on their way to the user's functions.

argument_names <- function(call, caller) {
  given <- as.character(names(match.call(function(...) NULL, call, envir = caller)))
  given[nzchar(given)]
}

# Those of the given names that R takes to stand for this formal.
abbreviations <- function(given, formal) if (!formal %in% given) given[startsWith(formal, given)]

# R gives `p = 1` to `par` rather than to `...`, and shifts the unnamed arguments along.
check_no_clash <- function(given, formal_names, receiver = "the objective") {
  for (formal in formal_names) {
    for (name in abbreviations(given, formal)) {
      abort(
        "The argument `", name, "` clashes with `", formal, "`, which R takes it to abbreviate. ",
        "Name `", formal, "` in full, and `", name, "` will reach ", receiver, "."
      )
    }
  }
}

# Where a call is evaluated. The extra arguments pass through no function with named formals, so any
# name is free for them.
call_frame <- function(dots, bindings) {
  list2env(bindings, do.call(dots_frame, dots, quote = TRUE))
}

dots_frame <- function(...) environment()
