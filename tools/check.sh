#!/usr/bin/env bash
# The checks beyond the tests. Run from the top of the source tree: tools/check.sh CHECK...
#
#   style       clang-format and lintr
#   compilers   gcc and clang, as C99 and C2x, with warnings as errors
#   package     R CMD build and R CMD check --as-cran, vignettes included
#   sanitizers  the tests under AddressSanitizer and UBSan, without OpenMP, on the portable kernel
#   kernels     the tests on each kernel that this processor runs
#   aarch64     the kernels against the C library, here and under qemu-aarch64
#   fuzz        the LIBSVM parser under libFuzzer, for FUZZ_SECONDS (180)
#   torture     every entry point under gctorture
#   valgrind    every entry point under valgrind
set -euo pipefail

top=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Works on a copy, so that checks can run side by side.
copy_tree() {
  rm -rf "$scratch/zosub"
  mkdir -p "$scratch/zosub" "$scratch/library"
  git -C "$top" ls-files -z --cached --others --exclude-standard |
    tar -C "$top" --null --ignore-failed-read -T - -c | tar -x -C "$scratch/zosub"
  cd "$scratch/zosub"
}

install_copy() {
  copy_tree
  R CMD INSTALL -l "$scratch/library" . >"$scratch/log" 2>&1 || { cat "$scratch/log"; return 1; }
  export R_LIBS="$scratch/library${R_LIBS:+:$R_LIBS}"
}

check_style() {
  copy_tree
  find . -name '*.[ch]' -print0 | xargs -0 clang-format --dry-run --Werror
  Rscript tools/lint.R
}

check_compilers() {
  local include
  include=$(Rscript -e 'cat(R.home("include"))')
  for compiler in gcc clang; do
    for flags in "-std=c99 -fopenmp" "-std=c2x"; do
      # shellcheck disable=SC2086
      $compiler $flags -fsyntax-only -Wall -Wextra -pedantic -Wstrict-prototypes -Werror \
        -DR_NO_REMAP -DSTRICT_R_HEADERS -DUSE_FC_LEN_T -isystem "$include" -Isrc \
        src/*.c tools/native/*.c inst/examples/*.c bench/*.c
    done
  done
}

check_package() {
  copy_tree
  cd "$scratch"
  R CMD build zosub
  _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
    R CMD check --as-cran --no-manual zosub_*.tar.gz
  ! grep -E '^Status:.*(ERROR|WARNING)' zosub.Rcheck/00check.log
}

check_sanitizers() {
  copy_tree
  cat >"$scratch/Makevars" <<'END'
CC = gcc -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
CFLAGS = -g -O1 -fno-omit-frame-pointer
SHLIB_OPENMP_CFLAGS =
END
  R_MAKEVARS_USER="$scratch/Makevars" ASAN_OPTIONS=detect_leaks=0 ZOSUB_KERNEL=portable \
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)" \
    Rscript tools/test.R
}

check_kernels() {
  install_copy
  for kernel in $(Rscript -e 'cat(zosub:::kernel_names())'); do
    echo "Kernel $kernel"
    ZOSUB_KERNEL=$kernel Rscript tools/test.R
  done
}

check_aarch64() {
  local arguments=(-O2 -Wall -Werror -Isrc tools/native/check_kernels.c src/kernels*.c -lm)
  gcc "${arguments[@]}" -o "$scratch/here"
  "$scratch/here"
  aarch64-linux-gnu-gcc -static "${arguments[@]}" -o "$scratch/aarch64"
  qemu-aarch64 "$scratch/aarch64"
}

check_fuzz() {
  clang -g -O1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -Isrc \
    tools/native/fuzz_libsvm.c src/libsvm.c src/decimal.c -o "$scratch/fuzz"
  mkdir "$scratch/corpus"
  printf '\xef\xbb\xbf# a\r\n+1 qid:2 3:-1.5e-30\t1:.2 # b\n-2\n1,2 0:1 0:2' >"$scratch/corpus/seed"
  "$scratch/fuzz" -max_total_time="${FUZZ_SECONDS:-180}" -max_len=2048 -verbosity=0 \
    -print_final_stats=1 "$scratch/corpus"
}

check_torture() {
  install_copy
  Rscript tools/entry_points.R torture
}

check_valgrind() {
  install_copy
  R -d "valgrind --error-exitcode=1 --quiet" --no-echo --vanilla -f tools/entry_points.R
}

for name in "$@"; do
  echo "== $name"
  ("check_$name")
done
