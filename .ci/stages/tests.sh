# shellcheck shell=bash disable=SC2154
# The two commands of the README, on gcc's optimised build of everything.
build=build
check "configure" env CC=gcc CXX=g++ bash -c \
  'source examples/support/bootstrap.sh && configure_build "$@"' - -Dwerror=true "${everything[@]}" ||
  return
compile || return
rm -f "$build/meson-logs/testlog.json" "$build/example1.png"
check "tests/run" tests/run
count_tests build
check "the examples' flags" python3 tests/abi/guard.py flags build
check "examples/run" examples/run && check "its picture" test -s build/example1.png
