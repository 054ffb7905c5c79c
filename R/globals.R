# The global variables that some functions name, and those that the functions they name do in turn.
globals_used <- function(functions) {
  found <- list()
  seen <- list()
  visit <- function(fun) {
    if (typeof(fun) != "closure" || !identical(topenv(environment(fun)), globalenv())) {
      return()
    }
    if (any(vapply(seen, identical, NA, fun))) {
      return()
    }
    seen[[length(seen) + 1]] <<- fun
    used <- unlist(lapply(c(formals(fun), body(fun)), all.names))
    for (name in setdiff(used, c(names(formals(fun)), ".Random.seed", "..."))) {
      home <- home_of(name, environment(fun))
      if (is.null(home)) next
      value <- tryCatch(get(name, home), error = function(e) NULL)
      if (identical(home, globalenv())) found[name] <<- list(value)
      visit(value)
    }
  }
  lapply(functions, visit)
  found
}

# The environment that defines a name, looking no further than the global one.
home_of <- function(name, environment) {
  while (!exists(name, environment, inherits = FALSE)) {
    if (identical(environment, globalenv()) || identical(environment, emptyenv())) {
      return(NULL)
    }
    environment <- parent.env(environment)
  }
  environment
}
