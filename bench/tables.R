# The comparison's tables and data profiles.

# Seeds up to 1,000 are for tuning.
fresh_seeds <- function(count) 1000 + seq_len(count)

# Problems by solvers, averaged over the seeds.
mean_scores <- function(scores, suite, solvers) {
  rows <- scores[scores$suite == suite, ]
  tapply(rows$score, list(factor(rows$problem, unique(rows$problem)), rows$solver), mean)[, solvers]
}

markdown_table <- function(cells) {
  line <- function(row) paste("|", paste(row, collapse = " | "), "|")
  c(line(colnames(cells)), line(rep("---", ncol(cells))), apply(cells, 1, line), "")
}

section <- function(title, text, table, first) {
  cells <- cbind(rownames(table), table)
  colnames(cells)[1] <- first
  c(paste("##", title), "", strwrap(text, 100), "", markdown_table(cells))
}

# Scores that differ by less than this count as a tie.
tie <- 0.05

suite_table <- function(means, ours, main = "zosub") {
  means <- rbind(means, mean = colMeans(means))
  cells <- matrix(sprintf("%.2f", means), nrow(means), dimnames = dimnames(means))
  beats_us <- means < means[, main] - tie & !colnames(means)[col(means)] %in% ours
  cells[beats_us] <- paste0("**", cells[beats_us], "**")
  markdown_table(cbind(problem = rownames(cells), cells))
}

summary_row <- function(means, ours) {
  peers <- means[, !colnames(means) %in% ours]
  best <- which.min(colMeans(peers))
  c(
    zosub = sprintf("%.2f", mean(means[, "zosub"])),
    "best peer" = sprintf("%.2f %s", mean(peers[, best]), names(best)),
    "lost to that peer" = paste(sum(peers[, best] < means[, "zosub"] - tie), "of", nrow(means)),
    "lost to any peer" = paste(
      sum(apply(peers, 1, min) < means[, "zosub"] - tie), "of", nrow(means)
    )
  )
}

write_tables <- function(scores, suites, ours, path) {
  present <- intersect(names(suites), scores$suite)
  means <- lapply(
    setNames(nm = present), function(name) mean_scores(scores, name, suites[[name]]$solvers)
  )
  budgets <- vapply(suites[present], function(suite) paste(suite$each, "n"), "")
  sections <- lapply(
    present, function(name) c(paste("##", name), "", suite_table(means[[name]], ours))
  )
  writeLines(con = path, c(
    "# Scores against other optimisers", "",
    strwrap(width = 100, paste(
      "Written by `Rscript bench/compare.R`. A score is log10 of the share of the initial gap",
      "that is left, floored at -8, so lower is better. It is the mean over seeds 1 to 3 (seed 1",
      "alone at n = 1,000). `zosub` is the default call with only `maxeval` set; `subspace` is",
      "that method with its automatic step; `best_power` is Algorithm 2 with d = 10 at the best",
      "power of ten for each problem. Bold marks a peer that beats `zosub` by more than",
      paste0(tie, ". The fits and the bounded problems served as guards in the tuning.")
    )), "",
    markdown_table(cbind(suite = present, budget = budgets, t(sapply(means, summary_row, ours)))),
    "![Data profiles](profiles.png)", "", unlist(sections)
  ))
}

# The share of problems solved to a level within a budget (More and Wild, 2009).
draw_profiles <- function(scores, path) {
  shown <- c(
    "zosub", "nlminb", "bfgs", "lbfgsb", "newuoa", "hjk", "subplex", "sep_cmaes", "nelder_mead"
  )
  colours <- unname(palette.colors(length(shown)))
  families <- list(
    tuning = c("medium_20_long", "medium_100_long", "uneven_50_long"), fits = "fits_40_long"
  )
  budgets <- 10^seq(0, 2, length.out = 200)
  png(path, 1000, 800, res = 110)
  on.exit(dev.off())
  par(mfrow = c(2, 2), mar = c(4, 4, 2, 1))
  for (family in names(families)) {
    for (level in c("tenth", "thousandth")) {
      rows <- scores[scores$suite %in% families[[family]], ]
      solved <- sapply(
        shown, function(solver) colMeans(outer(rows[rows$solver == solver, level], budgets, "<="))
      )
      matplot(budgets, solved,
        type = "s", log = "x", lty = 1, lwd = c(3, rep(1.5, 8)), col = colours, ylim = 0:1,
        xlab = "evaluations / n", ylab = "share solved",
        main = paste0(family, " problems, to a ", level)
      )
      if (level == "thousandth") {
        legend("topleft", shown, col = colours, lwd = 2, bty = "n", cex = 0.8)
      }
    }
  }
}
