#' Settings for an optimisation
#'
#' Checks the settings of [zosub_optimize()], whose `control` can be this function's result or a
#' plain list of the same names. `NULL` stands for a setting's default.
#'
#' @param maxeval,maxit Whole numbers. Stop after so many calls of `fn`, or so many iterations.
#'   With no stopping rule given, `maxeval` is `5000 + 2000 * n` for `n` variables, up to 100,000;
#'   giving any of the four rules lifts that default.
#' @param maxtime A positive number. Stop after so many seconds of the run, which leaves out the
#'   checking of its input. A call of `fn` is finished, but a long step is abandoned, and made again
#'   by [zosub_resume()]. Unless that then has twice the time, it finishes the step however late.
#' @param target A number. Stop on reaching this value. It is tested after each batch of probes.
#'   Under noise, and without a given `step`, the mean must meet it and not one lucky call. If it is
#'   the only rule, a run that has long stopped improving ends too.
#' @param dim A whole number from 1 to `n`: the paper's *d*, the dimension of the subspace. The
#'   default is `min(n, 100)`. Under `method = "auto"` it is another name for `samples`.
#' @param samples A whole number: the paper's *l*, the directions in an iteration. The default is 1
#'   with a given `step` and about 8 with an automatic one, or enough to fill a `cluster`. When
#'   given, it is also the number of points that a line search or the surrogate tries at once, the
#'   latter up to 32. With `vectorized` it is as if 16 were given, or `2 * n` if that is less, and
#'   fewer above 250,000 variables.
#' @param step,mu `"auto"`, a positive number, or a function of the iteration `k = 0, 1, ...` that
#'   returns one: the paper's step size and smoothing parameter. `"quasi-newton"` takes neither.
#' @param difference A string, `"central"` or `"forward"`. The paper's methods default to central
#'   differences; the others choose as they go, and `"quasi-newton"` still turns to central ones
#'   where forward ones fail.
#' @param directions A string: `"gaussian"`, the default of the paper's methods; `"sphere"`, which
#'   fixes the length of *u* at the square root of its dimension (the paper's Remark 1); or
#'   `"sign"`, which puts random signs in place of every normal draw.
#' @param rng A string. With `"R"`, every draw comes from R's generator under the present
#'   [RNGkind()]. `"fast"` is a vectorised generator keyed by draws from R's, and is worth having
#'   for Gaussian directions at large `n`. [set.seed()] reproduces both.
#' @param threads A whole number: the most threads to use. The default is 2, or 1 if
#'   `OMP_NUM_THREADS` or `OMP_THREAD_LIMIT` says so. A run does without them while other work keeps
#'   them waiting. The result does not depend on it.
#' @param maximize `TRUE` to maximise `fn`.
#' @param parscale Positive numbers, one or one for each variable: their typical sizes. Steps are
#'   taken as if in `par / parscale`. Names are matched as for `lower` in [zosub_optimize()]. Under
#'   `constraints`, the default follows any great differences of size within `par`.
#' @param prox A `function(x, step)`: a projection or proximal map, applied after each step. See
#'   "Constraints and penalties" in [zosub_optimize()].
#' @param noise `"auto"` to measure the noise in `fn`, or a number: its standard deviation, 0 for
#'   none. It has no effect when both `step` and `mu` are given.
#' @param tolerance A positive number, at most 0.001: the relative accuracy in the value that the
#'   convergence test aims for.
#' @param callback A `function(info)`, called after each iteration with a list of `iteration`,
#'   `evaluations`, the best `par` and `value` so far, and `last`, the iterate. Returning `TRUE`
#'   stops the run.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar. By default it appears in
#'   interactive use once a run has lasted two seconds.
#' @param cluster A cluster of the \pkg{parallel} package's kind, on which to evaluate `fn`. See
#'   "Clusters" in [zosub_optimize()].
#' @param checkpoint A string: a file that the run saves itself to, for [zosub_resume()]. It is
#'   written at the start, at the end, and in between as often as once a second, so long as saving
#'   takes under a twentieth of the time. A run refuses to replace any other kind of file. If the
#'   file holds any work but the very state that the run goes on from, it is first renamed: an
#'   unfinished run gets the first free ending of `.previous`, `.previous-2` and so on, and the
#'   latest one that ended by itself gets `.finished`.
#' @param global `TRUE` to spend the whole budget looking for the lowest of several minima, by
#'   restarts, scans and growing populations. It searches within the bounds, and a variable without
#'   them over a range of its own size at the start. Only a `target` then gives code 0, or having
#'   tried every point of whole numbers.
#' @param errors A string. With `"stop"` an error in `fn` ends the run; with `"reject"` it counts as
#'   a value that is not finite, except at the start. The same goes for a constraint's function, a
#'   `loss` and a `restrict`, and for residuals or values of a constraint that change in number.
#'   A limit from [setTimeLimit()] still ends the run, unless the function that failed set it.
#' @param constraints A [zosub_constraint()], or a list of them, whose names appear in messages.
#' @param seeds A string, for an `fn` that draws from R's generator. With `"independent"` each call
#'   draws fresh numbers. With `"common"` the run calls [set.seed()] before each, and gives the
#'   probes that it compares the same seed, so that most of their noise cancels. See "Noise" in
#'   [zosub_optimize()].
#' @param integer The variables that are whole numbers: logicals, which are recycled or matched by
#'   name; positions; or names. See "Whole numbers" in [zosub_optimize()].
#' @param starts A numeric matrix with a further start in each column; row names go by those of
#'   `par`. Or with one in each row, if it is a data frame or its columns have the names of `par`,
#'   as those of a result's `minima$par` do. A search is made from `par` and then from each, and the
#'   result lists the `minima`. A start where `fn` fails, or that cannot be moved to meet the
#'   constraints, is passed over, and so is such a `par`. The default `maxeval` is allowed for each.
#' @param record `TRUE` to keep every call in the result's `record`. That holds at most 50 million
#'   numbers, `n + 1` for each call. A larger `maxeval` is refused, and a run without one stops
#'   there.
#' @param known Points that have already been evaluated, as in a result's `record`: a data frame or
#'   list of their `value`, with `NA` for a failure, and a matrix `par` with a row for each. Named
#'   columns go by the names of `par`. They are in none of `counts`, `maxeval` and `record`. The
#'   [surrogate][zosub-stages] does not pay for them again, and draws on the 300 nearest to the
#'   best. That one can be the answer, unless it breaks a bound or a constraint; it is evaluated
#'   again before the surrogate ends or `target` counts as met, and if its value then differs, no
#'   known point can be. Where no surrogate runs, the best becomes the start if it is below `par`,
#'   and with `starts` it is one more of those.
#' @param patience A whole number. Stop, with code 3, after so many calls without a gain that is
#'   clear of the noise and above about a hundredth of `tolerance`. It is tested between batches,
#'   and does not lift the default `maxeval`. The convergence test's calls count too, so a small one
#'   forgoes code 0.
#' @param vectorized `TRUE` if `fn` takes a matrix with a point in each column, and returns their
#'   values. See "Batches" in [zosub_optimize()].
#' @param ... Nothing: a misspelt setting ends up here, and the error suggests the right name.
#' @returns A list of class `zosub_control`.
#' @examples
#' control <- zosub_control(maxeval = 500, maximize = TRUE)
#' zosub_optimize(c(1, 1), function(x) -sum(abs(x - 3)), control = control)
#' @export
zosub_control <- function(maxeval = NULL, maxit = NULL, maxtime = NULL, target = NULL,
                          dim = NULL, samples = NULL, step = "auto", mu = "auto",
                          difference = NULL, directions = NULL, rng = "R", threads = NULL,
                          maximize = FALSE, parscale = NULL, prox = NULL, noise = "auto",
                          tolerance = 1e-8, callback = NULL, progress = NULL, cluster = NULL,
                          checkpoint = NULL, ..., global = FALSE, errors = "stop",
                          constraints = NULL, seeds = "independent", integer = NULL,
                          starts = NULL, record = FALSE, known = NULL, patience = NULL,
                          vectorized = FALSE) {
  check_setting_names(list(...))
  as_control(mget(names(setting_checks)))
}

check_schedule <- function(value, name) {
  if (identical(value, "auto") || is.function(value)) {
    return(value)
  }
  if (!is_positive(value)) refuse(name, "\"auto\", a positive number or a function", value)
  as.double(value)
}

check_parscale <- function(value, name) {
  if (!is.numeric(value) || length(value) == 0) refuse(name, "positive numbers", value)
  check_elements(value, is.finite(value) & value > 0, name, "be positive and finite")
  shaped(as.double(value), list(attributes = layout_of(value)))
}

check_noise <- function(value, name) {
  if (identical(value, "auto")) {
    return(value)
  }
  check_non_negative(value, name, "\"auto\" or a number that is 0 or more")
}

satisfying <- function(test, rule) {
  function(value, name) if (test(value)) value else refuse(name, rule, value)
}

one_of <- function(...) function(value, name) check_choice(value, name, c(...))

setting_checks <- list(
  maxeval = check_count,
  maxit = function(value, name) check_count(value, name, least = 0),
  maxtime = satisfying(function(x) is_number(x) && x > 0, "a positive number of seconds"),
  target = satisfying(is_number, "a number"),
  dim = check_count,
  samples = function(value, name) check_count(value, name, most = 1e6),
  step = check_schedule,
  mu = check_schedule,
  difference = one_of("central", "forward"),
  directions = one_of("gaussian", "sphere", "sign"),
  rng = one_of("R", "fast"),
  threads = function(value, name) check_count(value, name, most = 1024),
  maximize = check_flag,
  parscale = check_parscale,
  prox = check_function,
  noise = check_noise,
  tolerance = satisfying(function(x) is_positive(x) && x <= 1e-3, "above 0 and at most 0.001"),
  callback = check_function,
  progress = check_flag,
  cluster = satisfying(
    function(x) inherits(x, "cluster") && length(x) > 0,
    "a cluster such as parallel::makeCluster() returns"
  ),
  checkpoint = satisfying(function(x) is_string(x) && nzchar(x), "the name of a file"),
  global = check_flag,
  errors = one_of("stop", "reject"),
  constraints = function(value, name) check_constraints(value, name),
  seeds = one_of("independent", "common"),
  integer = function(value, name) check_integer(value, name),
  starts = function(value, name) check_starts(value, name),
  record = check_flag,
  known = function(value, name) check_known(value, name),
  patience = check_count,
  vectorized = check_flag
)

default_settings <- function() {
  settings <- as.list(formals(zosub_control))[names(setting_checks)]
  settings$threads <- default_threads()
  settings
}

no_such_setting <- function(name, known) {
  nearest <- known[which.min(utils::adist(encodeString(name), known, ignore.case = TRUE))]
  paste0("`control` has no setting ", quoted(name), ". Did you mean `", nearest, "`?")
}

check_setting_names <- function(control) {
  given <- names(control) %||% character(length(control))
  known <- names(setting_checks)
  if (anyNA(given) || !all(nzchar(given))) abort("Every setting in `control` must have a name.")
  if (anyDuplicated(given)) abort("`control` has ", quoted(given[anyDuplicated(given)]), " twice.")
  for (name in setdiff(given, known)) abort(no_such_setting(name, known))
}

as_control <- function(control) {
  if (!is.null(control) && !is.list(control)) refuse("control", "a list", control)
  check_setting_names(control)
  settings <- default_settings()
  for (name in names(control)) {
    if (is.null(control[[name]])) next
    settings[name] <- list(setting_checks[[name]](control[[name]], name))
  }
  structure(settings, class = "zosub_control")
}
