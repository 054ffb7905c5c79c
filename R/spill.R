# Holds a series of objects for later: the first in memory, and the rest in temporary files.

shelf_bytes <- 2^25

write_temporary <- function(expression) {
  failure <- attempt(expression)$failure
  if (!is.null(failure)) abort("`file` needs a temporary file, which cannot be written: ", failure)
}

new_shelf <- function(room = shelf_bytes) {
  items <- list()
  paths <- character()
  # R would let garbage grow in proportion to what the reader holds.
  collect <- function() if (room < 0) gc(full = FALSE)
  list(
    put = function(item) {
      room <<- room - as.double(utils::object.size(item))
      if (room >= 0) {
        items[[length(items) + 1]] <<- item
      } else {
        paths[length(paths) + 1] <<- path <- tempfile("zosub")
        write_temporary(
          with_connection(file(path, "wb"), function(to) serialize(item, to, xdr = FALSE))
        )
      }
    },
    get = function(k) {
      collect()
      if (k <= length(items)) {
        return(items[[k]])
      }
      with_connection(file(paths[k - length(items)], "rb"), unserialize)
    },
    count = function() length(items) + length(paths),
    clear = function() unlink(paths)
  )
}
