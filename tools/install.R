# Installs the package for this user, and runs its example. Run from the top of the source tree.
source("tools/library.R")
install_missing("Matrix")
library <- writable_library()
message("Installing zosub in ", library)
install_tree(library)
source(system.file("examples", "softmax.R", package = "zosub"))
