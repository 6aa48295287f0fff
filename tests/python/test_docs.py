"""The manual keeps up with the package. tests/manual runs its examples."""

from pathlib import Path

import lpms

MANUAL = (Path(__file__).resolve().parents[2] / "docs/languages/python.md").read_text(
    encoding="utf-8"
)


def test_every_exception_is_listed():
    assert [
        kind for kind in lpms.Error.__subclasses__() if f"`{kind.__name__}`" not in MANUAL
    ] == []
