"""How C# spells the library's names, types and comments."""

import re
import textwrap
from html import escape

from ..description import Enum, pascal

SCALARS = {
    "void": "void",
    "char": "byte",
    "uint8_t": "byte",
    "int32_t": "int",
    "uint32_t": "uint",
    "float": "float",
    "double": "double",
}
# The structs that the library writes into directly, so that taking one allocates nothing.
BLITTABLE = {
    "lpms_sample": "Sample",
    "lpms_estimate": "Estimate",
    "lpms_joint_estimate": "JointEstimate",
}
# The enums that are not named after their word.
ENUMS = {
    "flag": "SampleFlags",
    "error": "ErrorCode",
    "event": "EventKind",
    "field": "Fields",
    "kind": "SettingKind",
    "log": "LogLevel",
    "mode": "FusionMode",
    "restore": "RestoreOptions",
    "role": "SettingRole",
    "target": "UploadTarget",
}
# What the header's comments mention.
SPELLINGS = {
    "lpms_decode()": "Library.Decode",
    "lpms_port_list_info()": "Info or ProbeError",
    "lpms_sensor_get() and the setters": "Sensor.Get and Sensor.Set",
    ", joined by commas": "",
    "lpms_fusion_warning()": "Library.FusionWarning",
    "lpms_sample": "Sample",
    " It is all doubles, so that lpms_fuse() can write it as a row.": "",
    ", in LPMS_FLAG_ bits": "",
    ", else 0.": ".",
    "LPMS_PROCEDURE_MAG_REFERENCE": "Procedure.MagReference",
    "LPMS_PROCEDURE_MOUNT_DRIVE": "Procedure.MountDrive",
    "LPMS_PROCEDURE_MOUNT": "Procedure.Mount",
    "1 if": "True if",
    "0 if the sensor": "False if the sensor",
}


def enum_name(enum: Enum | str) -> str:
    """The name of an enum, or of the one for that word."""
    word = enum if isinstance(enum, str) else enum["name"]
    return ENUMS.get(word, pascal(word))


def summary(comment: str) -> list[str]:
    """The XML documentation for a C comment."""
    text = escape(comment, quote=False)
    for c_spelling, spelling in SPELLINGS.items():
        text = text.replace(c_spelling, spelling)
    text = re.sub(r"LPMS_([A-Z]+)_\b", lambda prefix: enum_name(prefix[1].lower()), text)
    text = re.sub(r"`([^`]+)`", r"<c>\1</c>", text)
    return [f"/// {line}" for line in textwrap.wrap(f"<summary>{text}</summary>", 88)]


def block(head: str, body: list[str]) -> list[str]:
    """A declaration with its indented body in braces."""
    inner = textwrap.indent("\n".join(body).rstrip(), "    ")
    return [head, "{", *inner.splitlines(), "}", ""]
