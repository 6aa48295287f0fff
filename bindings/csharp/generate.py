"""Writes Lpms/Generated from lpms.h and settings.json. --check only reports whether it is current.

csbindgen gives raw pointers for handles and fixed buffers for vectors, and knows nothing of
which constants belong together. This gives SafeHandles, named vectors, enums and documented
result classes, in C# 7.2.
"""

import json
import re
import sys
import textwrap
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
HEADER = HERE.parents[1] / "include" / "lpms.h"
TABLE = HERE.parent / "settings.json"
OUTPUT = HERE / "Lpms" / "Generated"

SCALARS = {
    "void": "void",
    "char": "byte",
    "uint8_t": "byte",
    "int32_t": "int",
    "uint32_t": "uint",
    "float": "float",
    "double": "double",
}
VECTORS = {"float": {3: "Vec3", 4: "Quat"}, "double": {3: "Vec3d", 4: "Quatd"}}
# The structs that the library writes into directly, so that taking one allocates nothing.
BLITTABLE = {"lpms_sample": "Sample", "lpms_estimate": "Estimate"}

# The prefix of a family of constants: its enum and that enum's summary.
ENUMS = {
    "LPMS_ERROR_": ("ErrorCode", "Why a call failed. The numbers are the same in every language."),
    "LPMS_FIELD_": ("Fields", "Which outputs a sample carries."),
    "LPMS_STATUS_": ("Status", "The sensor's own flags."),
    "LPMS_STATE_": ("State", "What a sensor is doing."),
    "LPMS_BASIS_": ("Basis", "Why a correction of signs or frames is applied, or is not."),
    "LPMS_LIKELIHOOD_": ("Likelihood", "Whether a port's identity suggests an LPMS."),
    "LPMS_SCALAR_": ("Scalar", "The type of a column's numbers."),
    "LPMS_LOG_": ("LogLevel", "How much a log message matters."),
    "LPMS_KIND_": ("SettingKind", "The shape of a setting's value."),
    "LPMS_ROLE_": ("SettingRole", "Whether a setting is a choice, a calibration or a fact."),
    "LPMS_EFFECT_": ("Effect", "When a change takes effect."),
    "LPMS_OFFSET_": ("Offset", "Which angles an orientation offset zeroes."),
    "LPMS_TARGET_": ("UploadTarget", "What an upload replaces."),
    "LPMS_RESTORE_": ("RestoreOptions", "What a restore leaves out or allows."),
    "LPMS_PROCEDURE_": ("Procedure", "What a calibration measures, and how."),
    "LPMS_EVENT_": ("EventKind", "What happened to a sensor."),
}

# The type of each kind of setting, where {} is the enum of its words.
KEY_TYPES = {
    "switch": "bool",
    "integer": "int",
    "number": "double",
    "word": "{}",
    "word_set": "{}[]",
    "word_list": "{}[]",
    "vector": "double[]",
    "matrix": "double[,]",
    "text": "string",
}
# The enums that are not named after their setting.
WORD_ENUMS = {"outputs": "Output", "can_mapping": "CanChannel"}
# The classes that are not named after their struct. UnityEngine has an Event of its own.
CLASSES = {"lpms_event": "SensorEvent"}

# Members that C# has a better type for than C, as patterns of "struct.member". The first wins.
MEMBER_TYPES = {
    r"lpms_(sample|info)\.fields|lpms_column\.field": "Fields",
    r"lpms_info\.\w+_basis": "Basis",
    r"lpms_info\.(calibrated|negate_\w+|conjugate_quat|rotate_lin_acc|turn_heading)": "bool",
    r"lpms_port\.probed": "bool",
    r"lpms_port\.likelihood": "Likelihood",
    r"lpms_column\.scalar": "Scalar",
    r"lpms_setting\.allowed": "string[]",
    r"lpms_setting\.kind": "SettingKind",
    r"lpms_setting\.role": "SettingRole",
    r"lpms_setting\.effect": "Effect",
    r"lpms_stats\.(received|lost|bad_frames|overflowed|reconnects|queued)": "long",
    r"lpms_estimate\.(at_rest|mag_disturbed)": "bool",
    r"lpms_estimate\.warning": "long",
    r"lpms_fit\.matrix": "double[,]",
    r"lpms_fit\.undetermined": "string[]",
    r"lpms_(fit|calibration_status)\.(points|outliers)": "long",
    r"lpms_event\.kind": "EventKind",
    r"lpms_(recorded|timing)\.(samples|lost|dropped|restarts|gap_count)": "long",
}

# What the header's comments mention, as C# spells it.
SPELLINGS = {
    "lpms_decode()": "Library.Decode",
    "lpms_port_list_info()": "Info or ProbeError",
    "lpms_sensor_get() and the setters": "Sensor.Get and Sensor.Set",
    ", joined by commas": "",
    "lpms_fusion_warning()": "Library.FusionWarning",
    "lpms_sample": "Sample",
    " It is all doubles, so that lpms_fuse() can write it as a row.": "",
    ", else 0.": ".",
    "LPMS_PROCEDURE_MAG_REFERENCE": "Procedure.MagReference",
    "1 if": "True if",
    "0 if the sensor": "False if the sensor",
} | {prefix: name for prefix, (name, _) in ENUMS.items()}

COMMENT = r"/\*\*(?P<doc>(?:(?!\*/).)*)\*/\s*"
CONSTANT = COMMENT + r"#define (?P<name>LPMS_\w+) (?P<value>[^\n]+)"
STRUCT = COMMENT + r"typedef struct (?P<name>\w+) \{(?P<body>.*?)\} (?P=name);"
MEMBER = COMMENT + r"(?:struct )?(?P<type>\w+) (?P<name>\w+)(?:\[(?P<length>\d+)\])?;"
CALLBACK = r"^typedef (?P<result>\w+) \(\*(?P<name>\w+)\)\((?P<parameters>[^)]*)\);"
FUNCTION = r"^(?P<result>\w[\w ]* \*?)(?P<name>lpms_\w+)\((?P<parameters>[^)]*)\);"


@dataclass(frozen=True)
class Member:
    """One member of a C struct."""

    name: str
    doc: str
    raw_type: str
    public_type: str
    length: int


def find(pattern: str, text: str) -> Iterator[re.Match[str]]:
    """Every match, where a dot spans lines."""
    return re.finditer(pattern, text, re.DOTALL | re.MULTILINE)


def pascal(name: str) -> str:
    """Turns lpms_sim_model into SimModel."""
    return name.removeprefix("lpms_").title().replace("_", "")


def summary(comment: str) -> list[str]:
    """The XML documentation for a C comment."""
    text = escape(" ".join(re.sub(r"(?m)^\s*\*", "", comment).split()), quote=False)
    for c_spelling, spelling in SPELLINGS.items():
        text = text.replace(c_spelling, spelling)
    text = re.sub(r"`([^`]+)`", r"<c>\1</c>", text)
    return [f"/// {line}" for line in textwrap.wrap(f"<summary>{text}</summary>", 88)]


def block(head: str, body: list[str]) -> list[str]:
    """A declaration with its indented body in braces."""
    inner = textwrap.indent("\n".join(body).rstrip(), "    ")
    return [head, "{", *inner.splitlines(), "}", ""]


def members(struct: re.Match[str]) -> Iterator[Member]:
    """The members of a struct. One that is not understood would shift the rest, so it is fatal."""
    if rest := re.sub(MEMBER, "", struct["body"], flags=re.DOTALL).strip():
        sys.exit(f"cannot read this in {struct['name']}: {rest}")
    for member in find(MEMBER, struct["body"]):
        path, raw = f"{struct['name']}.{member['name']}", SCALARS[member["type"]]
        better = (name for pattern, name in MEMBER_TYPES.items() if re.fullmatch(pattern, path))
        public = next(better, "string" if member["type"] == "char" else raw)
        yield Member(member["name"], member["doc"], raw, public, int(member["length"] or 0))


def enums(header: str) -> Iterator[str]:
    """A public enum for each family of constants."""
    for prefix, (name, doc) in ENUMS.items():
        family = [each for each in find(CONSTANT, header) if each["name"].startswith(prefix)]
        flags = "<<" in family[0]["value"]
        body = [*summary("No flag is set."), "None = 0,"] if flags else []
        for each in family:
            body += summary(each["doc"])
            body += [f"{pascal(each['name'].removeprefix(prefix))} = {each['value'].strip('()')},"]
        yield from summary(doc) + ["[Flags]"] * flags
        yield from block(f"public enum {name}{' : uint' * flags}", body)


def blittable(struct: re.Match[str]) -> list[str]:
    """The public struct that the library writes into directly, with the header's own names."""
    body = []
    for member in members(struct):
        if member.name == "reserved":
            body += [f"private fixed {member.raw_type} reserved[{member.length}];"]
        elif member.public_type in ("bool", "long"):
            raw = f"raw_{member.name}"
            value = f"{raw} != 0" if member.public_type == "bool" else f"(long){raw}"
            body += [f"private {member.raw_type} {raw};", *summary(member.doc)]
            body += [f"public {member.public_type} {member.name} => {value};"]
        else:
            kind = VECTORS[member.raw_type][member.length] if member.length else member.public_type
            body += [*summary(member.doc), f"public {kind} {member.name};"]
    head = [*summary(struct["doc"]), "[StructLayout(LayoutKind.Sequential)]"]
    return head + block(f"public unsafe partial struct {BLITTABLE[struct['name']]}", body)


def record(struct: re.Match[str]) -> list[str]:
    """A struct as C lays it out, and an immutable public class that copies it."""
    fields, copies, properties = [], [], []
    for member in members(struct):
        fixed, size = ("fixed ", f"[{member.length}]") if member.length else ("", "")
        fields += [f"public {fixed}{member.raw_type} @{member.name}{size};"]
        if member.name in ("reserved", "gaps_listed"):
            continue
        kind, value = member.public_type, f"raw->@{member.name}"
        if kind == "string":
            value = f"Utf8.Decode({value})"
        elif kind == "string[]":
            value = f"Utf8.DecodeList({value})"
        elif kind == "double[,]":
            rows = (", ".join(f"{value}[{row + i}]" for i in range(3)) for row in (0, 3, 6))
            value = f"new[,] {{ {{ {' }, { '.join(rows)} }} }}"
        elif member.length:
            kind, items = f"{kind}[]", (f"{value}[{i}]" for i in range(member.length))
            value = f"new[] {{ {', '.join(items)} }}"
        elif kind == "bool":
            value += " != 0"
        elif kind != member.raw_type:
            value = f"({kind}){value}"
        copies += [f"{pascal(member.name)} = {value};"]
        properties += [*summary(member.doc), f"public {kind} {pascal(member.name)} {{ get; }}"]
    name = CLASSES.get(struct["name"], pascal(struct["name"]))
    constructor = block(f"internal unsafe {name}({struct['name']}* raw)", copies)
    layout = [
        "[StructLayout(LayoutKind.Sequential)]",
        *block(f"internal unsafe struct {struct['name']}", fields),
    ]
    # Callers get a value as a bool, a double, a string or an array instead.
    if name == "Value":
        return layout
    return [
        *layout,
        *summary(struct["doc"]),
        *block(f"public sealed partial class {name}", constructor + properties),
    ]


def signature(function: re.Match[str], handles: set[str]) -> str:
    """The C# signature of a function or a callback."""

    def convert(c_type: str) -> str:
        if "*const *" in c_type:
            return "IntPtr[]"
        base, stars = re.findall(r"\w+", c_type)[-1], "*" * c_type.count("*")
        if base not in handles:
            return (SCALARS | BLITTABLE).get(base, base) + stars
        # A SafeHandle cannot be marshalled while it is being released.
        if function["name"].endswith(("_close", "_free", "_stop")):
            return "IntPtr"
        return f"{'out ' * (stars == '**')}{pascal(base)}Handle"

    parameters = []
    for parameter in find(r"(?P<type>\w[\w *]*[ *])(?P<name>\w+)", function["parameters"]):
        text_in = function.re.pattern == FUNCTION and parameter["type"] == "const char *"
        kind = "byte[]" if text_in else convert(parameter["type"])
        parameters += [f"{kind} @{parameter['name']}"]
    return f"{convert(function['result'])} {function['name']}({', '.join(parameters)})"


def imports(header: str) -> Iterator[str]:
    """The callback types, the functions, and the constants that belong to no enum."""
    handles = set(re.findall(r"typedef struct (\w+) \1;", header))
    for callback in find(CALLBACK, header):
        yield "[UnmanagedFunctionPointer(CallingConvention.Cdecl)]"
        yield f"internal unsafe delegate {signature(callback, handles)};"
        yield ""
    body = [
        f"internal const int {constant['name']} = {constant['value']};"
        for constant in find(CONSTANT, header)
        if not constant["name"].startswith(tuple(ENUMS))
    ]
    for function in find(FUNCTION, header):
        body += [
            "",
            "[DllImport(Name, CallingConvention = CallingConvention.Cdecl, ExactSpelling = true)]",
            f"internal static extern {signature(function, handles)};",
        ]
    yield from block("internal static unsafe partial class Native", body)


def settings(table: list[dict[str, Any]]) -> Iterator[str]:
    """An enum for the words of each setting, and a typed key for each setting."""
    keys = []
    for setting in table:
        name, unit = setting["name"], setting["unit"]
        enum = WORD_ENUMS.get(name, pascal(name))
        if setting["kind"].startswith("word") and enum not in dict(ENUMS.values()):
            body = []
            for word in setting["allowed"]:
                # Programs compile the number in, so it must not depend on the word's place.
                number = zlib.crc32(word.encode()) >> 1
                body += [*summary(f"The word `{word}`."), f"{pascal(word)} = 0x{number:08X},"]
            yield from summary(f"The words of `{name}`. A sensor may allow only some of them.")
            yield from block(f"public enum {enum}", body)
        doc = setting["description"] + f" In {unit}." * bool(unit)
        if setting["kind"] == "number" and setting["allowed"]:
            doc += f" Each sensor allows some of {', '.join(map(str, setting['allowed']))}."
        key = "Key" if setting["role"] == "fact" else "WritableKey"
        key += f"<{KEY_TYPES[setting['kind']].format(enum)}>"
        keys += [
            *summary(doc),
            f'public static {key} {pascal(name)} {{ get; }} = new {key}("{name}");',
        ]
    yield from summary("A typed key for every setting of any sensor.")
    yield from block("public static class Settings", keys)


def sources(header: str, table: list[dict[str, Any]]) -> dict[Path, str]:
    """The text of every generated file."""
    structs = [
        line
        for struct in find(STRUCT, header)
        for line in (blittable if struct["name"] in BLITTABLE else record)(struct)
    ]
    preamble = [
        "// <auto-generated>",
        "// From include/lpms.h and bindings/settings.json. Do not edit;",
        "// run `python3 bindings/csharp/generate.py`.",
        "// </auto-generated>",
        "#pragma warning disable 169, 649 // Only the native library writes some fields.",
        "using System;",
        "using System.Runtime.InteropServices;",
        "",
    ]
    files = {
        "Enums": list(enums(header)),
        "Structs": structs,
        "Imports": list(imports(header)),
        "Settings": list(settings(table)),
    }
    return {
        OUTPUT / f"{name}.g.cs": "\n".join(preamble + block("namespace Lpms", body))
        for name, body in files.items()
    }


def main(arguments: list[str]) -> None:
    """Writes or checks the files."""
    if arguments not in ([], ["--check"]):
        sys.exit("usage: generate.py [--check]")
    table = json.loads(TABLE.read_bytes())
    for path, text in sources(HEADER.read_text(encoding="utf-8"), table).items():
        if not arguments:
            path.write_bytes(text.encode())
        elif not path.exists() or path.read_text(encoding="utf-8") != text:
            sys.exit(f"{path.name} is out of date; run `python3 bindings/csharp/generate.py`")


if __name__ == "__main__":
    main(sys.argv[1:])
