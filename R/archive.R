# Unpacks gzip, bzip2 and xz as a source of bytes (see R/text_source.R). R's connections can end a
# cut or damaged archive in silence. But all three formats may be joined end to end, so a copy gets
# a small archive of ours appended, whose text comes out only if everything before it was whole.

end_mark <- charToRaw("\nzosub: the end of the archive 5f3a9c17e2b8d046\n")

begins_with <- function(bytes, ...) {
  length(bytes) >= length(c(...)) && all(bytes[seq_along(c(...))] == as.raw(c(...)))
}

# The function that opens such an archive, and the numbers of zeros that one can end with, likeliest
# first; NULL if the bytes do not begin one. Any further zeros are harmless padding. Those of gzip
# come from the size of its last member, or from an empty one, and those of bzip2 from its checksum.
archive_format <- function(bytes) {
  if (begins_with(bytes, 0x50, 0x4b, 3, 4) || begins_with(bytes, 0x28, 0xb5, 0x2f, 0xfd)) {
    abort("`file` is a zip or zstd archive. Unpack it first; unz() opens a file within a zip.")
  }
  if (begins_with(bytes, 0x1f, 0x8b)) {
    list(open = gzfile, own_zeros = c(3:0, 9, 8, 4))
  } else if (begins_with(bytes, 0x42, 0x5a, 0x68)) {
    list(open = bzfile, own_zeros = 0:5)
  } else if (begins_with(bytes, 0xfd, 0x37, 0x7a, 0x58, 0x5a)) {
    list(open = xzfile, own_zeros = 0)
  }
}

# Calls `use` with a source of the same bytes, unpacked if they are an archive.
unpacking <- function(source, use) {
  first <- at_least(source, 8)
  format <- archive_format(first)
  source <- preceded_by(first, source)
  if (is.null(format)) {
    return(use(source))
  }
  copy <- tempfile("zosub")
  connection <- NULL
  close_copy <- function() if (!is.null(connection)) close(connection)
  on.exit({
    close_copy()
    unlink(copy)
  })
  zeros <- copy_without_last_zeros(source, copy)
  size <- file.size(copy)
  source_with <- function(zeros) {
    close_copy()
    connection <<- NULL
    append_end_mark(copy, size, zeros, format$open)
    marked_source(connection <<- format$open(copy, "rb"))
  }
  use_to_end(first_whole_source(source_with, format$own_zeros[format$own_zeros <= zeros]), use)
}

# Reads the archive with each of its possible `endings` in turn, until one is whole. All give the
# same text up to the end, so a later one skips what an earlier one has given.
first_whole_source <- function(source_with, endings) {
  source <- NULL
  given <- skipped <- 0
  function() {
    while (length(endings) > 0) {
      source <<- source %||% source_with(endings[1])
      bytes <- source()
      if (is.null(bytes)) {
        source <<- NULL
        endings <<- endings[-1]
        skipped <<- 0
      } else if (skipped < given && length(bytes) > 0) {
        skipped <<- skipped + 1
      } else {
        given <<- skipped <<- given + 1
        return(bytes)
      }
    }
    abort("`file` is a truncated or damaged archive.")
  }
}

copy_without_last_zeros <- function(source, path) {
  zeros <- 0
  write <- function(bytes, to) write_temporary(writeBin(bytes, to))
  with_connection(file(path, "wb"), function(to) {
    while (length(bytes <- source()) > 0) {
      kept <- if (bytes[length(bytes)] != 0) length(bytes) else max(0, which(bytes != 0))
      if (kept > 0) lapply(list(raw(zeros), first_bytes(bytes, kept)), write, to)
      zeros <<- length(bytes) - kept + if (kept == 0) zeros else 0
    }
  })
  zeros
}

append_end_mark <- function(path, size, zeros, opener) {
  write_temporary({
    with_connection(file(path, "r+b"), function(to) {
      seek(to, size, rw = "write")
      truncate(to)
      writeBin(raw(zeros), to)
    })
    with_connection(opener(path, "ab"), function(to) writeBin(end_mark, to))
  })
}

# Damage can come out as nonsense long before it is noticed, and is then the truer complaint.
use_to_end <- function(source, use) {
  drain <- function(...) while (length(source()) > 0) next
  withCallingHandlers(use(source), zosub_bad_text = drain)
  drain()
}

# Reads one piece ahead, so as to know the last, which must end with the mark. Gives NULL on damage.
marked_source <- function(connection) {
  read <- function() {
    piece <- attempt(readBin(connection, "raw", piece_bytes))
    if (is.null(piece$failure)) piece$value
  }
  ahead <- read()
  has_ended <- FALSE
  function() {
    if (has_ended) {
      return(raw())
    }
    bytes <- ahead
    ahead <<- if (!is.null(bytes)) read()
    if (is.null(ahead) || length(ahead) == piece_bytes) {
      return(if (!is.null(ahead)) bytes)
    }
    bytes <- joined(list(bytes, ahead))
    has_ended <<- TRUE
    size <- length(bytes) - length(end_mark)
    is_whole <- size >= 0 && identical(bytes[size + seq_along(end_mark)], end_mark)
    if (is_whole) first_bytes(bytes, size)
  }
}
