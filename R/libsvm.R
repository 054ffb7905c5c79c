#' Read a file in LIBSVM format
#'
#' Each line has a numeric label and then pairs of `index:value`. The reader also takes comments
#' from `#`, `qid:` fields (which it skips), unsorted indices, rows with no pairs, blank lines, any
#' line ends, byte-order marks and UTF-16, whatever the locale.
#'
#' A malformed line, an index given twice in a row, several labels in a row, a value that is not
#' finite, or a truncated archive is an error that names the cause. Indices can go up to 100
#' million.
#'
#' @param file A string, the path of a plain, gzip, bzip2 or xz file; or a connection.
#' @param features `NULL` or a whole number: the number of columns, by default the fewest that hold
#'   every index. Give it to make test data match training data.
#' @param zero_based `TRUE` or `FALSE`: whether indices count from 0. With `NULL` they do if an
#'   index 0 appears, so give it for a zero-based file that might have none.
#' @returns A list of `x`, a `dgCMatrix`, and `y`, the numeric labels.
#' @examples
#' path <- tempfile()
#' writeLines(c("+1 1:0.5 3:2", "-1 2:1 # a comment"), path)
#' zosub_read_libsvm(path)
#' @export
zosub_read_libsvm <- function(file, features = NULL, zero_based = NULL) {
  if (!is.null(features)) features <- check_count(features, "features", most = largest_index)
  if (!is.null(zero_based)) check_flag(zero_based, "zero_based")
  bytes <- as_utf8(read_bytes(file))
  rows <- parse_libsvm(bytes, as.integer(isFALSE(zero_based)), features %||% largest_index)
  zero_based <- zero_based %||% (rows$least == 0)
  if (zero_based && identical(as.double(rows$most), features)) {
    # Only now is it known that the last index is one too many; parse again to find its line.
    parse_libsvm(bytes, 0, features - 1)
  }
  if (length(rows$label) == 0) abort("`file` has no rows of data.")
  if (!zero_based) rows$index <- rows$index - 1L
  width <- as.integer(features %||% max(rows$most + zero_based, 0))
  columns <- .Call(C_transpose, rows, width)
  x <- methods::new(
    methods::getClass("dgCMatrix", where = asNamespace("Matrix")),
    i = columns$index, p = columns$start, x = columns$value, Dim = c(length(rows$label), width)
  )
  list(x = x, y = rows$label)
}

largest_index <- 1e8

# In the order of libsvm_fault in src/libsvm.h.
libsvm_faults <- c(
  "is not a numeric label. A title or header line must start with #",
  "is a pair where the label should be: the label is missing",
  "is several labels, or one with a decimal comma. A row must have one label",
  "is not a pair of the form index:value",
  "has an index that is not a whole number, 0 or more",
  "has an index above the limit of 100,000,000",
  "has a value that is not a finite number",
  "has a comma. Decimals need a point, and pairs need spaces between them",
  "has a duplicate index: the row has it already",
  "has an index beyond the columns that `features` allows",
  "has the index 0, but `zero_based` is FALSE"
)

shown_token <- function(bytes) {
  codes <- as.integer(bytes)
  plain <- codes >= 32 & codes < 127
  shown <- ifelse(plain, intToUtf8(codes * plain, multiple = TRUE), sprintf("<%02x>", codes))
  paste0("\"", paste(shown, collapse = ""), "\"")
}

parse_libsvm <- function(bytes, least, most) {
  rows <- .Call(C_parse_libsvm, bytes, list(least = least, most = most))
  if (!is.null(rows$fault)) {
    token <- shown_token(bytes[rows$offset + seq_len(min(rows$length, 40))])
    line <- format(rows$line, scientific = FALSE)
    abort("`file`, line ", line, ": ", token, " ", libsvm_faults[rows$fault], ".")
  }
  rows
}
