"""The library's structs, with the types that C# has and C lacks."""

import re

from ..description import Member, Struct, pascal
from .text import BLITTABLE, SCALARS, block, summary

VECTORS = {"float": {3: "Vec3", 4: "Quat"}, "double": {3: "Vec3d", 4: "Quatd"}}
# The classes that are not named after their struct. UnityEngine has an Event of its own.
CLASSES = {"lpms_event": "SensorEvent"}
# Members that C# has a better type for than C, as patterns of "struct.member". The first wins.
MEMBER_TYPES = {
    r"lpms_(sample|info)\.fields|lpms_column\.field": "Fields",
    r"lpms_sample\.flags": "SampleFlags",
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
    r"lpms_(published|recorded|timing)\.(samples|lost|dropped|restarts|gap_count)": "long",
}
TO_STRING = [
    *summary("The members that have a value, for people to read."),
    "public override string ToString() => global::Lpms.Description.Of(this);",
]


def types(struct: Struct, member: Member) -> tuple[str, str, int]:
    """A member's type in memory, its type for callers, and its length if it is an array."""
    c_type, path = member["type"], f"{struct['name']}.{member['name']}"
    if c_type["pointers"]:
        raise TypeError(f"{path} is a pointer, which would shift the members after it")
    raw = SCALARS[c_type["name"]]
    better = (name for pattern, name in MEMBER_TYPES.items() if re.fullmatch(pattern, path))
    return raw, next(better, "string" if c_type["name"] == "char" else raw), c_type["length"]


def blittable(struct: Struct) -> list[str]:
    """The public struct that the library writes into directly, with the header's own names."""
    body = []
    for member in struct["members"]:
        name, (raw, public, length) = member["name"], types(struct, member)
        if name == "reserved":
            body += [f"private fixed {raw} reserved[{length}];"]
        elif public in ("bool", "long"):
            value = f"raw_{name} != 0" if public == "bool" else f"(long)raw_{name}"
            body += [f"private {raw} raw_{name};", *summary(member["doc"])]
            body += [f"public {public} {name} => {value};"]
        else:
            kind = VECTORS[raw][length] if length else public
            body += [*summary(member["doc"]), f"public {kind} {name};"]
    head = [*summary(struct["doc"]), "[StructLayout(LayoutKind.Sequential)]"]
    return head + block(
        f"public unsafe partial struct {BLITTABLE[struct['name']]}", body + TO_STRING
    )


def record(struct: Struct) -> list[str]:
    """A struct as C lays it out, and an immutable public class that copies it."""
    fields, copies, properties = [], [], []
    for member in struct["members"]:
        name, (raw, kind, length) = member["name"], types(struct, member)
        fields += [f"public fixed {raw} @{name}[{length}];" if length else f"public {raw} @{name};"]
        if name in ("reserved", "gaps_listed"):
            continue
        value = f"raw->@{name}"
        if kind == "string":
            value = f"Utf8.Decode({value})"
        elif kind == "string[]":
            value = f"Utf8.DecodeList({value})"
        elif kind == "double[,]":
            rows = (", ".join(f"{value}[{row + i}]" for i in range(3)) for row in (0, 3, 6))
            value = f"new[,] {{ {{ {' }, { '.join(rows)} }} }}"
        elif length:
            kind, items = f"{kind}[]", (f"{value}[{i}]" for i in range(length))
            value = f"new[] {{ {', '.join(items)} }}"
        elif kind == "bool":
            value += " != 0"
        elif kind != raw:
            value = f"({kind}){value}"
        copies += [f"{pascal(name)} = {value};"]
        properties += [*summary(member["doc"]), f"public {kind} {pascal(name)} {{ get; }}"]
    layout = [
        "[StructLayout(LayoutKind.Sequential)]",
        *block(f"internal unsafe struct {struct['name']}", fields),
    ]
    # Callers get a value as a bool, a double, a string or an array instead.
    if struct["name"] == "lpms_value":
        return layout
    name = CLASSES.get(struct["name"], pascal(struct["name"]))
    constructor = block(f"internal unsafe {name}({struct['name']}* raw)", copies)
    public = block(f"public sealed partial class {name}", constructor + properties + TO_STRING)
    return layout + summary(struct["doc"]) + public


def declare(struct: Struct) -> list[str]:
    """Whichever of the two suits it."""
    return blittable(struct) if struct["name"] in BLITTABLE else record(struct)
