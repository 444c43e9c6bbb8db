# shellcheck shell=bash disable=SC2154
# clang's build without OpenMP, HDF5 or MPI: solves on the caller's threads, under ThreadSanitizer.
configure clang "${core_only[@]}" -Dtests=enabled -Dexamples=disabled -Doptimization=0 \
  -Db_sanitize=thread -Db_lundef=false -Dc_args=-gline-tables-only || return
compile tests/robustness/caller_threads || return
# The sanitizer of clang 14 cannot cope with the address randomisation of recent kernels.
wrapper=()
! setarch -R true 2>/dev/null || wrapper=(setarch -R)
export TSAN_OPTIONS=halt_on_error=1
check "independent solves" "${wrapper[@]}" "$build/tests/robustness/caller_threads"
