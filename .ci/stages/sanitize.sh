# shellcheck shell=bash disable=SC2154
# clang's build of everything. The quick tests must be clean under AddressSanitizer, with its leak
# check, and UBSan. The same run must reach 90% of the lines in lib/.
compiling="-fno-sanitize-recover=all -gline-tables-only -fprofile-instr-generate -fcoverage-mapping"
linking="-fprofile-instr-generate"
export CC_LD=lld CXX_LD=lld # It links the runtimes much faster.
export LLVM_PROFILE_FILE=/dev/null
configure clang "${everything[@]}" -Doptimization=1 -Db_sanitize=address,undefined -Db_lundef=false \
  -Dc_args="$compiling" -Dcpp_args=-fno-sanitize-recover=all \
  -Dc_link_args="$linking" -Dcpp_link_args="$linking" || return
compile || return

# With __tls_get_addr intercepted, the leak check crashes on the plug-ins that MPI unloads.
export ASAN_OPTIONS=detect_leaks=1:allocator_may_return_null=1:intercept_tls_get_addr=0
export UBSAN_OPTIONS=print_stacktrace=1
export LSAN_OPTIONS=suppressions=$PWD/.ci/leaks.txt:print_suppressions=0
export LLVM_PROFILE_FILE=$PWD/$build/profiles/%m.profraw
run_quick_tests ranks_4 # It takes a minute here; the stage `tests` runs it.

coverage() {
  llvm-profdata merge --failure-mode=all "$build/profiles" -o "$build/all.profdata" &&
    llvm-cov report --instr-profile "$build/all.profdata" --show-branch-summary=false \
      --show-region-summary=false "$build/lib/libdgobst.so" \
      --object "$build/lib/libdgobst-io.so" --object "$build/lib/libdgobst-mpi.so" \
      --ignore-filename-regex=/include/ >"$build/coverage.txt" &&
    awk '$1 == "TOTAL" { lines = $5; hit = $5 - $6 }
      END { printf "lines of lib/: %d of %d, %.1f%%\n", hit, lines, 100 * hit / lines
            exit !(lines > 0 && hit >= 0.9 * lines) }' "$build/coverage.txt"
}
check "90% of the lines in lib/" coverage && tail -n 1 "$log.last"
