function pointer = libpointer(type, value)
    % LIBPOINTER  Make a pointer of TYPE, such as 'doublePtr': to a copy of VALUE, or else NULL.
    target = regexprep(type, 'Ptr$', '');
    if strcmp(target, type) || (number_size(target) == 0 && isempty(find_struct(target)))
        error('lib:type', 'there is no pointer type %s', type);
    end
    pointer = lib.pointer(type, uint64(0));
    if nargin > 1
        pointer.Value = value;
    end
end
