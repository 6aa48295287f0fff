"""MATLAB's constants, and the prototypes and thunks with which it needs no compiler.

`loadlibrary` would make those two from the header. They have the form that it gives them.
"""

from .description import NOTICE, Description, Function, Type, named

# The enums that are arguments.
ENUMS = ("offset", "procedure", "target")

TEMPLATE = """\
function number = enumerator(enum, word)
    % ENUMERATOR  Give the library's number for WORD, which must be a member of ENUM.
    %   {notice}
{numbers}
    names = fieldnames(numbers.(enum))';
    match = cellfun(@(name) isequal(strcmpi(name, word), true), names);
    if ~any(match)
        lpms.internal.refuse('%s must be one of: %s', enum, strjoin(names, ', '));
    end
    number = numbers.(enum).(names{{match}});
end
"""

PROTOTYPE = """\
function [methodinfo, structs, enuminfo, thunks] = prototype()
    % PROTOTYPE  Describe the library to loadlibrary, in place of its header.
    %   {notice}
    functions = {{
{functions}
                }};
    methodinfo = struct('name', {{functions(:, 1)'}}, 'thunkname', {{functions(:, 2)'}}, ...
                        'LHS', {{functions(:, 3)'}}, 'RHS', {{functions(:, 4)'}}, ...
                        'calltype', {{repmat({{'Thunk'}}, 1, size(functions, 1))}}, ...
                        'alias', {{cell(1, 0)}});
{structs}
    enuminfo = [];
    thunks = fullfile(fileparts(fileparts(fileparts(mfilename('fullpath')))), 'lpms_thunks');
end
"""

THUNKS = """\
/* 64-bit MATLAB calls a function through the thunk for its signature, with the arguments in a row.
 * {notice} */

#include <stdint.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef void *voidPtr;
typedef int32_t int32;
typedef uint32_t uint32;
typedef union {{
    voidPtr as_voidPtr;
    int32 as_int32;
    uint32 as_uint32;
    double as_double;
}} slot;
{thunks}"""

THUNK = """
EXPORT {result} {name}(void (*function)(void), const slot *row, int size) {{
    (void)row, (void)size;
    return (({result} (*)({types}))function)({arguments});
}}
"""


def spelt(of: Type) -> str:
    """MATLAB's name for a type. Text passes as bytes, since its own encoding of `char *` varies."""
    name = {"char": "uint8", "float": "single"}.get(of["name"], of["name"].removesuffix("_t"))
    return name + "Ptr" * of["pointers"] + f"#{of['length']}" * bool(of["length"])


def passed(function: Function) -> list[str]:
    """How a thunk sees the result and the parameters."""
    types = [function["result"], *(each["type"] for each in function["parameters"])]
    return ["voidPtr" if each["pointers"] else spelt(each) for each in types]


def thunk_name(function: Function) -> str:
    """Which is shared by all of one signature."""
    return "".join(passed(function)) + "Thunk"


def thunk(function: Function) -> str:
    """Its definition in C."""
    result, *parameters = passed(function)
    return THUNK.format(
        result=result,
        name=thunk_name(function),
        types=", ".join(parameters) or "void",
        arguments=", ".join(f"row[{place}].as_{kind}" for place, kind in enumerate(parameters)),
    )


def prototype(api: Description, functions: list[Function]) -> str:
    """The function that `loadlibrary` takes in place of a header."""
    rows = []
    for function in functions:
        names = [function["name"], thunk_name(function), spelt(function["result"])]
        parameters = [spelt(each["type"]) for each in function["parameters"]]
        rows.append(f"{' ' * 17}{str(names)[1:-1]}, {{{str(parameters)[1:-1]}}}")
    structs = [f"    structs.{handle}.members = struct([]);" for handle in api["handles"]]
    for struct in api["structs"]:
        members = [text for it in struct["members"] for text in (it["name"], spelt(it["type"]))]
        structs.append(f"    structs.{struct['name']}.members = struct({str(members)[1:-1]});")
    return PROTOTYPE.format(notice=NOTICE, functions="\n".join(rows), structs="\n".join(structs))


def files(api: Description) -> dict[str, str]:
    """The text of each generated file."""
    numbers = [
        f"    numbers.{name}.{member['name']} = {member['value']};"
        for name in ENUMS
        for member in named(api["enums"], name)["members"]
    ]
    functions = [each for each in api["functions"] if not each["name"].endswith("_callback")]
    thunks = "".join(sorted({thunk(each) for each in functions}))
    internal = "bindings/matlab/+lpms/+internal"
    return {
        f"{internal}/enumerator.m": TEMPLATE.format(notice=NOTICE, numbers="\n".join(numbers)),
        f"{internal}/prototype.m": prototype(api, functions),
        "bindings/matlab/thunks.c": THUNKS.format(notice=NOTICE, thunks=thunks),
    }
