# Unpacks gzip, bzip2 and xz as a source of bytes (see R/text_source.R). R's connections can end a
# cut or damaged archive in silence. But all three formats may be joined end to end, so a copy gets
# a small archive of ours appended, whose text comes out only if everything before it was whole.

end_mark <- charToRaw("\nzosub: the end of the archive 5f3a9c17e2b8d046\n")

damaged_archive <- function() abort("`file` is a truncated or damaged archive.")

begins_with <- function(bytes, ...) {
  length(bytes) >= length(c(...)) && all(bytes[seq_along(c(...))] == as.raw(c(...)))
}

# The function that opens such an archive; NULL if the bytes do not begin one.
archive_opener <- function(bytes) {
  if (begins_with(bytes, 0x50, 0x4b, 3, 4) || begins_with(bytes, 0x28, 0xb5, 0x2f, 0xfd)) {
    abort("`file` is a zip or zstd archive. Unpack it first; unz() opens a file within a zip.")
  }
  if (begins_with(bytes, 0x1f, 0x8b)) {
    gzfile
  } else if (begins_with(bytes, 0x42, 0x5a, 0x68)) {
    bzfile
  } else if (begins_with(bytes, 0xfd, 0x37, 0x7a, 0x58, 0x5a)) {
    xzfile
  }
}

# Calls `use` with a source of the same bytes, unpacked if they are an archive.
unpacking <- function(source, use) {
  first <- at_least(source, 8)
  opener <- archive_opener(first)
  source <- preceded_by(first, source)
  if (is.null(opener)) {
    return(use(source))
  }
  copy <- tempfile("zosub")
  on.exit(unlink(copy))
  zeros <- copy_without_last_zeros(source, copy)
  size <- file.size(copy)
  read_with <- function(zeros, use) {
    append_end_mark(copy, size, zeros, opener)
    with_connection(opener(copy, "rb"), function(from) use_to_end(marked_source(from), use))
  }
  if (identical(opener, gzfile) && zeros > 3) {
    is_whole <- function(zeros) is.null(attempt(read_with(zeros, identity))$failure)
    zeros <- Find(is_whole, gzip_last_zeros[gzip_last_zeros <= zeros]) %||% damaged_archive()
  }
  read_with(zeros, use)
}

# Zeros after a gzip file are harmless padding, but some may be its own: up to three from the size
# of its last member, or eight or nine if that is empty.
gzip_last_zeros <- c(9, 0:3, 8)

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

# Reads one piece ahead, so as to know the last, which must end with the mark.
marked_source <- function(connection) {
  read <- function() {
    piece <- attempt(readBin(connection, "raw", piece_bytes))
    if (is.null(piece$failure)) piece$value else damaged_archive()
  }
  ahead <- read()
  function() {
    if (is.null(ahead)) {
      return(raw())
    }
    bytes <- ahead
    ahead <<- read()
    if (length(ahead) == piece_bytes) {
      return(bytes)
    }
    bytes <- joined(list(bytes, ahead))
    ahead <<- NULL
    size <- length(bytes) - length(end_mark)
    if (size < 0 || !identical(bytes[size + seq_along(end_mark)], end_mark)) damaged_archive()
    first_bytes(bytes, size)
  }
}
