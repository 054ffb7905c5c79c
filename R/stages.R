#' How the default method works
#'
#' A run without a given `step` passes through stages. `history$stage`, [summary()][zosub-methods]
#' and `plot(fit, stages = TRUE)` show where its evaluations went. Their names and order may change
#' from one version to the next.
#'
#' \describe{
#'   \item{residual model}{A [composite][zosub_composite] objective begins here. Steps go to the
#'     minimum of the loss on a linear model of the residuals, damped to a radius that follows their
#'     success, and are corrected where the residuals bend. Secants update the model between
#'     Jacobians, and with up to 100 variables learn the curvature that it leaves out. It has at
#'     most 3,162 columns and ten million entries; with more variables, each column is a group of
#'     them. If it holds to the end it also makes the second descent of the convergence test. If
#'     not it tries wide differences, which see through noise, and then the other stages take over.}
#'   \item{surrogate}{With up to 16 variables that are not fixed, or 20 if any has two bounds or is
#'     whole, the run begins with Bayesian optimisation in a trust region. With more it gains little
#'     at first, and costs the descent digits later. A Gaussian process is fitted to the calls
#'     nearest the best, and the next call goes where it expects the most improvement. Its kernel
#'     holds a quadratic, and it learns a metric and a power transformation of the values. It first
#'     lays a Latin hypercube over the variables that have a range, and probes each of the others by
#'     a fifth of its size. A step moves those by at most about a third of their size, or by one and
#'     a half from a start of zero. Calls that fail, or lie over a cliff, repel it unfitted. It
#'     hands its curvature to the descent when it expects no more gain, or after `30 + 16 * n`
#'     calls and at most `1440 / n`. That is more in batches, and half under constraints without a
#'     box. It gives way at once if most variables have no effect, and is left out under a
#'     constraint's function if no variable has two bounds or is whole.}
#'   \item{noise}{Measures the noise in `fn`, random or from rounding, by third differences (More
#'     and Wild, 2011): before a descent, at a stall, and whenever the value has fallen fourfold.
#'     Repeats at one point tell rounding from randomness, and look for rare events.}
#'   \item{summed slopes}{With 48 or more variables, or under `prox`, the run begins with forward
#'     differences along square waves over `dim(par)`, slowest first (Haar's basis). After three,
#'     and then after every few more, it steps against their sum, as far as the curvature, the
#'     bounds or `prox` allow. The waves get random signs if those find more. While a limit stops
#'     the steps it goes on, until the gains die away or the sum is a whole gradient. Otherwise the
#'     next stage begins from the start again, and the sum returns if splitting finds no steep
#'     variables. It is left out under random noise, with central differences or other
#'     `directions`, and under constraints with up to 400 variables.}
#'   \item{proximal descent}{Under `prox`, BFGS on the part of the gradient that `prox` lets
#'     through, with a line search along its path (Gafni and Bertsekas, 1984). With 120 variables
#'     or more it competes with random steps. The two take turns at the convergence test, unless
#'     `prox` holds a penalty.}
#'   \item{group splitting}{With 128 or more variables, looks for the few that are steep. It deals
#'     them into groups with random signs, and keeps halving the group of the greatest slope, so one
#'     variable costs about `log2(n)` evaluations. A short trial shows whether the gradient is
#'     concentrated enough to go on, and is repeated as the run grows.}
#'   \item{diagonal step}{Seeks the minimum along each steep variable, and steps toward them all.}
#'   \item{rank test}{Tells, from how unevenly the value rises in random directions, whether a few
#'     combinations of the variables rule it.}
#'   \item{kept subspace}{BFGS in up to 256 dimensions: the steep variables and, if few combinations
#'     rule, a random subspace that is grown when it is used up.}
#'   \item{first step}{Finds the scale of the first random step.}
#'   \item{random steps}{The paper's steps, grown or shrunk so that each achieves about a third of
#'     the decrease it promised. Probes lie two steps away, which smooths over kinks, and the
#'     average of the iterates is tried too. Whichever of these, splitting and the kept subspace
#'     has lately gained most goes next, for `0.75 * n` evaluations or while the kept subspace
#'     leads, since a whole gradient buys nothing until it is complete. With more than 12 variables
#'     random steps come back when rounding has stalled a descent. Under `"auto"` the subspaces are
#'     hashed: each variable falls in one of `samples` buckets with a random sign, which takes few
#'     random numbers. Other `directions` switch off splitting and the kept subspace. `"subspace"`
#'     and `"rgf"` keep to this stage, until random noise hides the way.}
#'   \item{zero test}{Looks for kinks at zero. If there are any, variables stop there, unless
#'     several at zero prove to share their kinks, as under a penalty on differences.}
#'   \item{BFGS}{The descent: steps on difference gradients, with a line search that goes just past
#'     kinks (Lewis and Overton, 2013). Up to 400 variables, and without noise, it keeps a bundle of
#'     as many as 128 earlier gradients, and each step allows for the kinks that those reveal. Its
#'     metric learns by BFGS where `fn` looks smooth, and by space dilation (Shor, 1985) where not.
#'     Above 1,000 variables the metric has a limited memory. It rests when its model promises no
#'     more, or a mixture of nearby gradients is level. If its first slopes are very uneven, it
#'     measures the variables' sizes before it steps.}
#'   \item{feasible descent}{The same under [constraints][zosub_constraint], which it linearises,
#'     on each side of any kink that a step would meet. Above 400 variables it finds its direction
#'     by sparse projections and conjugate gradients, in a metric of limited memory. It repairs each
#'     trial point by Newton's method on the constraints alone. It goes before the random subspaces
#'     with up to 400 variables, or up to 10,000 if there is a constraint for every ten.}
#'   \item{implicit filtering}{A step from very wide differences, tried now and then and kept to
#'     while it gains more than the descent. It also reveals badly scaled variables.}
#'   \item{poll}{Tries variables that are all but zero at zero. Then probes each near and far, for
#'     the distance that changes the value a little, and for jumps, poles and flats.}
#'   \item{restart}{Pushes the best point away by those distances, for the convergence test of
#'     [zosub_optimize()]. The first pushes are longer, and may cross into a lower basin.}
#'   \item{plateau search}{Follows each flat variable, and any flat way that the test has shown, to
#'     where the value changes. A floor ends in a sharp edge, and a tail that has only faded does
#'     not. It also goes on along the way by which a test has come down.}
#'   \item{CMA-ES}{Adapts a Gaussian distribution from the ranks of values alone (Hansen, 2016),
#'     with a full covariance up to 128 variables and a diagonal one above. It takes over at a wall,
#'     on a plateau, when descents keep failing, and with up to 12 variables when rounding or
#'     faint noise has stalled a descent. It hands back to BFGS once the way is clear, and on to the
#'     averaged steps once random noise hides it.}
#'   \item{averaged steps}{Take over from the start if noise is heavy or `seeds` are common, and
#'     otherwise when it has stalled the searches above. They follow differences in random
#'     directions, so wide that smoothing and noise cost alike; under common seeds they are narrow,
#'     unless those prove to jump or tie. If values have a long upper tail that is not one of rare
#'     events, those above the running median count by a logarithm, which straightens as the calls
#'     mount up. The widths learn each variable's scale, up to 2,000 of them, and their correlations
#'     up to 16. The answer is the average of the iterates (Polyak and Juditsky, 1992), held back
#'     toward their start by as much as noise alone would have moved it.}
#'   \item{scale scan}{Finds, once, how far each variable must move to clear the noise. It waits
#'     for as long as the values are clearly falling.}
#'   \item{valuation}{Repeats calls at that average, for `value` and its standard error. Steps that
#'     have led to a worse mean are undone and shortened.}
#'   \item{neighbours}{Moves whole numbers by one, singly and in pairs, and follows a move that
#'     gains or ties in strides that double. A move that breaks a constraint is mended by changing
#'     other whole numbers. The other variables are solved by the stages above. If some whole number
#'     has more than two values, CMA-ES follows on the lattice, or under noise and without
#'     constraints the averaged steps, with their probes rounded.}
#'   \item{lattice model}{With whole numbers, and up to 50 variables, fits one quadratic to
#'     scattered points and tries the lattice points nearest its minimum.}
#'   \item{global restart}{Begins the next search: at one of the `starts`, which gets the search
#'     that it would as `par`; and then under `global` at a random point, at a hop from the best, or
#'     with a larger population than the last. Those kinds and the scans share the calls, and one
#'     that has lately found a lower minimum gets more. The first search, and any that sets a
#'     record, is polled and restarted while that gains, unless values are noisy or rounded. One
#'     call between two level or nearby minima tells whether they are the same.}
#'   \item{parallel starts}{With `starts` and a `cluster` or `samples`, as many whole searches at
#'     once as there are workers. The best end is then tested once more.}
#'   \item{range scan}{Under `global`, tries one variable at a time across its range, and then
#'     the bottom of the deepest dip.}
#' }
#'
#' @references Gafni, E. M. and Bertsekas, D. P. (1984). Two-metric projection methods for
#'   constrained optimization. *SIAM Journal on Control and Optimization*, 22(6).
#'
#'   Hansen, N. (2016). The CMA evolution strategy: a tutorial. arXiv:1604.00772.
#'
#'   Lewis, A. S. and Overton, M. L. (2013). Nonsmooth optimization via quasi-Newton
#'   methods. *Mathematical Programming*, 141.
#'
#'   More, J. J. and Wild, S. M. (2011). Estimating computational noise. *SIAM Journal on Scientific
#'   Computing*, 33(3).
#'
#'   Polyak, B. T. and Juditsky, A. B. (1992). Acceleration of stochastic approximation by
#'   averaging. *SIAM Journal on Control and Optimization*, 30(4).
#'
#'   Shor, N. Z. (1985). *Minimization Methods for Non-Differentiable Functions*. Springer.
#' @name zosub-stages
NULL

stage_names <- function() .Call(C_stage_names)
