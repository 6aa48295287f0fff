"""Holds the C ABI to its snapshot, abi.txt: entries may be added, but never changed or removed.

`python3 tests/cpp/abi.py add` records the header's new entries.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CC = os.environ.get("CC", "cc")


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def tidy(declaration):
    return " ".join(declaration.replace("struct ", "").split())


def prototypes(source):
    """Functions and function pointers, without the names of their parameters."""
    pattern = r"^([\w *]+?(?:lpms_\w+|\(\*lpms_\w+\)))\(([^)]*)\);"
    for head, parameters in re.findall(pattern, source, re.MULTILINE):
        types = [re.sub(r"(?<=[ *])\w+$", "", tidy(each)).strip() for each in parameters.split(",")]
        kind = "" if head.startswith("typedef") else "function "
        yield f"{kind}{tidy(head)}({', '.join(types)})"


def probes(source):
    """C statements that print each constant and layout, as the compiler sees them."""
    for name in re.findall(r"^#define (LPMS_(?!VERSION_)\w+) +\S", source, re.MULTILINE):
        yield f'printf("constant {name} %.17g\\n", (double)({name}));'
    for name, body in re.findall(r"typedef struct (lpms_\w+) \{(.*?)\}", source, re.DOTALL):
        yield f'printf("struct {name} size %zu align %zu\\n", sizeof({name}), _Alignof({name}));'
        for declaration in body.split(";")[:-1]:
            kind, member, shape = re.fullmatch(r"(.+?) ?(\w+)(\[.*)?", tidy(declaration)).groups("")
            if member != "reserved":
                entry = f"member {name}.{member} {kind}{shape}"
                yield f'printf("{entry} offset %zu\\n", offsetof({name}, {member}));'


def entries(header):
    source = output(CC, "-E", "-P", "-dD", header)
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "probe.c")
        statements = "\n".join(probes(source))
        program.write_text(
            f"#include <stddef.h>\n#include <stdio.h>\nint main(void) {{\n{statements}\n}}\n"
        )
        output(CC, "-std=c11", "-include", header, program, "-o", program.with_suffix(""))
        return {*output(program.with_suffix("")).splitlines(), *prototypes(source)}


def export_faults(library, current):
    symbols = output("nm", "--dynamic", "--defined-only", library)
    exported = {line.split()[-1] for line in symbols.splitlines()}
    declared = set(re.findall(r"^function .*?(lpms_\w+)\(", "\n".join(current), re.MULTILINE))
    yield from (f"not exported: {name}" for name in sorted(declared - exported))
    yield from (f"exported but not declared: {name}" for name in sorted(exported - declared))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "add"])
    parser.add_argument("--header", type=Path, default=HERE.parents[1] / "include/lpms.h")
    parser.add_argument("--library", type=Path, help="a shared library whose exports must match")
    arguments = parser.parse_args()

    snapshot = HERE / "abi.txt"
    recorded = set(snapshot.read_text().splitlines())
    current = entries(arguments.header)
    faults = [f"changed or removed: {entry}" for entry in sorted(recorded - current)]
    if arguments.library:
        faults += export_faults(arguments.library, current)
    if faults:
        sys.exit("\n".join(faults))

    new = len(current - recorded)
    if arguments.action == "add":
        snapshot.write_text("".join(f"{entry}\n" for entry in sorted(current)))
        print(f"added {new} entries")
    elif new:
        print(f"{new} entries are not in the snapshot yet; run `python3 tests/cpp/abi.py add`")


if __name__ == "__main__":
    main()
