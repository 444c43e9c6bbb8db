"""Holds README.md and docs/*.md to the code.

Usage: check_docs.py BUILD_DIR

A C or C++ block is a whole program, which must compile and run, or it follows a line
`<!-- from: FILE -->` and is an excerpt of that file. Links and library names must exist.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?:^<!-- from: (\S+) -->\n+)?^```(\S*)\n(.*?)^```$", re.M | re.S)
COMPANIONS = ["io", "mpi"]
COMPILERS = {"c": ["cc", "-std=c11"], "cpp": ["c++", "-std=c++17"]}


def stripped(text):
    return "\n" + "\n".join(line.strip() for line in text.splitlines()) + "\n"


def check_excerpt(code, source):
    if not (TOP / source).is_file():
        yield f"{source} does not exist"
    elif stripped(code) not in stripped((TOP / source).read_text()):
        yield f"the block is no excerpt of {source}"


def check_program(code, language, build):
    if not re.search(r"\bmain\(", code):
        yield "the block has neither main() nor a line <!-- from: FILE -->"
        return
    modules = ["dgobst"]
    for name in re.findall(r"#include <dgobst/(\w+)\.h", code):
        if name in COMPANIONS:
            modules.insert(0, f"dgobst-{name}")
    environment = {
        **os.environ,
        "PKG_CONFIG_PATH": str(build / "meson-uninstalled"),
        "LD_LIBRARY_PATH": str(build / "lib"),
        "OMPI_MCA_ess_singleton_isolated": "1",
        "OMPI_MCA_btl": "self",
    }
    for module in modules:
        if not (build / "lib" / f"lib{module}.so").exists():
            print(f"left out a block that needs {module}, which this build lacks")
            return
    flags = subprocess.check_output(
        ["pkg-config", "--cflags", "--libs", *modules], env=environment, text=True
    )
    with tempfile.TemporaryDirectory() as folder:
        source = f"block.{language}"
        Path(folder, source).write_text(code)
        compiler = [*COMPILERS[language], "-Wall", "-Wextra", "-Werror", source, "-o", "block"]
        for command in [*compiler, *shlex.split(flags), "-lm"], ["./block"]:
            run = subprocess.run(
                command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
            )
            if run.returncode != 0:
                yield f"{command[0]} gave {run.returncode}:\n{run.stdout}{run.stderr}"
                return


def check_page(page, build, names):
    text = page.read_text()
    for block in BLOCK.finditer(text):
        source, language, code = block.groups()
        faults = []
        if source:
            faults = check_excerpt(code, source)
        elif language in COMPILERS:
            faults = check_program(code, language, build)
        line = text.count("\n", 0, block.start()) + 1
        yield from (f"line {line}: {fault}" for fault in faults)

    prose = BLOCK.sub("", text)
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", re.sub(r"`[^`]*`", "", prose)):
        if not (page.parent / target).exists():
            yield f"the link to {target} is broken"
    for name, stem in set(re.findall(r"\b((?:dgobst|DGOBST)_\w+)(\*?)", prose)):
        if not any(known == name or stem and known.startswith(name) for known in names):
            yield f"{name} is in no header or build file"


def main():
    build = Path(sys.argv[1]).resolve()
    sources = [*(TOP / "include").rglob("*.h*"), *(TOP / "lib").glob("dgobst*.map")]
    sources += [TOP / "lib" / "meson.build", *(TOP / "lib" / "python").rglob("*.py")]
    names = {name for source in sources for name in re.findall(r"\w+", source.read_text())}
    pages = [*TOP.glob("README.md"), *sorted((TOP / "docs").glob("*.md"))]
    faults = [f"{page.name}: {fault}" for page in pages for fault in check_page(page, build, names)]
    print(*faults, f"{len(pages)} pages, {len(faults)} faults", sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
