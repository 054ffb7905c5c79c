# Every call of a run that asks for a `record`. During a sitting C fills pages in the ledger: each
# is a count of calls, and then the value and the point of each. A result shows the record, so its
# saved state keeps only a checksum of it.

# The numbers that a record may hold, which fill 400 MB; and those of a page.
record_room <- 5e7
page_room <- 4096

recordable_calls <- function(n) record_room %/% (n + 1)

check_record_fits <- function(control, n) {
  calls <- limits(replace(control, "record", FALSE), n)$maxeval
  if (control$record && max(1, calls[is.finite(calls)]) > recordable_calls(n)) {
    abort(
      "`record` can hold ", with_commas(record_room), " numbers, which is ",
      with_commas(recordable_calls(n)), " calls with ", with_commas(n), " variables; give a ",
      "`maxeval` of at most that."
    )
  }
}

# `calls` has a value and then its point in each column.
as_record <- function(calls, setup) {
  record <- list2DF(list(value = calls[1, ]))
  record$par <- point_rows(calls[-1, , drop = FALSE], setup)
  record
}

point_rows <- function(columns, setup) {
  structure(t(columns), dimnames = if (!is.null(setup$attributes[["names"]])) {
    list(NULL, setup$attributes[["names"]])
  })
}

record_hook <- function(ledger, n) {
  function() {
    page <- numeric(1 + (n + 1) * max(1, page_room %/% (n + 1)))
    ledger$pages[[length(ledger$pages) + 1]] <- page
    page
  }
}

with_new_calls <- function(record, pages, setup) {
  if (length(pages) == 0) {
    return(record)
  }
  filled <- lapply(pages, function(page) page[1 + seq_len(page[1] * (setup$n + 1))])
  more <- as_record(matrix(unlist(filled), setup$n + 1), setup)
  whole <- list2DF(list(value = c(record$value, more$value)))
  whole$par <- rbind(record$par, more$par)
  whole
}

record_checksum <- function(record) {
  if (!is.null(record)) state_checksum(list(value = record[["value"]], par = record[["par"]]))
}
