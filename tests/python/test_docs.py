"""The manual's examples run as written."""

import re
import sys
from pathlib import Path

import lpms

MANUAL = (Path(__file__).resolve().parents[2] / "docs/languages/python.md").read_text(
    encoding="utf-8"
)


def test_the_examples_run(spawn, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    assert examples
    for process in [spawn(sys.executable, "-c", example) for example in examples]:
        assert (process.communicate()[1], process.returncode) == ("", 0)


def test_every_exception_is_listed():
    assert [
        kind for kind in lpms.Error.__subclasses__() if f"`{kind.__name__}`" not in MANUAL
    ] == []
