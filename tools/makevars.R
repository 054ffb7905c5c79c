# Rewrites the lists of files in src/Makevars. Run it after adding, moving or removing a C file.
files <- sort(list.files("src", "[.][ch]$", recursive = TRUE), method = "radix")

listing <- function(name, files) {
  lines <- unlist(lapply(split(files, match(dirname(files), dirname(files))), function(group) {
    strwrap(paste(group, collapse = " "), width = 97, prefix = "  ")
  }))
  c(paste(c(paste(name, "="), lines), c(rep("\\", length(lines)), "")), "")
}

old <- readLines("src/Makevars")
new <- c(
  old[seq_len(grep("^OBJECTS =", old) - 1)],
  listing("OBJECTS", sub("c$", "o", grep("c$", files, value = TRUE))),
  listing("ZOSUB_HEADERS", grep("h$", files, value = TRUE)),
  old[grep("^all:", old):length(old)]
)
writeLines(trimws(new, "right"), "src/Makevars")
