function bytes = to_utf8(value, name)
    % TO_UTF8  Check that the argument NAME is text, and encode it with a final NUL.
    if isa(value, 'string') && isscalar(value) && ~ismissing(value)
        value = char(value);
    end
    if ~ischar(value) || ~(isrow(value) || isempty(value)) || any(value == 0)
        lpms.internal.refuse('%s must be one row of text, without NUL characters', name);
    end
    bytes = uint8(0);
    if ~isempty(value)
        bytes = [unicode2native(value, 'UTF-8'), bytes];
    end
end
