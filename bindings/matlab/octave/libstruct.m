function object = libstruct(type, values)
    % LIBSTRUCT  Make a C struct of TYPE from the struct VALUES; other members are zero.
    %   As in MATLAB, one made without values is passed as NULL.
    layout = find_struct(type);
    if isempty(layout) || layout.size == 0
        error('lib:type', 'no loaded library defines the struct %s', type);
    end
    bytes = zeros(1, 0, 'uint8');
    if nargin > 1
        if ~isstruct(values) || ~isscalar(values)
            error('lib:type', 'a libstruct is made from one struct, not an array');
        end
        for name = fieldnames(values)'
            member = layout.members(strcmp({layout.members.name}, name{1}));
            if isempty(member) || numel(values.(name{1})) ~= member.count
                error('lib:type', '%s has no member %s of that size', type, name{1});
            end
            bytes(end + 1:layout.size) = 0;
            bytes(member.bytes) = typecast(cast(values.(name{1}), member.type), 'uint8');
        end
    end
    object = lib.structure(type, layout, libpointer('uint8Ptr', bytes));
end
