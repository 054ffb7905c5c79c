# The paper's first experiment in small: softmax regression on generated word counts, by Algorithm
# 2.
library(zosub)
set.seed(1)

documents <- 2000
words <- 10000
topic <- rep_len(1:10, documents)
# Each document has 40 words from the whole vocabulary and 10 from its topic's own hundred.
common <- sample(words, 40 * documents, replace = TRUE, prob = 1 / seq_len(words))
topical <- 100 * topic + sample(100, 10 * documents, replace = TRUE)
x <- Matrix::sparseMatrix(
  rep(seq_len(documents), 50), c(common, topical),
  x = 1 / sqrt(50), dims = c(documents, words)
)

objective <- zosub_softmax(x, topic)
fit <- zosub_optimize(zosub_start(objective), objective,
  method = "subspace",
  control = list(dim = 10, step = 10, mu = 1e-8, rng = "fast", maxit = 5000)
)
print(summary(fit), digits = 4)
cat("Training accuracy:", mean(predict(fit, x) == topic), "\n")
