test_that("the fast sampler has a normal's moments, tails and distribution", {
  set.seed(1)
  x <- fast_normals(4e6)
  n <- length(x)
  errors <- c(mean(x), mean(x^2) - 1, mean(x^3), mean(x^4) - 3) / sqrt(c(1, 2, 15, 96) / n)
  expect_lt(max(abs(errors)), 4)
  for (cut in c(2, 3, 4, 4.5)) {
    expected <- n * pnorm(-cut)
    expect_lt(max(abs(c(sum(x > cut), sum(x < -cut)) - expected)), 4 * sqrt(expected))
  }
  expect_gt(chisq.test(tabulate(ceiling(1000 * pnorm(x)), 1000))$p.value, 1e-3)
  expect_equal(anyDuplicated(x[1:1e6]), 0)
})

test_that("its streams, pairs, blocks and keys are unrelated", {
  set.seed(2)
  x <- fast_normals(2^19)
  related <- function(a, b) max(abs(c(cor(a, b), cor(a^2, b^2)))) * sqrt(length(a))
  for (lag in c(1:16, 4096)) expect_lt(related(x[-seq_len(lag)], head(x, -lag)), 4.5)
  expect_lt(related(x, fast_normals(2^19)), 4.5)
})

test_that("every kernel and thread count draws the portable kernel's numbers", {
  draw <- function(kernel, count, threads = 1) {
    set.seed(3)
    with_kernel(kernel, fast_normals(count, threads))
  }
  for (kernel in kernel_names()) {
    for (count in c(1, 7, 17, 4097, 1e5)) {
      expect_lt(max(abs(draw(kernel, count) - draw("portable", count))), 1e-13)
    }
    expect_identical(draw(kernel, 3e5, 2), draw(kernel, 3e5))
  }
  expect_error(with_kernel("mmx", fast_normals(1)), "ZOSUB_KERNEL")
})

test_that("set.seed() reproduces a run and what follows it, and two runs in a row differ", {
  for (mode in every_mode[-4]) {
    for (rng in c("R", "fast")) {
      go <- function(seed) {
        run_as(mode, numeric(70), chain, control = list(maxeval = 200, rng = rng), seed = seed)
      }
      first <- list(outcome(go(1)), runif(1))
      expect_identical(list(outcome(go(1)), runif(1)), first)
      expect_false(identical(go(NULL)$last, go(NULL)$last))
    }
  }
})

test_that("directions follow RNGkind(), and resume under a generator with hidden state", {
  mode <- every_mode$paper_rgf
  usual <- run_as(mode, numeric(5), chain, control = list(maxit = 9))
  for (kinds in list(list("L'Ecuyer-CMRG"), list(normal.kind = "Box-Muller"))) {
    with_rng_kind(kinds, {
      whole <- run_as(mode, numeric(5), chain, control = list(maxit = 9))
      part <- run_as(mode, numeric(5), chain, control = list(maxit = 4))
    })
    expect_false(identical(whole$last, usual$last))
    expect_same_run(zosub_resume(part, chain, control = list(maxit = 9)), whole)
  }
})

test_that("an objective's own draws are fresh, and leave the directions alone", {
  for (mode in every_mode) {
    drawn <- NULL
    drawing <- function(x) {
      drawn <<- c(drawn, rnorm(1))
      chain(x)
    }
    seeding <- function(x) {
      set.seed(1)
      chain(x)
    }
    go <- function(fn) run_as(mode, numeric(70), fn, control = list(maxeval = 300))
    expect_same_run(go(drawing), go(chain))
    expect_equal(anyDuplicated(drawn), 0)
    expect_same_run(go(seeding), go(chain))
  }
})

test_that("threads do not change a result, and a fork after them does not hang", {
  go <- function(mode, threads) {
    run_as(mode, rep(1, 3e5), l1, control = list(maxeval = 45, rng = "fast", threads = threads))
  }
  for (mode in every_mode[c(1, 2, 5)]) expect_same_run(go(mode, 2), go(mode, 1))
  skip_on_os("windows")
  job <- parallel::mcparallel(go(every_mode$paper_subspace, 2))
  child <- parallel::mccollect(job, wait = FALSE, timeout = 120)
  expect_same_run(child[[1]], go(every_mode$paper_subspace, 2))
})

test_that("runs nest", {
  set.seed(1)
  profile <- function(a) {
    z(0, function(b) abs(b - a) + abs(a - 2), control = list(maxeval = 80))$value
  }
  expect_equal(z(0, profile, control = list(maxeval = 80))$par, 2, tolerance = 1e-3)
})
