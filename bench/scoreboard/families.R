# The rows of the scoreboard. A new family is one entry here.

# `problems` is code that makes a problem, or a named list of them, from `seed`. `each` are the
# budgets in calls for each variable, with NA for the call without one. `draws` is how many seeds
# are used; choose it so that the family takes some seconds. `is_local` says that code 0 may be
# true above the known minimum. `...` are settings for zosub.
family <- function(problems, each, draws, is_local = FALSE, ...) {
  list(
    problems = substitute(problems), each = each, draws = draws, is_local = is_local,
    settings = list(...)
  )
}

# One family for each of `values`, which takes the place of `.(value)` in the code.
crossed <- function(prefix, values, code) {
  code <- substitute(code)
  entries <- lapply(values, function(value) eval(do.call(bquote, list(code, list(value = value)))))
  stats::setNames(entries, paste0(prefix, "_", values))
}

short <- c(5, 10, 30, 100)
every <- c(short, 1000)
unlimited <- c(10, 30, 100, NA)

clean_families <- list(
  kinked = family(kinked_problem(seed), every, 60),
  medium_20 = family(medium_problems(20, seed), every, 4),
  medium_100 = family(medium_problems(100, seed), short, 3),
  uneven_50 = family(uneven_problems(50, seed), short, 3, TRUE),
  fits_40 = family(fit_problems(40, seed), short, 6, TRUE),
  regressions = family(regression_problems(seed), every, 6),
  bounded_30 = family(bounded_problems(30, seed), short, 12, TRUE),
  total_variation = family(total_variation_problem(40, seed), every, 4),
  wide_5000 = family(wide_problems(5000, seed), c(0.1, 0.5), 3),
  large_10000 = family(large_problems(10000, seed), c(0.1, 0.3), 3),
  structured_1000 = family(structured_problems(1000, seed), c(0.5, 3), 4),
  valleys = family(valley_problems(seed), every, 20, TRUE),
  morewild = family(jittered_starts(morewild_problems("smooth"), seed), short, 4, TRUE),
  morewild_nondiff = family(jittered_starts(morewild_problems("nondiff"), seed), short, 4, TRUE),
  bbob = family(bbob_problems(c(2, 5, 10)[seed %% 3 + 1], seed), every, 6, TRUE),
  multimodal = family(multimodal_problems(seed), c(100, 1000), 20, global = TRUE),
  wells_global = family(well_problems(seed), c(100, 1000), 40, global = TRUE),
  wells_starts = family(lapply(well_problems(seed), with_starts, 5), c(100, 1000), 40, TRUE),
  bbob_global = family(bbob_problems(5, seed), c(100, 1000), 3, global = TRUE)
)

method_families <- c(
  crossed("method", c("subspace", "rgf", "quasi-newton"), {
    family(kinked_problem(seed, 2:12), c(10, 100, 1000), 30, method = .(value))
  }),
  list(batches_of_4 = family(kinked_problem(seed, 2:12), every, 40, samples = 4))
)

# `global` and `starts` where there is nothing more to find.
one_minimum_families <- list(
  valleys_global = family(valley_problems(seed), c(30, 100, 1000), 50, global = TRUE),
  valleys_starts = family(lapply(valley_problems(seed), with_starts, 3), c(100, 1000), 10, TRUE),
  kinked_global = family(boxed_kinked_problem(seed), c(30, 100, 1000), 50, global = TRUE),
  kinked_starts = family(with_starts(boxed_kinked_problem(seed), 3), c(30, 100, 1000), 50)
)

claim_families <- list(
  careless = family(careless_problem(seed), unlimited, 200),
  exact = family(exact_problem(seed), unlimited, 120),
  flat = family(flat_problem(seed), c(10, 100, NA), 100),
  nist = family(jittered_starts(nist_problems(), seed), unlimited, 4, TRUE),
  awkward = family(c(awkward_problems(), more_awkward_problems()), c(100, 1000), 2)
)

disguise_families <- c(
  crossed("disguise", c("plain", "units", "origin", "constant", "steep_start", "idle"), {
    family(disguised_problem(.(value), seed), c(10, 100, 1000), 30)
  }),
  list(
    raw_fits = family(raw_fits(scaled = FALSE, seed), c(10, 100, 1000), 10),
    scaled_fits = family(raw_fits(scaled = TRUE, seed), c(10, 100, 1000), 10)
  )
)

kinds_of_noise <- c("additive", "proportional", "rounded", "events")

noise_families <- c(
  crossed("noise_2_to_5", kinds_of_noise, family(noise_problems(.(value), 2:5, seed), every, 25)),
  crossed("noise_8_to_20", kinds_of_noise, family(noise_problems(.(value), 8:20, seed), every, 10)),
  crossed("noise_50", kinds_of_noise, family(noise_problems(.(value), 50, seed), short, 12)),
  crossed("noise_100", kinds_of_noise, family(noise_problems(.(value), 100, seed), short, 5)),
  crossed("morewild", c("wild3", "noisy3"), {
    family(jittered_starts(morewild_problems(.(value)), seed), c(10, 30, 100), 4, TRUE)
  }),
  crossed("simulations", c("independent", "common"), {
    family(simulations(seed), c(10, 100), 4, seeds = .(value))
  }),
  list(
    medium_50_noisy = family(noisy_problems(50, seed), c(10, 30, 100), 3),
    medium_50_proportional = family(proportional_problems(50, seed), c(10, 30, 100), 12),
    rounded_regressions = family(rounded_regressions(seed), c(10, 100), 3)
  )
)

applied_families <- list(
  tuning = family(tuning_problem(seed), short, 200, TRUE),
  attacks = family(attack_problem(seed), 5, 30),
  policies = family(policy_problem(seed), c(10, 60), 10),
  policies_common = family(policy_problem(seed), c(10, 60), 10, seeds = "common"),
  episodes = family(episodic_problems(seed), 20, 4, TRUE),
  episodes_common = family(episodic_problems(seed), 20, 4, TRUE, seeds = "common"),
  proximal_10 = family(proximal_problems(10, seed), every, 5),
  proximal_200 = family(proximal_problems(200, seed), c(1, 10, 30), 2)
)

composite_families <- list(
  composite_minimax = family(minimax_problems(seed), short, 8),
  composite_hostile = family(hostile_problems(seed), c(10, 30, 100), 2, TRUE),
  composite_wide = family(wide_composite_problems(1000, seed), c(0.2, 0.5), 3),
  composite_nist = family(
    lapply(jittered_starts(nist_problems(), seed), as_composite, "squares"), unlimited, 4, TRUE
  ),
  composite_morewild = family(
    lapply(jittered_starts(morewild_problems("smooth"), seed), as_composite, "squares"),
    short, 4, TRUE
  ),
  composite_morewild_nondiff = family(
    lapply(jittered_starts(morewild_problems("nondiff"), seed), as_composite, "absolute"),
    short, 4, TRUE
  )
)

constrained_families <- list(
  constrained = family(c(constrained_problems(seed), kinked_constrained(seed)), every, 3),
  constrained_units = family(rescaled_problems(seed), c(30, 100), 3),
  constrained_hard = family(hard_constrained_problems(seed), every, 2),
  constrained_120 = family(large_constrained_problems(120, seed), c(5, 10, 30), 2),
  constrained_420 = family(large_constrained_problems(420, seed), c(5, 10), 2),
  hock_schittkowski = family(jittered_starts(hock_schittkowski(), seed), every, 5, TRUE),
  whole = family(whole_problems(seed), c(10, 30, 100), 4, TRUE),
  whole_global = family(whole_problems(seed), c(30, 300), 3, global = TRUE)
)

families <- c(
  clean_families, method_families, one_minimum_families, claim_families, disguise_families,
  noise_families, applied_families, composite_families, constrained_families
)
