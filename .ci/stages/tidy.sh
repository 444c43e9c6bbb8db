# shellcheck shell=bash disable=SC2154
# clang-tidy on every source that Meson compiles: once, and a kernel once for each instruction set.
configure clang "${everything[@]}" || return

list_sources() {
  python3 - <<'END'
import json, re
commands = {}
for entry in json.load(open("compile_commands.json")):
    commands.setdefault((entry["file"], *re.findall(r"DGI_ISA=\w+", entry["command"])), entry)
with open("compile_commands.json", "w") as file:
    json.dump(list(commands.values()), file)
print(*sorted({key[0] for key in commands}), sep="\n")
END
}

tidy() (
  cd "$build" || exit
  list_sources | xargs -d '\n' -P "$jobs" -n 1 clang-tidy -p . --quiet 2>&1 | sed '/ generated\.$/d'
)
check "clang-tidy" tidy
