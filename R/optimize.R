#' Minimise a function from its values alone
#'
#' Minimises a function that may have kinks or noise, of anything from one to millions of variables,
#' without derivatives and without tuning. For constraints beyond bounds see [zosub_constraint()],
#' and if the function is a loss of residuals, [zosub_composite()].
#'
#' @section Methods:
#' `"auto"` starts with a surrogate model if there are few variables. With many it steps along the
#' first few slopes, of slow waves over `dim(par)`, so give an image or a schedule in its own shape
#' and order. If a whole gradient is out of reach it works in subspaces: of the few variables or
#' combinations that matter, if it finds such, and otherwise random ones. It goes on with
#' quasi-Newton steps, turns to CMA-ES where slopes mislead, and averages under noise;
#' [zosub-stages] has the details. It never looks at the budget, so a longer run continues a shorter
#' one. Given a `step` or `mu`, `"auto"` means `"subspace"`.
#'
#' `"subspace"` is Algorithm 2 of Nozawa, Poirion and Takeda. With an `n` by `d` Gaussian matrix
#' \eqn{P}, Gaussian \eqn{u_1, \dots, u_l} and \eqn{h(u) = f(x + Pu / \sqrt{n})}, it steps to
#' \deqn{x - \frac{\alpha}{\sqrt{l}} \sum_i \frac{h(\mu u_i) - h(-\mu u_i)}{2 \mu} P u_i.}
#' \eqn{P} is never formed: `min(d, l)` Gaussian vectors give the \eqn{P u_i} exactly the same law.
#' `"rgf"` is the paper's Algorithm 1, the same with \eqn{f(x \pm \mu u_i)} and \eqn{u_i} of length
#' `n`. With `l = 1` the first is just the second with the random step
#' \eqn{\alpha |u|^2 / \sqrt{n}}, so the subspace saves no evaluations. Its gain is that
#' evaluations within it can be cheap: see [zosub_linear()] and [zosub_objective()].
#'
#' With `step = "auto"`, these two set their own step.
#'
#' `"quasi-newton"` is the default method without its subspaces. In both, if `fn` has kinks at
#' zero, as an L1 penalty does, variables stop there and come out exactly zero. That does not hold
#' where variables share such kinks, as under a penalty on their differences or on groups.
#'
#' @section Costly functions:
#' With up to 16 variables, or 20 in a box, the first hundred calls or so each go where a model of
#' the others expects most: see `vignette("costly")`. They look across the range of any variable
#' that has two finite bounds, unless that is over 3,000 times as wide as its start is large. A
#' start of zero counts as being of the others' size, or else of size 1.
#'
#' So give bounds where the answer may be
#' anywhere within them, and only those that `fn` needs where the start is good: on a curve fit, a
#' look across wide ones can lead to another minimum. Searches from `starts` look only nearby, as
#' does that from `par` unless `global` is set. In this stage no point is evaluated twice, except
#' the best, once, if values look random. If they are, `par` is the call that the model thinks
#' lowest, and `value` the draw that it gave.
#'
#' @section Convergence:
#' A search that comes to rest may only be stuck. So the best point is pushed in a random direction,
#' each variable by as much as changes the value a little, and a new search must come back to the
#' same point and value. If it ends lower, that point is tested in turn. If it ends level but
#' elsewhere, it has shown a flat way, which is followed to its ends, round bends too. If it ends
#' higher, another kind of search is tried. Every yardstick is measured at the answer, so a wild
#' start does not loosen the test. Residuals that are all zero, to rounding, need no test.
#'
#' Code 0 is strong evidence of a local minimum, though no test on values alone is proof. For the
#' lowest of several minima, set `control$global`. Where a flat way is long, as in a model with too
#' many parameters, the code is 0 and the message says that the parameters are not unique.
#'
#' Convergence is never claimed under noticeable noise, against a pole, nor with a given `step`. If
#' variables have run off, alone or together, to where `fn` all but ignores them, or `fn` is flat
#' between steps, as a count of errors is, a wider search follows. When that finds nothing lower the
#' run ends with code 3, and the message says which it was.
#'
#' @section Units:
#' The start, `parscale` and the bounds set the first steps. Where the first values belie them, as
#' with raw units or a far origin, each variable's size is measured, for up to 9 calls a variable.
#' So units, origins and a constant in the value cost little, as far as doubles can hold the digits.
#' `parscale` still helps under noise, under `constraints` and with 128 or more variables.
#' `"subspace"` and `"rgf"` measure no sizes and follow no flat ways, so with variables of vastly
#' different sizes and no `parscale` they can, rarely, give a false code 0.
#'
#' @section Noise:
#' If `fn` is random, the goal is its least mean. Noise is looked for throughout the run, and may be
#' large, skewed, counted in whole events or different from place to place. Once it limits the
#' search, `par` is an average of iterates, and `value` a mean of calls made there for nothing else.
#' That answer replaces the last one unless it is clearly worse. Before then, or if a call has since
#' been far lower, `value` is one draw, and `standard_error` the size of the noise, or `NA` until
#' that is measured. The run ends with its budget, or when a mean meets `target`.
#'
#' Rare events, such as a failure in one call of 20, leave most values equal. So before code 0 the
#' answer is evaluated again: once, or 100 times if `fn` draws from R's generator. A value that
#' rises far too steeply is repeated too. Events in a tenth of the calls at the answer are then
#' missed once in 40,000 runs, those in 3% once in 20, and those in 1% once in 3, unless the search
#' has met them elsewhere. What is missed gets code 0 at the minimum of the other calls. An `fn`
#' with a generator of its own can hide more: give it a seed drawn in R. With `noise = 0` no point
#' is repeated to look for noise.
#'
#' If `fn` draws from R's generator, `seeds = "common"` usually gains a digit or more: see
#' `vignette("simulations")`. The session's own stream is put back afterwards. Values far above the
#' usual ones count less at first, so that an unstable episode does not steer, and fully in the end.
#'
#' With a given `step` and independent draws nothing is averaged, so `value` is a lucky draw and
#' `last` is usually a better answer than `par`. Under `prox`, or with a given `mu`, the run keeps
#' to random steps; otherwise the averaging chooses its own `directions` and `difference`. Under
#' `constraints` it cannot learn the variables' scales, so give `parscale`. Where rare draws rule
#' the mean, no sample shows it, and a run can end above its start.
#'
#' @section Whole numbers:
#' The variables in `control$integer` are exact whole numbers within their bounds, for `fn`, for the
#' constraints and in the result. A binary variable is one with bounds 0 and 1. The start is rounded
#' if need be, and a bound within rounding error of a whole number, as `0.7 / 0.1` is, counts as
#' that number. `"subspace"`, `"rgf"`, `step`, `mu` and `prox` are refused.
#'
#' Code 0 means that the other variables pass the test above, and that no feasible neighbour is
#' lower once its other variables are solved from there. The neighbours are:
#'
#' * each whole number moved by one;
#' * any two moved by one each, if there are at most 3 whole numbers, or at most 30 and no other
#'   variables;
#' * in any case, two moved by one each where one of the moves alone fails or breaks a constraint,
#'   as in a swap.
#'
#' A point with no feasible neighbour does not pass. Local minima are common on a lattice, so
#' `global = TRUE` is often worth its calls. If all variables are whole and bounded, it ends with
#' code 0 once it has tried every feasible point, and those that failed at least twice.
#'
#' If all variables are whole, `fn` is called once for each point, among the last 200,000 or so. The
#' exceptions are checks for noise, at the start and at the answer and its neighbours, and points
#' that have failed; `noise = 0` spares those. Under noise, points are compared by means of ever
#' more calls.
#'
#' @section Constraints and penalties:
#' `fn` is never called outside `lower` and `upper`. They are by far the cheapest way to constrain a
#' variable. Any other constraint that you can compute goes in `control$constraints`: see
#' [zosub_constraint()].
#'
#' If all you can tell is that a point fails, return `Inf` or `NA` for it; only at the start is that
#' an error. A huge constant such as `1e10` acts the same: it gives no slope to follow, and hides
#' mistakes from `not_finite`. A minimum on such a wall is found by CMA-ES, at several hundred to a
#' few thousand evaluations for each variable, and only roughly with more than 128 variables. A
#' steep penalty for a violation is slow too, and may leave the run without code 0.
#'
#' `control$prox` is applied to the start, with `step = 0`, and after each step. The returned point
#' is one that it produced, but *probes may leave its set*, so `fn` must be defined nearby. Its
#' `step` is `control$step` if that is given, and otherwise the multiple of the gradient that a step
#' is on average. For the proximal map of a penalty, leave the penalty out of `fn`. Values then
#' cannot rank points, so the latest point is returned rather than the lowest; the two cases are
#' told apart by now and then applying `prox` twice. It is called once or twice for each step, and
#' `"auto"` needs about as many calls of `fn` as with bounds. But it has no surrogate, is slower on
#' kinks, and under noise keeps to random steps. `"quasi-newton"` and `parscale` are refused.
#'
#' @section Names:
#' Bounds, `parscale`, `integer`, the columns of a constraint and `starts` go by name if all their
#' names are those of `par`, and all but `starts` may then leave variables out. Otherwise they go by
#' position, with a warning if both have names. A single row or column, or an array of one
#' dimension, is named along its length. For any other array, input of the same rank is matched
#' margin by margin. The `par` of a model objective goes by the names of [zosub_start()] likewise.
#'
#' @section Batches:
#' With `control$vectorized = TRUE`, `fn` gets a matrix with a point in each column, whatever the
#' shape of `par`, and returns a value for each; the `fn` of a [zosub_composite()] returns a column
#' of residuals for each. Every column counts as a call. A matrix holds at most about four million
#' numbers, or one point. With the same `samples` the result is the serial one. Wide batches take
#' more columns than serial calls would, so lower `samples` if each column is dear.
#'
#' Under `seeds = "common"` the columns of a batch share a seed, which is set before the call and is
#' in the attribute `"seeds"`: draw once, and use those numbers for every column. Under
#' `errors = "reject"` the points of a batch that fails are tried again one by one, and counted only
#' then. On a `cluster` each worker gets a matrix of its own.
#'
#' @section Clusters:
#' With `control$cluster`, the probes of each batch are shared among the workers, which need zosub
#' installed. `fn` and `...` are sent once, with the global variables that they name, directly or
#' through other functions and objects. Those stand in for a worker's own only while it evaluates.
#' A global whose name is computed needs [parallel::clusterExport()]. An object that holds an
#' external pointer cannot be sent: make it on each worker, where it is then left in place.
#'
#' Searches from several `starts` run side by side, so that the workers stay busy. With over 200
#' variables, whole numbers or noise they run in turn.
#'
#' For a given `samples` the result is identical to the serial one, unless `fn` is random and
#' `seeds` are independent: each evaluation then gets its own reproducible stream. (An optimised
#' BLAS may also round a dense model's products differently when they are split.)
#'
#' The cluster is never stopped. After an interrupt or an error it is left fit for other work, for
#' which busy workers on this machine are interrupted too; if that takes over five seconds, a
#' warning says to make a new one. A cluster other than PSOCK or FORK first finishes the
#' evaluations under way, unless interrupted twice.
#'
#' @param par A numeric vector, matrix or array: the start. `fn` and the result see its names and
#'   dimensions.
#' @param fn A function of the parameters that returns one number, or its name. It can also be made
#'   by [zosub_composite()], [zosub_compiled()], [zosub_linear()], [zosub_objective()],
#'   [zosub_softmax()] or [zosub_robust_logistic()].
#' @param ... Further arguments to `fn`.
#' @param method A string: see "Methods".
#' @param lower,upper Numeric vectors of length 1 or `length(par)`: the bounds. Equal bounds fix a
#'   variable. See "Names".
#' @param control A list of the settings in [zosub_control()].
#' @returns A list of class `zosub`, with [methods][zosub-methods] and a [plot][plot.zosub]:
#' \describe{
#'   \item{`par`, `value`}{The best point found, or under noise the best estimate, and `fn` there.}
#'   \item{`standard_error`}{Of `value`, as an estimate of the mean at `par`. It is 0 without noise,
#'     and `NA` if `fn` seems random but its noise has not been measured, or is in rare events and
#'     no mean has been taken.}
#'   \item{`counts`}{The calls of `fn` that returned, and `NA` for those of a gradient.}
#'   \item{`convergence`, `message`}{0 if `target` or the convergence test was met; 1 if the budget
#'     ran out; 2 if the callback stopped the run; 3 if it stalled, ran out of `patience`, ended on
#'     a plateau, came to rest after random events or `fn` was constant;
#'     4 if `fn` looks unbounded, or a given `step`
#'     has left the iterate far above the start, whatever limit ended the run; 5 if the run is not
#'     finished; 6 if no point was found that meets the constraints.}
#'   \item{`violation`}{The most by which `par` breaks a constraint; 0 if there are none.}
#'   \item{`last`, `iterations`}{The final iterate, and the number of iterations.}
#'   \item{`history`}{A data frame of `iteration`, `evaluations`, `seconds`, the best `value`, and
#'     the [`stage`][zosub-stages] that took most of the evaluations since the row before (`NA` in
#'     rows that version 0.1.0 wrote). It is thinned to under 1,000 rows, with enough early
#'     ones for a logarithmic axis.}
#'   \item{`iterate_values`}{For each of those rows, the latest value at or around the iterate.}
#'   \item{`method`, `spent`}{What ran, and the evaluations that each part took,
#'     leaving out those that measured noise.}
#'   \item{`noise`}{The standard deviation of the noise; 0 if none was found or looked for.}
#'   \item{`not_finite`}{How many values were not finite.}
#'   \item{`multipliers`}{Under `constraints`, a vector for each: the change in `value` for a unit
#'     rise in the limit that binds, and 0 where none does. See [zosub_constraint()].}
#'   \item{`minima`}{Under `starts` or `global`, a data frame of up to 200 distinct minima, best
#'     first: their `value`, the `times` that a search ended there, and a matrix `par` with a row
#'     for each. The first is the answer, with `times` 0 if no search has yet come to rest there.
#'     Under `global` they have not had the whole convergence test.}
#'   \item{`record`}{If asked for, a data frame of every call in order: its `value`, and a matrix
#'     `par`.}
#'   \item{`state`}{What [zosub_resume()] needs. Its contents are private.}
#' }
#' @inherit zosub-package references
#' @seealso [zosub_resume()] to go on with a run, [zosub_state()] to evaluate outside R, and
#'   [zosub_optim()] to stand in for [optim()].
#' @examples
#' set.seed(1)
#' # Median regression
#' x <- model.matrix(stack.loss ~ ., stackloss)
#' loss <- function(b) sum(abs(stackloss$stack.loss - x %*% b))
#' zosub_optimize(setNames(numeric(4), colnames(x)), loss)
#'
#' # The paper's Algorithm 2, with its own settings
#' zosub_optimize(rep(1, 100), function(x) sum(abs(x)),
#'   method = "subspace", control = list(dim = 10, step = 0.002, mu = 1e-8, maxit = 2000)
#' )
#' @export
zosub_optimize <- function(par, fn, ..., method = c("auto", "subspace", "rgf", "quasi-newton"),
                           lower = -Inf, upper = Inf, control = list()) {
  check_no_clash(argument_names(sys.call(), parent.frame()), c("par", "fn"))
  objective <- bound_objective(fn, list(...), parent.frame())
  start_run(par, objective, method, lower, upper, control)
}

start_run <- function(par, objective, method, lower, upper, control) {
  control <- as_control(control)
  state <- new_state(par, method, lower, upper, control, objective$spec)
  state$setup$is_inner <- objective$is_inner
  begin_run(state, objective, control$cluster)
}

begin_run <- function(state, objective, cluster) {
  state$control["checkpoint"] <- list(claim_checkpoint(state$control$checkpoint, state))
  checks <- check_restriction(objective, state)
  if (state$control$record) {
    state$record <- with_new_calls(state$record, list(c(ncol(checks), checks)), state$setup)
  }
  state$fields$gate.evaluations <- state$fields$search.calls <- as.double(ncol(checks))
  state$setup$start_call <- state$setup$start_call + state$fields$gate.evaluations
  run(state, objective, cluster)
}
