"""MATLAB reads the header itself, except for its constants."""

from .description import NOTICE, Description, named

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


def files(api: Description) -> dict[str, str]:
    """The text of each generated file."""
    numbers = [
        f"    numbers.{name}.{member['name']} = {member['value']};"
        for name in ENUMS
        for member in named(api["enums"], name)["members"]
    ]
    text = TEMPLATE.format(notice=NOTICE, numbers="\n".join(numbers))
    return {"bindings/matlab/+lpms/+internal/enumerator.m": text}
