function value = from_struct(object)
    % FROM_STRUCT  Turn a C struct into a plain one, of text and doubles.
    value = structfun(@convert, rmfield(get(object), 'reserved'), 'UniformOutput', false);
end

function member = convert(member)
    if isa(member, 'uint8')
        member = lpms.internal.from_utf8(member);
    else
        member = double(member);
    end
end
