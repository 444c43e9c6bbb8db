"""Checks one part of the compatibility promise against the baselines in this folder.

Usage: guard.py headers|symbols|constants|types|flags|self-test BUILD_DIR

`types` and `self-test` need a build with debug information, and `flags` one with the examples.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import interface
from interface import HEADERS, LIBRARIES, TOP, output

BASELINE = Path(__file__).resolve().parent / "baseline"


def check_headers(_build):
    """Each header compiles alone: the C ones as C and as C++."""
    flags = ["-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow"]
    flags += ["-Werror", f"-I{TOP / 'include'}", "-DOMPI_SKIP_MPICXX", *interface.mpi_flags()]
    modes = {
        ".h": [("gcc", "c", "c11"), ("clang", "c", "c11"), ("g++", "c++", "c++11")],
        ".hpp": [("g++", "c++", "c++17"), ("clang++", "c++", "c++20")],
    }
    for header in sorted(HEADERS.glob("*.h*")):
        for compiler, language, standard in modes[header.suffix]:
            command = [compiler, f"-std={standard}", *flags, "-x", language, "-"]
            if subprocess.run(command, input=f'#include "{header}"\n', text=True).returncode:
                yield f"{header.name} does not compile alone with {compiler} -std={standard}"


def check_symbols(build):
    """The headers, the version script and the shared object name the same functions."""
    for library in LIBRARIES:
        declared = interface.declared_functions(library)
        listed = interface.listed_functions(library)
        exported = interface.exported_symbols(interface.shared_object(build, library))
        for name in sorted(declared | listed.keys() | exported.keys()):
            if name not in declared:
                yield f"{library}: no header declares {name}"
            elif name not in listed:
                yield f"{library}: the version script lacks {name}; run tests/abi/update.py"
            elif exported.get(name) != listed[name]:
                yield f"{library}: {name} is not exported at version {listed[name]}"


def missing_lines(baseline, lines):
    for line in (BASELINE / baseline).read_text().splitlines():
        if line not in lines:
            yield f"{baseline}: '{line}' no longer holds"


def check_constants(_build):
    return missing_lines("constants.txt", interface.constants())


def check_flags(build):
    return missing_lines("example_flags.txt", interface.example_flags(build))


def type_changes(library, description):
    """abidiff's report if the description breaks the baseline, or else nothing."""
    with tempfile.NamedTemporaryFile("w", suffix=".abi") as current:
        current.write(description)
        current.flush()
        command = ["abidiff", "--no-added-syms", "--no-default-suppression"]
        command += [BASELINE / f"lib{library}.abi", current.name]
        run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode & 3:
        raise SystemExit(f"abidiff itself failed:\n{run.stderr}")
    return run.stdout if run.returncode else ""


def check_types(build):
    for library in LIBRARIES:
        description = interface.description(interface.shared_object(build, library))
        if report := type_changes(library, description):
            yield f"{library}:\n{report}"


# What is changed, the edit, a function whose file is compiled again, and a word that abidiff must
# then report, or None if the change is no break.
CHANGES = [
    ("an argument's type", r"(dgobst_version\()int", r"\1long", "dgobst_version", "dgobst_version"),
    ("a function is gone", r"\bdgobst_version\b", "gone", "dgobst_version", "Removed function"),
    (
        "an enum value",
        r"(DGOBST_ERROR_COMMUNICATION =) 13",
        r"\1 14",
        "dgobst_status_string",
        "DGOBST_ERROR_COMMUNICATION",
    ),
    (
        "a public struct",
        r"(struct dgobst_communicator \{)",
        r"\1 int added;",
        "dgobst_mesh_create_distributed",
        "dgobst_communicator",
    ),
    (
        "a private struct",
        r"(struct dgobst_context \{)",
        r"\1 int added;",
        "dgobst_context_create",
        None,
    ),
]


def changed_description(build, folder, pattern, replacement, function):
    """Links the core again, with one object compiled from an edited copy of the sources."""
    edits = 0
    for part in "include", "lib":
        shutil.copytree(TOP / part, folder / part)
    for path in folder.rglob("*.[ch]"):
        text, count = re.subn(pattern, replacement, path.read_text())
        path.write_text(text)
        edits += count
    if not edits:
        raise SystemExit(f"no source matches {pattern}")

    definition = re.compile(rf"^\w[^(\n]*\b{function}\(", re.M)
    source = next(c for c in (TOP / "lib").rglob("*.c") if definition.search(c.read_text()))
    source = source.relative_to(TOP / "lib")
    objects = [*build.glob("lib/libdgobst.so.*.p/*.o"), *build.glob("lib/libkernel_*.p/*.o")]
    objects = [path for path in objects if path.name != f"{'_'.join(source.parts)}.o"]
    output(
        *["cc", "-g", "-shared", "-fPIC", "-fvisibility=hidden", "-fopenmp", "-D_DEFAULT_SOURCE"],
        *["-I", folder / "include", "-I", folder / "lib", folder / "lib" / source, *objects],
        *[f"-Wl,--version-script={interface.version_script('dgobst')}", "-Wl,--undefined-version"],
        *["-Wl,-soname,libdgobst.so.1", "-lm", "-o", folder / "changed.so"],
    )
    return interface.description(folder / "changed.so")


def self_test(build):
    """The guard catches deliberate breaks, and lets a private change through."""
    for what, pattern, replacement, function, word in CHANGES:
        with tempfile.TemporaryDirectory() as folder:
            description = changed_description(build, Path(folder), pattern, replacement, function)
        report = type_changes("dgobst", description)
        print(f"{what}: {'refused' if report else 'accepted'}")
        if (word not in report) if word else report:
            yield f"wrong verdict on {what}:\n{report}"


CHECKS = {
    "headers": check_headers,
    "symbols": check_symbols,
    "constants": check_constants,
    "types": check_types,
    "flags": check_flags,
    "self-test": self_test,
}

if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in CHECKS:
        sys.exit(__doc__)
    sys.exit("\n".join(CHECKS[sys.argv[1]](Path(sys.argv[2]).resolve())) or 0)
