session_seed <- function() get0(".Random.seed", globalenv(), inherits = FALSE)

set_session_seed <- function(seed) {
  if (!is.null(seed)) {
    assign(".Random.seed", seed, envir = globalenv()) # nolint: object_name_linter.
  } else if (!is.null(session_seed())) {
    rm(".Random.seed", envir = globalenv())
  }
}

random_words <- function(count) sample.int(.Machine$integer.max, count, replace = TRUE)

# Where a run's own stream starts. Drawing it moves the session's stream on, so two runs differ.
first_position <- function(rng) {
  key <- random_words(2)
  if (rng == "fast") {
    return(c(key, 0L, 0L))
  }
  seed <- session_seed()
  on.exit(set_session_seed(seed))
  set.seed(key[1])
  session_seed()
}

# The first element of .Random.seed for L'Ecuyer's generator with the session's other kinds, and a
# key from which workers make the rest.
worker_key <- function() {
  key <- random_words(2)
  c(session_seed()[1] %/% 100L * 100L + 7L, key)
}

# The draws behind `rng = "fast"`.
fast_normals <- function(count, threads = 2) {
  .Call(C_normals, count, c(machine(threads), list(generator.position = first_position("fast"))))
}
