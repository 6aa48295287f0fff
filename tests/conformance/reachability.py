"""Fails if a function of the C ABI cannot be reached from a binding.

A binding on the C ABI must use each function, not just declare it, or give the reason why not
in its `exempt.txt`. Python is built on the core instead, so `python/counterparts.txt` names what
stands for each function there. Rust needs no check: the C library is made of its public API.
"""

import re
import sys
from pathlib import Path

import lpms

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
C_COMMENT = r"/\*.*?\*/|//[^\n]*"
BINDINGS = {
    "cpp": ("include/**/*.hpp", C_COMMENT),
    "csharp": ("bindings/csharp/Lpms/**/*.cs", C_COMMENT + r"|static extern[^;]*"),
    "matlab": ("bindings/matlab/+lpms/**/*.m", r"(?m:^\s*%[^\n]*)"),
}


def names_in(pattern, comment):
    paths = [path for path in ROOT.glob(pattern) if path.name != "prototype.m"]
    text = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return re.findall(r"\b(lpms_\w+)(\(?)", re.sub(comment, "", text, flags=re.DOTALL))


def table(path):
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return dict(line.split(maxsplit=1) for line in lines if line and not line.startswith("#"))


def exists_in_python(dotted):
    owner, _, member = dotted.partition(".")
    found = getattr(lpms, owner, None)
    members = [*dir(found), *getattr(found, "__annotations__", ())]
    return found is not None and (not member or member in members)


def problems():
    functions = {name for name, call in names_in("include/lpms.h", C_COMMENT) if call}
    if "lpms_sensor_open" not in functions:
        yield "the header was not understood"
    for language, source in BINDINGS.items():
        used = {name for name, _ in names_in(*source)}
        exempt = table(HERE / language / "exempt.txt").keys()
        yield from (f"{language} cannot reach {name}" for name in functions - used - exempt)
        yield from (
            f"{language} needs no exemption for {name}" for name in exempt - (functions - used)
        )
    counterparts = table(HERE / "python" / "counterparts.txt")
    for name in functions:
        if name not in counterparts or not exists_in_python(counterparts[name]):
            yield f"python cannot reach {name}"


sys.exit("\n".join(sorted(problems())) or None)
