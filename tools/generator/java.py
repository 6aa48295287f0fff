"""Java's declarations for JNA, and classes for the structs and enums of its smaller scope."""

import re
import textwrap
from html import escape

from .description import NOTICE, Description, Enum, Function, Struct, Type, named, pascal

FOLDER = "bindings/java/generated/lpms"
FUNCTIONS = re.compile(
    r"lpms_(last_error|version|text_\w+|pipe_\w+|recorder_(mark|stop)|sensor_(open|close|read|latest"
    r"|info|stats|state|get|set_text|save|set_offset|clear_offset|reset_time|record))"
)
STRUCTS = ["lpms_sample", "lpms_info", "lpms_stats", "lpms_value", "lpms_recorded"]
ENUMS = {"error": "ErrorCode", "offset": "Offset", "state": "State"}
# Each with its bytes.
SCALARS = {
    "char": ("byte", 1),
    "uint8_t": ("byte", 1),
    "int32_t": ("int", 4),
    "uint32_t": ("int", 4),
    "float": ("float", 4),
    "double": ("double", 8),
}


def camel(name: str) -> str:
    """Turns host_time into hostTime."""
    return name[0] + pascal(name)[1:]


def comment(text: str) -> list[str]:
    """The Javadoc for a C comment."""
    return ["/**", *(f" * {line}" for line in textwrap.wrap(escape(text, quote=False), 90)), " */"]


def source(head: list[str], body: list[str]) -> str:
    """A file with one type."""
    inner = textwrap.indent("\n".join(body), "    ")
    return "\n".join([f"// {NOTICE}", "", "package lpms;", "", *head, inner, "}", ""])


def spelt(api: Description, of: Type) -> str:
    """JNA's type for a parameter. A struct is a direct buffer, since only that is aligned."""
    if of["name"] in api["handles"]:
        return "Pointer" if of["pointers"] == 1 else "PointerByReference"
    if of["name"] in STRUCTS:
        return "ByteBuffer"
    return SCALARS[of["name"]][0] + "[]" * of["pointers"]


def declaration(api: Description, function: Function) -> str:
    """One native method."""
    result = "Pointer" if function["result"]["pointers"] else "int"
    parameters = (f"{spelt(api, it['type'])} {camel(it['name'])}" for it in function["parameters"])
    return f"static native {result} {function['name']}({', '.join(parameters)});"


def natives(api: Description) -> str:
    """The class that JNA binds to the library."""
    imports = "com.sun.jna.Pointer", "com.sun.jna.ptr.PointerByReference", "java.nio.ByteBuffer"
    body = ['static { com.sun.jna.Native.register(Native.class, "lpms"); }', "private Native() {}"]
    body += [declaration(api, it) for it in api["functions"] if FUNCTIONS.fullmatch(it["name"])]
    return source([*(f"import {it};" for it in imports), "", "final class Native {"], body)


def record(struct: Struct) -> str:
    """A class that copies a struct from a buffer. The header has no hidden padding."""
    name, fields, copies, size = pascal(struct["name"]), [], [], 0
    for member in struct["members"]:
        field, length = camel(member["name"]), member["type"]["length"]
        kind, width = SCALARS[member["type"]["name"]]
        size += width * max(length, 1)
        if field == "reserved":
            copies += [f"Calls.bytes(raw, {width * length});"]
            continue
        value = f"Calls.{kind}s(raw, {length})" if length else f"raw.get{kind.title()}()"
        kind += "[]" * bool(length)
        if kind == "byte[]":
            kind, value = "String", f"Calls.decode({value})"
        fields += [*comment(member["doc"]), f"public final {kind} {field};"]
        copies += [f"{field} = {value};"]
    constructor = [f"{name}(java.nio.ByteBuffer raw) {{", *(f"    {it}" for it in copies), "}"]
    head = [*comment(struct["doc"]), f"public final class {name} {{"]
    return source(head, [f"static final int BYTES = {size};", *fields, *constructor])


def enumeration(name: str, enum: Enum) -> str:
    """An enum whose members know their number in C."""
    body = []
    for member in enum["members"]:
        body += [*comment(member["doc"]), f"{member['name'].upper()}({member['value']}),"]
    body += [";", "final int number;", f"{name}(int number) {{ this.number = number; }}"]
    body += [
        f"static {name} of(int number) {{",
        f"    for ({name} each : values()) if (each.number == number) return each;",
        '    throw new IllegalStateException("the native library is newer than this class");',
        "}",
    ]
    return source([*comment(enum["doc"]), f"public enum {name} {{"], body)


def files(api: Description) -> dict[str, str]:
    """The text of each generated file."""
    texts = {"Native": natives(api)}
    texts |= {pascal(it["name"]): record(it) for it in api["structs"] if it["name"] in STRUCTS}
    texts |= {name: enumeration(name, named(api["enums"], key)) for key, name in ENUMS.items()}
    return {f"{FOLDER}/{name}.java": text for name, text in texts.items()}
