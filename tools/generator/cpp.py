"""The enums and the typed keys of C++, which takes everything else from the C header."""

import textwrap
from collections.abc import Iterable

from .description import (
    NOTICE,
    Description,
    Enum,
    Setting,
    enum_of,
    explained,
    has_own_enum,
    is_flags,
    pascal,
    texts,
    words,
)

# The enums that are not named after their word.
ENUMS = {"error": "ErrorCode", "event": "EventKind", "log": "LogLevel"}
KEYWORDS = {"switch"}
# The type of each kind of setting, where {} is the enum of its words.
KEY_TYPES = {
    "switch": "bool",
    "integer": "std::int32_t",
    "number": "double",
    "word": "{}",
    "word_set": "std::vector<{}>",
    "word_list": "std::vector<{}>",
    "vector": "Vector",
    "matrix": "Matrix",
    "text": "std::string",
}

ENUMS_HEADER = """\
// The library's enums. lpms.h describes the members that it numbers.
// {notice}

#ifndef LPMS_ENUMS_HPP
#define LPMS_ENUMS_HPP

#include <cstdint>
#include <string_view>

#include "../lpms.h"

// clang-format off
namespace lpms {{

{enums}

namespace fusion {{

{choices}

}} // namespace fusion

namespace detail {{

/// Its `words` spell the enumerators of `Word`, in order.
template <class Word>
struct Vocabulary {{}};

{vocabularies}

}} // namespace detail

}} // namespace lpms
// clang-format on

#endif
"""

KEYS_HEADER = """\
// A typed key for each setting, and an enum for each choice of words.
// {notice}

#ifndef LPMS_KEYS_HPP
#define LPMS_KEYS_HPP

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "key.hpp"

// clang-format off
namespace lpms {{

{enums}

/// For Sensor::get() and Sensor::set(). Sensor::settings() says which of them a sensor has.
namespace setting {{

{keys}

}} // namespace setting

namespace detail {{

{vocabularies}

}} // namespace detail

}} // namespace lpms
// clang-format on

#endif
"""


def wrap(text: str, prefix: str) -> str:
    """Lines that each start with `prefix`."""
    return textwrap.fill(text, 100, initial_indent=prefix, subsequent_indent=prefix)


def numbered_enum(api: Description, enum: Enum) -> str:
    """An enum of the header's constants, and the functions that give its texts."""
    name = ENUMS.get(enum["name"], pascal(enum["name"]))
    number = "std::uint32_t" if is_flags(enum) else "std::int32_t"
    lines = [f"/// {enum['doc']}", f"enum class {name} : {number} {{"]
    for word in words(enum):
        constant = f"LPMS_{enum['name']}_{word}".upper()
        lines += [f"    {word}{'_' * (word in KEYWORDS)} = {constant},"]
    lines += ["};"]
    for text, doc in texts(api, enum):
        lines += [
            f"/// {doc}",
            f"inline std::string_view {text}({name} value) noexcept {{",
            f"    return lpms_{enum['name']}_{text}(static_cast<{number}>(value));",
            "}",
        ]
    return "\n".join(lines)


def word_enum(name: str, doc: str, members: Iterable[object]) -> str:
    """An enum whose members cross to C as words."""
    return f"/// {doc}\nenum class {name} {{\n{wrap(', '.join(map(str, members)), ' ' * 4)}\n}};"


def vocabulary(name: str, members: Iterable[object]) -> str:
    """The spelling of such an enum's members."""
    quoted = wrap(", ".join(f'"{word}"' for word in members), " " * 8)
    return (
        f"template <>\nstruct Vocabulary<{name}> {{\n"
        f"    static constexpr std::string_view words[] = {{\n{quoted}\n    }};\n}};"
    )


def key(setting: Setting) -> str:
    """The typed key of a setting."""
    name, comment = setting["name"], explained(setting)
    if setting["effect"] == "after_reboot":
        comment += " Takes effect after a save and a reboot."
    value = KEY_TYPES[setting["kind"]].format(enum_of(setting))
    if name == "status":
        value = "Flags<Status>"
    if setting["role"] == "fact":
        definition = f'ReadKey<{value}> {name}{{"{name}"}}'
    else:
        definition = f'Key<{value}> {name}{{{{"{name}"}}}}'
    return f"{wrap(comment, '/// ')}\ninline constexpr {definition};"


def files(api: Description) -> dict[str, str]:
    """The text of each generated file."""
    choices = [(pascal(each["name"]), each["doc"], words(each)) for each in api["choices"]]
    worded = [setting for setting in api["settings"] if has_own_enum(setting)]
    doc = "The words of setting::{}. Store their name(), not their number."
    enums = ENUMS_HEADER.format(
        notice=NOTICE,
        enums="\n\n".join(numbered_enum(api, enum) for enum in api["enums"]),
        choices="\n\n".join(word_enum(*choice) for choice in choices),
        vocabularies="\n\n".join(vocabulary(f"fusion::{name}", each) for name, _, each in choices),
    )
    keys = KEYS_HEADER.format(
        notice=NOTICE,
        enums="\n\n".join(
            word_enum(enum_of(each), doc.format(each["name"]), each["allowed"]) for each in worded
        ),
        keys="\n".join(map(key, api["settings"])),
        vocabularies="\n\n".join(vocabulary(enum_of(each), each["allowed"]) for each in worded),
    )
    return {"include/lpms/enums.hpp": enums, "include/lpms/keys.hpp": keys}
