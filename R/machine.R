kernel_names <- function() .Call(C_kernels)

chosen_kernel <- function() {
  available <- kernel_names()
  wanted <- Sys.getenv("ZOSUB_KERNEL")
  if (!nzchar(wanted)) {
    return(available[length(available)])
  }
  check_choice(wanted, "ZOSUB_KERNEL", available)
}

# OpenMP's threads do not survive a fork, and a child that waits for them hangs. The second test
# covers a child that loads this package after another has used threads in its parent.
in_forked_child <- function() {
  is_child <- if (isNamespaceLoaded("parallel")) get0("isChild", asNamespace("parallel"))
  Sys.getpid() != session$pid || (is.function(is_child) && isTRUE(is_child()))
}

machine <- function(threads = 2) {
  list(kernel = chosen_kernel(), threads = if (in_forked_child()) 1 else threads)
}
