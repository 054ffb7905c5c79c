# Controllers that are scored by one episode from a random state. `fn` is the mean of 200 fixed
# episodes, and `minimum` a bound that no controller can beat.

# A policy takes the weights and a list of signals, each with an element for every episode.
linear_policy <- function(weights, signals) signals %*% weights

# One hidden layer, whose biases and output weights follow its input weights.
network_policy <- function(inputs, hidden) {
  function(weights, signals) {
    weights <- matrix(weights, ncol = hidden)
    tanh(cbind(signals, 1) %*% weights[seq_len(inputs + 1), ]) %*% weights[inputs + 2, ]
  }
}

episodic_problem <- function(costs, draw_states, start) {
  tests <- draw_states(200)
  problem(function(x) mean(costs(x, tests)), start, 0, function(x) costs(x, draw_states(1)))
}

# The count of steps, out of 150, that are left when the pole falls or the cart leaves its track.
# The push is all or nothing, so a small move of the weights seldom changes the count.
cart_pole <- function(policy, start) {
  half_length <- runif(1, 0.4, 0.7)
  costs <- function(x, state) {
    is_up <- TRUE
    left <- 150
    for (t in 1:150) {
      swing <- half_length * state[, 4]^2 * sin(state[, 3])
      push <- 18.2 * (policy(x, state) > 0) - 9.1 + swing / 11
      lean <- cos(state[, 3])
      turn <- (9.8 * sin(state[, 3]) - lean * push) / (half_length * (4 / 3 - lean^2 / 11))
      state <- state + 0.02 * c(state[, 2], push - half_length * turn * lean / 11, state[, 4], turn)
      is_up <- is_up & abs(state[, 1]) < 2.4 & abs(state[, 3]) < 0.21
      if (!any(is_up)) break
      state <- state * is_up
      left <- left - is_up
    }
    rep_len(left, nrow(state))
  }
  episodic_problem(costs, function(count) matrix(runif(4 * count, -0.05, 0.05), count), start)
}

# The mean squared angle, speed and torque of a pendulum that begins within a radian of upright.
pendulum <- function(policy, start) {
  strength <- runif(1, 5, 7)
  costs <- function(x, state) {
    angle <- state[, 1]
    speed <- state[, 2]
    total <- 0
    for (t in 1:50) {
      torque <- strength * tanh(drop(policy(x, cbind(cos(angle), sin(angle), speed))))
      total <- total + ((angle + pi) %% (2 * pi) - pi)^2 + speed^2 / 10 + torque^2 / 1000
      speed <- speed + 0.05 * (15 * sin(angle) + 3 * torque)
      angle <- angle + 0.05 * speed
    }
    total / 50
  }
  episodic_problem(costs, function(count) matrix(runif(2 * count, -1, 1), count), start)
}

episodic_problems <- function(seed) {
  set.seed(seed)
  list(
    cart_pole_4 = cart_pole(linear_policy, numeric(4)),
    cart_pole_72 = cart_pole(network_policy(4, 12), rnorm(72, sd = 0.1)),
    pendulum_3 = pendulum(linear_policy, numeric(3)),
    pendulum_40 = pendulum(network_policy(3, 8), rnorm(40, sd = 0.1))
  )
}
