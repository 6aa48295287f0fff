"""The exceptions, flags, words and typed settings of the Python package."""

import subprocess
import sys
import textwrap
from collections import defaultdict

from .description import NOTICE, Description, Enum, Setting, explained, named, pascal, words

# The built-in exception that a caller would also expect, for each error that has one.
BUILTIN = {
    "ValueError": ["invalid_argument", "invalid_address", "closed", "bad_file", "too_large"],
    "OSError": ["busy", "io"],
    "ConnectionError": ["disconnected", "bus_off", "interface_down"],
    "builtins.TimeoutError": ["silent", "timeout"],
    "FileNotFoundError": ["not_found"],
    "FileExistsError": ["already_exists"],
    "PermissionError": ["permission_denied"],
    "EOFError": ["end_of_data"],
}
FLAGS = {"field": "Fields", "flag": "Flags", "status": "Status"}
# The enums whose members cross as words, and those of them that are not named after their word.
WORDS = ("state", "basis", "likelihood", "kind", "role", "effect", "offset", "target", "procedure")
RENAMED = {"event": "EventKind"}

ERRORS = '''\
"""One exception for each of the library's error codes. {notice}"""

import builtins
from typing import ClassVar


class Error(Exception):
    """The base of this package's exceptions. The message names the cause and the next step."""

    code: ClassVar[int]
    """The error's number, which is the same in every language and never changes."""

{classes}

_BY_CODE = {{kind.code: kind for kind in Error.__subclasses__()}}


def from_code(code: int, message: str) -> Error:
    """Make the exception for an error of the native library."""
    return _BY_CODE[code](message)
'''

SETTINGS = '''\
"""Types for the settings. {notice}"""

from collections.abc import Collection, Sequence
from typing import Any, Literal, SupportsFloat, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _lpms
from ._values import to_native
from ._words import Effect

{aliases}


class Settings(TypedDict, total=False):
    """What `Sensor.set_many` takes. `Sensor.settings` tells which of them one sensor has."""

{members}


class SettingAccess:
    """The methods of `Sensor` whose types depend on a setting's name."""

    _native: _lpms.Sensor

{getters}
    @overload
    def get(self, name: str) -> Any: ...
    def get(self, name: str) -> Any:
        """Read one setting from the sensor, in the unit that `settings` gives.

        Returns:
            A bool, an int if the number is whole, a float, a str, a list of str, or an array of
            the shape (3,) or (3, 3).
        """
        return self._native.get_many([name])[0]

{setters}
    @overload
    def set(self, name: str, value: object) -> Effect: ...
    def set(self, name: str, value: object) -> Effect:
        """Change one setting until the power is cut, and read it back to confirm. `save` keeps it.

        Returns:
            When the change takes effect.

        Raises:
            InvalidArgumentError: The name is unknown or the value not allowed. Nothing was sent.
            UnsupportedError: This sensor lacks the setting. Nothing was sent.
        """
        return self._native.set_many([(name, to_native(name, value))])
'''


def docstring(text: str, indent: str = "    ") -> str:
    """A docstring, wrapped."""
    return textwrap.fill(f'"""{text}"""', 100, initial_indent=indent, subsequent_indent=indent)


def errors(enum: Enum) -> str:
    """The module of exceptions."""
    classes = []
    for error in enum["members"]:
        bases = ["Error", *(base for base, names in BUILTIN.items() if error["name"] in names)]
        classes += [
            f"class {pascal(error['name'])}Error({', '.join(bases)}):",
            docstring(error["doc"]),
            f"    code = {error['value']}",
        ]
    return ERRORS.format(notice=NOTICE, classes="\n".join(classes))


def flags(api: Description) -> str:
    """The module of bit sets."""
    lines = [docstring(f"Bit sets, numbered as in every language. {NOTICE}", ""), "import enum"]
    for word, name in FLAGS.items():
        enum = named(api["enums"], word)
        lines += [f"class {name}(enum.IntFlag):", docstring(enum["doc"])]
        for flag in enum["members"]:
            lines += [f"    {flag['name'].upper()} = {flag['value']}", docstring(flag["doc"])]
    return "\n".join(lines)


def literals(api: Description) -> str:
    """The module of words."""
    lines = [docstring(f"Choices that are words. {NOTICE}", ""), "from typing import Literal", ""]
    for enum in [named(api["enums"], word) for word in [*WORDS, *RENAMED]] + api["choices"]:
        name = RENAMED.get(enum["name"], pascal(enum["name"]))
        lines += [f"{name} = Literal{words(enum)}", docstring(enum["doc"], "")]
    return "\n".join(lines)


def choices(setting: Setting) -> list[object]:
    """The allowed values that a `Literal` can hold, which excludes fractions."""
    return [value for value in setting["allowed"] if type(value) in (int, str)]


def types(setting: Setting) -> tuple[str, str]:
    """What `get` gives and what `set` takes."""
    listed = f"_{pascal(setting['name'])}"
    # The open type admits variables and NumPy's scalars; the literals are there to be completed.
    number = f"{listed} | SupportsFloat" if choices(setting) else "SupportsFloat"
    always_whole = setting["allowed"] and choices(setting) == setting["allowed"]
    return {
        "switch": ("bool", "bool | np.bool_"),
        "integer": ("int", number),
        "number": ("int" if always_whole else "float", number),
        "word": (listed, listed),
        "word_set": (f"list[{listed}]", f"Collection[{listed}]"),
        "word_list": (f"list[{listed}]", f"Sequence[{listed}] | NDArray[np.str_]"),
        "vector": ("NDArray[np.float64]", "ArrayLike"),
        "matrix": ("NDArray[np.float64]", "ArrayLike"),
        "text": ("str", "str"),
    }[setting["kind"]]


def settings(table: list[Setting]) -> str:
    """The module of typed settings."""
    aliases = [f"SettingName = Literal{[setting['name'] for setting in table]}"]
    members = []
    # Settings of one type share an overload, because type checkers give up on too many.
    giving, taking = defaultdict(list), defaultdict(list)
    for setting in table:
        name, (given, taken) = setting["name"], types(setting)
        if choices(setting):
            aliases += [f"_{pascal(name)} = Literal{choices(setting)}"]
        giving[given].append(name)
        if setting["role"] != "fact":
            taking[taken].append(name)
            members += [f"    {name}: {taken}", docstring(explained(setting))]
    getter = "    @overload\n    def get(self, name: Literal{1}) -> {0}: ..."
    setter = "    @overload\n    def set(self, name: Literal{1}, value: {0}) -> Effect: ..."
    return SETTINGS.format(
        notice=NOTICE,
        aliases="\n".join(aliases),
        members="\n".join(members),
        getters="\n".join(getter.format(*each) for each in giving.items()),
        setters="\n".join(setter.format(*each) for each in taking.items()),
    )


def files(api: Description) -> dict[str, str]:
    """The text of each generated file, as the formatter lays it out."""
    modules = {
        "_errors": errors(named(api["enums"], "error")),
        "_flags": flags(api),
        "_words": literals(api),
        "_settings": settings(api["settings"]),
    }
    formatter = [sys.executable, "-m", "ruff", "format", "--no-cache", "-"]
    return {
        f"lpms-python/python/lpms/{name}.py": subprocess.check_output(
            formatter, input=text, encoding="utf-8"
        )
        for name, text in modules.items()
    }
