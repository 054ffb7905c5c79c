#' How the default method works
#'
#' A run without a given `step` passes through stages. `history$stage`, [summary()][zosub-methods]
#' and `plot(fit, stages = TRUE)` show where its evaluations went. Their names and order may change
#' from one version to the next.
#'
#' \describe{
#'   \item{noise}{Measures the noise in `fn`, random or from rounding, by third differences (More
#'     and Wild, 2011): at the start, at a stall, and whenever the value has fallen fourfold.}
#'   \item{first step}{With 64 or more variables, finds the scale of the first random step.}
#'   \item{random steps}{The paper's steps, grown or shrunk so that each achieves about a third of
#'     the decrease it promised. Probes lie two steps away, which smooths over kinks, and the
#'     average of the iterates is tried too. They go first for `0.75 * n` evaluations, or up to
#'     `4 * n` while they close in fast, since a whole gradient buys nothing until it is complete.
#'     They come back for a spell when descents keep failing, and for as long as noise has stalled
#'     them. Under `"auto"` the subspaces are hashed: each variable falls in one of `samples`
#'     buckets with a random sign, which takes few random numbers. `"subspace"` and `"rgf"` keep to
#'     this stage.}
#'   \item{coordinate blocks}{Replace the first random steps if the start is on a kink too costly to
#'     leave, as with a strong L1 penalty.}
#'   \item{zero test}{Looks for kinks at zero. If there are any, variables stop there.}
#'   \item{BFGS}{Quasi-Newton steps on difference gradients (limited-memory above 1,000 variables),
#'     with a line search that steps just past kinks (Lewis and Overton, 2013).}
#'   \item{implicit filtering}{A step from very wide differences, tried now and then and kept to
#'     while it gains more than BFGS. It also reveals badly scaled variables.}
#'   \item{restart}{After a stall, measures each variable's scale and pushes the best point away by
#'     that much, for the convergence test of [zosub_optimize()].}
#' }
#'
#' @references Lewis, A. S. and Overton, M. L. (2013). Nonsmooth optimization via quasi-Newton
#'   methods. *Mathematical Programming*, 141.
#'
#'   More, J. J. and Wild, S. M. (2011). Estimating computational noise. *SIAM Journal on Scientific
#'   Computing*, 33(3).
#' @name zosub-stages
NULL

stage_names <- function() .Call(C_stage_names)
