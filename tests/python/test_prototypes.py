"""ctypes checks nothing, so the package's idea of the C interface is compared with the headers."""

import re

from dgobst import _library, _prototypes
from problems import TOP

HEADERS = "".join(path.read_text() for path in (TOP / "include" / "dgobst").glob("*.h"))
PLAIN = {"double": "d", "int": "i", "int64_t": "l", "unsigned": "u", "void": "v"}


def letter(declaration):
    kind = declaration.replace("const ", "").split()[0]
    if "*" in declaration or kind.endswith("_fn"):
        return "s" if kind == "char" else "p"
    return "i" if f"typedef enum {kind} " in HEADERS else PLAIN[kind]


def test_prototypes_match_the_headers():
    declared = {}
    for result, name, arguments in re.findall(r"DGOBST_API ([\w\s*]+?)dgobst_(\w+)\((.*?)\);",
                                              HEADERS, re.S):
        if name in _prototypes.PROTOTYPES:
            letters = "".join(map(letter, arguments.split(","))).replace("v", "")
            declared[name] = f"{letter(result)}:{letters}"
    assert declared == _prototypes.PROTOTYPES


def test_the_library_exports_them():
    assert all(callable(_library.bound(name)) for name in _prototypes.PROTOTYPES)


def test_constants_match_the_headers():
    for name in "MAX_DIM", "STEADY", "ERROR_MEMORY", "ERROR_UNSUPPORTED", "INACCURATE":
        assert re.search(rf"DGOBST_{name} (= )?{getattr(_library, name)}\b", HEADERS), name
