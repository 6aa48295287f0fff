"""Writes or checks the generated files. `tools/generate` pipes the description in."""

import argparse
import json
import sys
from pathlib import Path

from . import cpp, csharp, java, matlab, python
from .description import NOTICE, Description

SETTINGS_PAGE = f"""\
# Settings reference

<!-- {NOTICE} -->

What the newest firmware of each generation allows; a model may have less, and `settings()` lists \
what
one sensor has. [Control](control.md) says how to read, change and save them.
"""


def main() -> None:
    """Touches only the files that differ, so that nothing is rebuilt needlessly."""
    parser = argparse.ArgumentParser(prog="tools/generate")
    parser.add_argument("--check", action="store_true", help="fail if a file is out of date")
    check = parser.parse_args().check
    api: Description = json.load(sys.stdin.buffer)
    files = {
        "include/lpms.h": api["header"],
        "docs/reference/settings.md": SETTINGS_PAGE + api["settings_reference"],
    }
    for language in (cpp, csharp, java, matlab, python):
        files |= language.files(api)
    stale = [
        name
        for name, text in files.items()
        if not Path(name).exists() or Path(name).read_text(encoding="utf-8") != text
    ]
    if check and stale:
        sys.exit(f"out of date: {', '.join(stale)}; run tools/generate")
    for name in stale:
        Path(name).write_bytes(files[name].encode())
        print(f"wrote {name}")


main()
