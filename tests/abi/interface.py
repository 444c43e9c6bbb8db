"""Reads the library's interface from its headers, version scripts and build folder."""

import re
import subprocess
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
HEADERS = TOP / "include" / "dgobst"
PRIVATE_TYPES = TOP / "tests" / "abi" / "private.abignore"
COMPANIONS = ["io", "mpi"]
LIBRARIES = ["dgobst", *(f"dgobst-{name}" for name in COMPANIONS)]


def output(*command, **options):
    return subprocess.check_output([str(word) for word in command], text=True, **options)


def code_of(header):
    return re.sub(r"/\*.*?\*/", "", header.read_text(), flags=re.S).replace("\\\n", "")


def headers_of(library):
    if library != "dgobst":
        return [HEADERS / f"{library.removeprefix('dgobst-')}.h"]
    return [header for header in sorted(HEADERS.glob("*.h")) if header.stem not in COMPANIONS]


def mpi_flags():
    return output("pkg-config", "--cflags", "mpi-c").replace("-I", "-isystem ").split()


def declared_functions(library):
    code = "".join(map(code_of, headers_of(library)))
    return set(re.findall(r"^DGOBST_API\b[^(;]*?(\w+)\(", code, flags=re.M))


def version_script(library):
    return TOP / "lib" / f"{library}.map"


def listed_functions(library):
    """Maps each function of the version script to its version."""
    script = version_script(library)
    nodes = re.findall(r"(DGOBST_\S+) \{(.*?)\}", script.read_text(), flags=re.S)
    return {name: node for node, body in nodes for name in re.findall(r"(dgobst_\w+);", body)}


def shared_object(build, library):
    return build / "lib" / f"lib{library}.so"


def exported_symbols(path):
    """Maps each symbol that the shared object defines to its version, or to ""."""
    rows = (row.split() for row in output("nm", "-D", "--defined-only", path).splitlines())
    return dict(name.partition("@@")[::2] for _, kind, name in rows if kind != "A")


def description(path):
    """The shared object's functions and public types as abidw's XML, without any path."""
    if ".debug_info" not in output("readelf", "--sections", "--wide", path):
        raise SystemExit(f"{path} has no debug information; build it with -Ddebug=true")
    return output(
        *["abidw", "--suppressions", PRIVATE_TYPES, "--exported-interfaces-only"],
        *["--drop-undefined-syms", "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs"],
        *["--short-locs", "--no-elf-needed", "--no-architecture", "--type-id-style", "hash", path],
    )


def constants():
    """A line "NAME value" for each enum value and each macro that is a number."""
    headers = sorted(HEADERS.glob("*.h"))
    code = "".join(map(code_of, headers))
    names = re.findall(r"\b(DGOBST_\w+) =", code) + re.findall(r"define (DGOBST_\w+) +[-(\d]", code)
    names = sorted(set(names) - {"DGOBST_VERSION_MINOR", "DGOBST_VERSION_PATCH"})
    program = "".join(f'#include "{header}"\n' for header in headers)
    program += "#include <stdio.h>\nint main(void) {\n"
    program += "".join(f'printf("{name} %.17g\\n", (double){name});\n' for name in names) + "}\n"
    with tempfile.TemporaryDirectory() as folder:
        compiler = ["cc", "-I", TOP / "include", *mpi_flags(), "-o", f"{folder}/constants"]
        output(*compiler, "-x", "c", "-", input=program)
        return output(f"{folder}/constants").splitlines()


def example_flags(build):
    """A line "example --flag" for each flag in an example's --help."""
    lines = set()
    for program in (build / "examples").iterdir():
        if program.is_file() and not program.suffix:
            with tempfile.TemporaryDirectory() as folder:
                text = output(program, "--help", cwd=folder)
            lines |= {f"{program.name} {flag}" for flag in re.findall(r"--[a-z][\w-]*", text)}
    return sorted(lines)
