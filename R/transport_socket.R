# The transport for PSOCK and FORK clusters. `parallel` exports no way to send without waiting, so
# this writes its messages to the workers' connections itself, each with a tag that the reply
# repeats. Only the wait for a reply can be interrupted; a message is sent or read whole.

# Seconds after which a local worker that is still busy is interrupted, and a worker is given up.
busy_seconds <- 0.5
silent_seconds <- 5

connection_id <- function(node) attr(node$con, "conn_id")

is_torn <- function(node) any(vapply(session$torn, identical, NA, connection_id(node)))

# Half a message spoils a connection for good.
whole_message <- function(node, transfer) {
  uninterrupted({
    whole <- FALSE
    tryCatch(
      {
        message <- over_cluster(transfer)
        whole <- TRUE
        message
      },
      finally = if (!whole) session$torn <- c(session$torn, connection_id(node))
    )
  })
}

new_tag <- function() paste(Sys.getpid(), session$messages <- session$messages + 1)

send_call <- function(node, fun, arguments, tag) {
  message <- list(type = "EXEC", data = list(fun = fun, args = arguments, return = TRUE, tag = tag))
  whole_message(node, serialize(message, node$con, xdr = inherits(node, "SOCKnode")))
}

# The reply with this tag, passing over any older ones; NULL if it has not begun by the deadline.
await_reply <- function(node, tag, deadline) {
  repeat {
    left <- deadline - seconds_now()
    if (socketSelect(list(node$con), timeout = min(max(left, 0), 60))) {
      reply <- whole_message(node, unserialize(node$con))
      if (identical(reply$tag, tag)) {
        return(reply)
      }
    } else if (left <= 0) {
      return(NULL)
    }
  }
}

reply_value <- function(node, tag) {
  reply <- await_reply(node, tag, seconds_now() + socketTimeout(node$con))
  if (is.null(reply)) lost_worker("its time ran out")
  if (!isTRUE(reply$success)) lost_worker(toString(reply$value))
  reply$value
}

# Whether each worker answered a call in time, and so has nothing left to send.
answer_within <- function(nodes, fun, arguments, seconds) {
  tag <- new_tag()
  for (node in Filter(Negate(is_torn), nodes)) attempt(send_call(node, fun, arguments, tag))
  deadline <- seconds_now() + seconds
  answers <- function(node) {
    !is_torn(node) && !is.null(attempt(await_reply(node, tag, deadline))$value)
  }
  vapply(nodes, answers, NA)
}

socket_transport <- function(cluster) {
  nodes <- unclass(cluster)
  if (any(vapply(nodes, is_torn, NA))) lost_worker("an earlier message was cut short")
  # Workers whose loss an error has already told of.
  reported <- logical(length(nodes))
  on_node <- function(k, expression) {
    withCallingHandlers(expression, error = function(e) reported[k] <<- TRUE)
  }
  call <- function(fun, arguments) {
    tag <- new_tag()
    for (k in seq_along(arguments)) on_node(k, send_call(nodes[[k]], fun, arguments[[k]], tag))
    lapply(seq_along(arguments), function(k) on_node(k, reply_value(nodes[[k]], tag)))
  }
  close <- function(fun, arguments, pids) {
    torn <- vapply(nodes, is_torn, NA)
    sound <- logical(length(nodes))
    on.exit(if (!all(sound | (torn & reported))) warn_out_of_step())
    sound <- answer_within(nodes, fun, arguments, busy_seconds)
    tools::pskill(pids[!sound & !is.na(pids) & !vapply(nodes, is_torn, NA)], tools::SIGINT)
    sound[!sound] <- answer_within(nodes[!sound], fun, arguments, silent_seconds)
  }
  list(call = call, close = close)
}
