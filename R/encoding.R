# Turns a source of UTF-16 or UTF-32 text into one of UTF-8 (see R/text_source.R).

bad_text <- function(...) stop(errorCondition(paste0(...), class = "zosub_bad_text"))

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

as_utf8 <- function(bytes, encoding) {
  text <- iconv(list(bytes), encoding, "UTF-8", toRaw = TRUE)[[1]]
  if (!identical(text, bytes)) text
}

utf8_source <- function(source) {
  first <- at_least(source, 4)
  source <- preceded_by(first, source)
  encoding <- wide_encoding(first)
  if (is.null(encoding)) {
    return(source)
  }
  rest <- raw()
  function() {
    bytes <- joined(list(rest, at_least(source, 8)))
    if (length(bytes) == 0) {
      return(bytes)
    }
    # A piece can end up to three bytes into a character.
    for (size in length(bytes) - seq_len(min(4, length(bytes))) + 1) {
      if (!is.null(text <- as_utf8(first_bytes(bytes, size), encoding))) {
        rest <<- bytes[size + seq_len(length(bytes) - size)]
        return(text)
      }
    }
    bad_text("`file` begins like ", encoding, " text, but is truncated or is not text.")
  }
}
