#!/usr/bin/env python3
"""Writes the version scripts from the headers, then the baselines from a build in build-abi/.

New functions join the version node of the release in status.h. Baselines that the build breaks
are kept, unless you pass --allow-breaks.
"""

import re
import subprocess
import sys

import guard
import interface
from interface import LIBRARIES, TOP


def write_version_script(library):
    numbers = re.findall(r"_VERSION_M\w+ (\d+)", (interface.HEADERS / "status.h").read_text())
    current = "DGOBST_" + ".".join(numbers)
    script = interface.version_script(library)
    listed = interface.listed_functions(library) if script.exists() else {}
    nodes = {}
    for name in sorted(interface.declared_functions(library)):
        nodes.setdefault(listed.get(name, current), []).append(name)

    text = "/* Written by tests/abi/update.py. */\n"
    previous = ""
    for node in sorted(nodes, key=lambda node: int(node.rpartition(".")[2])):
        text += f"{node} {{\n  global:\n" + "".join(f"    {name};\n" for name in nodes[node])
        text += f"}} {previous};\n" if previous else "  local:\n    *;\n};\n"
        previous = node
    script.write_text(text)


def main():
    if sys.argv[1:] not in ([], ["--allow-breaks"]):
        return __doc__
    for library in LIBRARIES:
        write_version_script(library)

    build = TOP / "build-abi"
    if not (build / "build.ninja").exists():
        options = ["--buildtype=debug", "-Dtests=disabled", "-Dhdf5=enabled", "-Dmpi=enabled"]
        subprocess.run(["meson", "setup", *options, build, TOP], check=True)
    subprocess.run(["ninja", "-C", build], check=True)

    faults = list(guard.check_symbols(build))
    if not sys.argv[1:]:
        for check in guard.check_types, guard.check_constants, guard.check_flags:
            faults += check(build)
    if faults:
        return "\n".join([*faults, "The baselines stay as they were."])

    files = {
        "constants.txt": "\n".join(interface.constants()) + "\n",
        "example_flags.txt": "\n".join(interface.example_flags(build)) + "\n",
    }
    for library in LIBRARIES:
        path = interface.shared_object(build, library)
        files[f"lib{library}.abi"] = interface.description(path)
    guard.BASELINE.mkdir(exist_ok=True)
    for name, text in files.items():
        (guard.BASELINE / name).write_text(text)
    return 0


if __name__ == "__main__":
    sys.exit(main())
