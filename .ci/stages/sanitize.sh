# shellcheck shell=bash disable=SC2154
# clang's build of everything, under AddressSanitizer with its leak check, and UBSan.
flags="-fno-sanitize-recover=all -gline-tables-only"
configure clang "${everything[@]}" -Doptimization=1 -Db_sanitize=address,undefined -Db_lundef=false \
  -Dc_args="$flags" -Dcpp_args="$flags" || return
compile || return
# With __tls_get_addr intercepted, the leak check crashes on the plug-ins that MPI unloads.
export ASAN_OPTIONS=detect_leaks=1:allocator_may_return_null=1:intercept_tls_get_addr=0
export UBSAN_OPTIONS=print_stacktrace=1
export LSAN_OPTIONS=suppressions=$PWD/.ci/leaks.txt:print_suppressions=0
run_quick_tests
