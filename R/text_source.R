# From a path or a connection to pieces of UTF-8 text. A source is a function that gives the next
# bytes, and none at the end.

piece_bytes <- 2^22

with_connection <- function(connection, use) {
  force(connection)
  on.exit(close(connection))
  use(connection)
}

# Calls `take(bytes, last)`, which returns how many of them it used; the rest come again.
each_piece <- function(file, take) {
  feed <- function(source) feed_pieces(utf8_source(source), take)
  if (inherits(file, "connection")) {
    return(from_connection(file, feed))
  }
  if (!is_string(file)) refuse("file", "a path or a connection", file)
  if (!is_file(file)) abort("`file` names no file: ", quoted(file), ".")
  from_path(file, feed)
}

feed_pieces <- function(source, take) {
  rest <- raw()
  repeat {
    # An unfinished line is at least doubled, so that a long one is not copied over and over.
    fresh <- at_least(source, length(rest))
    bytes <- joined(list(rest, fresh))
    used <- take(bytes, length(fresh) == 0)
    if (length(fresh) == 0) break
    rest <- bytes[used + seq_len(length(bytes) - used)]
  }
}

joined <- function(pieces) {
  pieces <- pieces[lengths(pieces) > 0]
  if (length(pieces) == 1) pieces[[1]] else .Call(C_join_bytes, pieces)
}

# Much faster than subsetting.
first_bytes <- function(bytes, count) readBin(bytes, "raw", count)

at_least <- function(source, count) {
  pieces <- list(source())
  while (sum(lengths(pieces)) < count && length(more <- source()) > 0) {
    pieces <- c(pieces, list(more))
  }
  joined(pieces)
}

preceded_by <- function(bytes, source) {
  force(bytes)
  force(source)
  function() {
    on.exit(bytes <<- NULL)
    if (length(bytes) > 0) bytes else source()
  }
}

does_not_block <- function() {
  abort(
    "`file` is a connection that does not block, so a pause in it cannot be told from its end. ",
    "Open it with `blocking = TRUE`, or give it unopened."
  )
}

binary_source <- function(connection) {
  function() {
    bytes <- withCallingHandlers(readBin(connection, "raw", piece_bytes), error = function(e) {
      if (inherits(connection, "fifo")) does_not_block()
    })
    if (length(bytes) == 0 && isIncomplete(connection)) does_not_block()
    bytes
  }
}

# readLines() can lose text from a file that does not block. Both functions only warn where they
# drop the rest of a line at a NUL, or of the text at a character that they cannot convert.
whole_lines <- function(connection, count) {
  lines <- attempt(scan(
    connection, "",
    nlines = count, sep = "\n", quote = "", na.strings = character(), quiet = TRUE,
    blank.lines.skip = FALSE
  ))
  if (!is.null(lines$failure)) {
    bad_text(
      "`file` is a text connection that R cannot read whole (", lines$failure, "). Give its path, ",
      "or open it with \"rb\" or in its own encoding."
    )
  }
  lines$value
}

# R does not say whether a connection blocks, but one that does not will hold back a line that has
# no end. A plain file has no pauses, so there it does not matter.
check_true_end <- function(connection) {
  about <- summary(connection)
  is_plain <- about$class == "file" && isTRUE(file.size(about$description) > 0)
  if (is_plain || about$class %in% c("textConnection", "rawConnection")) {
    return(invisible())
  }
  pushBack("#", connection, newLine = FALSE)
  on.exit(clearPushBack(connection))
  if (!identical(readLines(connection, 1, warn = FALSE), "#")) does_not_block()
}

line_source <- function(connection) {
  count <- 1
  function() {
    lines <- whole_lines(connection, count)
    if (length(lines) == 0) check_true_end(connection)
    bytes <- charToRaw(paste(c(lines, ""), collapse = "\n"))
    count <<- ceiling(count * min(8, piece_bytes / length(bytes), 2^20 / count))
    bytes
  }
}

is_file <- function(path) file.exists(path) && !dir.exists(path)

from_path <- function(path, use) {
  # The full path, so that a file called "stdin" or "clipboard" is just a file.
  path <- full_path(path)
  with_connection(file(path, "rb", raw = TRUE), function(from) unpacking(binary_source(from), use))
}

from_connection <- function(connection, use) {
  about <- summary(connection)
  path <- sub("^gzcon[(](.*)[)]$", "\\1", about$description)
  on_disk <- about$class %in% c("file", "gzfile", "bzfile", "xzfile", "gzcon") && is_file(path)
  if (isOpen(connection)) {
    source <- if (about$text == "binary") binary_source(connection) else line_source(connection)
    unpacks <- on_disk && about$class != "file"
    if (unpacks) from_open_archive(source, path, use) else unpacking(source, use)
  } else if (on_disk) {
    with_connection(connection, function(unused) from_path(path, use))
  } else {
    from_unopened(connection, use)
  }
}

# Only a command's status tells whether its output was whole.
from_unopened <- function(connection, use) {
  on.exit(close(connection))
  open(connection, "rb")
  unpacking(binary_source(connection), use)
  on.exit()
  is_pipe <- inherits(connection, "pipe")
  if (!identical(close(connection), 0L) && is_pipe) abort("`file` is a command that failed.")
}

# R's connections can end a damaged archive in silence, and gzcon() may stop after the first of
# several members. So the file is read afresh, unless some of it has been read already.
from_open_archive <- function(source, path, use) {
  opening <- at_least(source, 2^12)
  size <- seq_len(min(length(opening), 2^12))
  unread <- FALSE
  from_path(path, function(whole) {
    first <- at_least(whole, 2^12)
    unread <<- length(opening) > 0 && identical(first[size], opening[size])
    if (unread) use(preceded_by(first, whole))
  })
  if (!unread) use(preceded_by(opening, source))
}
