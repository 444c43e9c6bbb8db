# shellcheck shell=bash disable=SC2154
# The quick tests must reach 90% of the lines in lib/.
configure gcc "${everything[@]}" -Doptimization=g -Db_coverage=true || return
compile || return
run_quick_tests
check "90% of the lines in lib/" gcovr --root . --filter lib/ --fail-under-line 90 -j "$jobs" \
  --gcov-ignore-parse-errors --output "$build/coverage.txt" --print-summary "$build/lib"
grep '^lines:' "$log.last"
