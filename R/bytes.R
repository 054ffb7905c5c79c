# From a path or a connection to UTF-8 bytes. R's connections can end a truncated archive in
# silence, so each format's own ending is checked.

read_bytes <- function(file) {
  if (inherits(file, "connection")) {
    return(connection_bytes(file))
  }
  if (!is_string(file)) refuse("file", "a path or a connection", file)
  if (!file.exists(file) || dir.exists(file)) abort("`file` names no file: ", quoted(file), ".")
  # The full path, so that a file called "stdin" or "clipboard" is just a file.
  path <- file.path(normalizePath(dirname(file)), basename(file))
  unpacked(drain(file(path, "rb", raw = TRUE), file.size(path)), path)
}

# Reads a binary connection to its end.
read_to_end <- function(connection, expected = 0) {
  chunks <- list()
  size <- max(expected, 2^16)
  while (length(chunk <- readBin(connection, "raw", size)) > 0) {
    chunks[[length(chunks) + 1]] <- chunk
    size <- min(2^16 * 4^length(chunks), 2^26)
  }
  if (length(chunks) == 1) chunks[[1]] else as.raw(unlist(chunks))
}

drain <- function(connection, expected = 0) {
  force(connection)
  on.exit(close(connection))
  read_to_end(connection, expected)
}

connection_bytes <- function(connection) {
  about <- summary(connection)
  is_file <- about$class %in% c(
    "file", "gzfile", "bzfile", "xzfile"
  ) && file.exists(about$description)
  if (!isOpen(connection)) {
    on.exit(close(connection))
    if (is_file) {
      return(read_bytes(about$description))
    }
    open(connection, "rb")
  } else if (is_file && about$class != "file") {
    read_bytes(about$description)
  }
  if (summary(connection)$text == "binary") {
    return(unpacked(read_to_end(connection)))
  }
  charToRaw(paste(readLines(connection, warn = FALSE), collapse = "\n"))
}

damaged_archive <- function(...) abort("`file` is a truncated or damaged archive.")

begins_with <- function(bytes, ...) {
  length(bytes) >= length(c(...)) && all(bytes[seq_along(c(...))] == as.raw(c(...)))
}

unpacked <- function(bytes, path = NULL) {
  if (begins_with(bytes, 0x50, 0x4b, 3, 4) || begins_with(bytes, 0x28, 0xb5, 0x2f, 0xfd)) {
    abort("`file` is a zip or zstd archive. Unpack it first; unz() opens a file within a zip.")
  }
  if (begins_with(bytes, 0x42, 0x5a, 0x68)) {
    return(unpack_bzip2(bytes))
  }
  is_gzip <- begins_with(bytes, 0x1f, 0x8b)
  if (!is_gzip && !begins_with(bytes, 0xfd, 0x37, 0x7a, 0x58, 0x5a)) {
    return(bytes)
  }
  if (is.null(path)) {
    path <- tempfile()
    on.exit(unlink(path))
    writeBin(bytes, path)
  }
  text <- tryCatch(drain(gzfile(path, "rb")), warning = identity, error = identity)
  if (!is.raw(text) || !(if (is_gzip) gzip_is_whole(bytes, text) else xz_is_whole(bytes))) {
    damaged_archive()
  }
  text
}

# The last eight bytes are the check value and the size of the last member.
gzip_is_whole <- function(bytes, text) {
  if (length(bytes) < 20) {
    return(FALSE)
  }
  trailer <- colSums(matrix(as.integer(bytes[length(bytes) - 7:0]), 4) * 256^(0:3))
  size <- trailer[2]
  if (size == length(text) %% 2^32) {
    return(trailer[1] == .Call(C_crc32, text))
  }
  size < length(text) && trailer[1] == .Call(C_crc32, text[length(text) - size + seq_len(size)])
}

xz_is_whole <- function(bytes) {
  ending <- utils::tail(bytes, 1024)
  identical(utils::tail(ending[ending != 0], 2), charToRaw("YZ"))
}

# memDecompress() notices damage, but reads one stream, and parallel compressors write many.
unpack_bzip2 <- function(bytes) {
  starts <- unique(c(1, grepRaw("1AY&SY", bytes, fixed = TRUE, all = TRUE) - 4))
  starts <- Filter(function(at) at >= 1 && begins_with(bytes[at + 0:2], 0x42, 0x5a, 0x68), starts)
  ends <- c(starts[-1] - 1, length(bytes))
  unpack <- function(from, to) memDecompress(bytes[from:to], "bzip2")
  text <- tryCatch(unlist(Map(unpack, starts, ends)), error = damaged_archive)
  if (!bzip2_is_whole(bytes)) damaged_archive()
  text
}

# A stream ends with 48 fixed bits, a 32-bit check value and up to 7 bits of padding.
bzip2_is_whole <- function(bytes) {
  backward_bits <- function(bytes) paste(as.integer(rawToBits(rev(bytes))), collapse = "")
  marker <- backward_bits(as.raw(c(0x17, 0x72, 0x45, 0x38, 0x50, 0x90)))
  grepl(marker, backward_bits(utils::tail(bytes, 11)), fixed = TRUE)
}

# The format's own characters are ASCII, so the zero bytes among the first four tell the wide
# encodings apart when there is no byte-order mark.
wide_encoding <- function(bytes) {
  zero <- paste(as.integer(utils::head(bytes, 4) == 0), collapse = "")
  if (begins_with(bytes, 0xff, 0xfe, 0, 0) || zero == "0111") {
    "UTF-32LE"
  } else if (begins_with(bytes, 0, 0, 0xfe, 0xff) || zero == "1110") {
    "UTF-32BE"
  } else if (begins_with(bytes, 0xff, 0xfe) || startsWith(zero, "01")) {
    "UTF-16LE"
  } else if (begins_with(bytes, 0xfe, 0xff) || startsWith(zero, "10")) {
    "UTF-16BE"
  }
}

as_utf8 <- function(bytes) {
  encoding <- wide_encoding(bytes)
  if (is.null(encoding)) {
    return(bytes)
  }
  text <- iconv(list(bytes), encoding, "UTF-8", toRaw = TRUE)[[1]]
  if (is.null(text) || identical(text, bytes)) {
    abort("`file` begins like ", encoding, " text, but is truncated or is not text.")
  }
  text
}
