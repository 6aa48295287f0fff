"""Prints the licences of all that the binaries of a release contain besides lpms."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

PRODUCTS = ("lpms-capi", "lpms-cli", "lpms-python")
TARGETS = ("x86_64-unknown-linux-gnu", "x86_64-pc-windows-gnu", "i686-pc-windows-gnu")
NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
PREFACE = """\
The programs and libraries of lpms contain the work of others, whose licences follow.

They also contain parts of their compilers' runtimes: Rust's standard library (MIT or Apache-2.0);
on Windows, MinGW-w64's runtime and GCC's (GPL-3.0 with the GCC Runtime Library Exception); and on
Linux, LLVM's libc++ and libunwind (Apache-2.0 with the LLVM exception).
"""


def cargo(*arguments: str) -> str:
    """What Cargo prints."""
    command = ["cargo", *arguments, "--locked", "--quiet"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def main() -> None:
    """Each text stands once, under all that share it. The arguments are further files."""
    choices = [f"--package={name}" for name in PRODUCTS] + [f"--target={it}" for it in TARGETS]
    tree = cargo("tree", *choices, "--edges=normal,no-proc-macro", "--prefix=none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    users = defaultdict(list)
    for package in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        if not package["source"] or (package["name"], f"v{package['version']}") not in linked:
            continue
        folder = Path(package["manifest_path"]).parent
        files = [it for it in sorted(folder.iterdir()) if it.is_file() and NOTICE.match(it.name)]
        texts = [file.read_text(encoding="utf-8", errors="replace").strip() for file in files]
        authors = ", ".join(package["authors"]) or "its contributors"
        for text in texts or [f"By {authors}. It names its licence, and brings no text."]:
            users[text].append(f"{package['name']} {package['version']} ({package['license']})")
    for file in map(Path, sys.argv[1:]):
        users[file.read_text(encoding="utf-8").strip()].append(file.parent.name)
    sections = ("\n".join(["=" * 79, *names, "", text]) for text, names in users.items())
    sys.stdout.buffer.write("\n\n".join([PREFACE, *sections, ""]).encode())


main()
