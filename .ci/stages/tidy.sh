# shellcheck shell=bash disable=SC2154
# clang-tidy on every source that Meson compiles. It takes a kernel once for each instruction set.
configure clang "${everything[@]}" || return
tidy() {
  python3 -c 'import json, sys; print(*sorted({c["file"] for c in json.load(sys.stdin)}), sep="\n")' \
    <"$build/compile_commands.json" |
    (cd "$build" && xargs -d '\n' -P "$jobs" -n 1 clang-tidy -p . --quiet 2>&1) |
    sed '/warnings\? generated/d'
}
check "clang-tidy" tidy
